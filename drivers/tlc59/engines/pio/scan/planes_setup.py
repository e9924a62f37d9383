"""The programs that show bit planes by BLANK, and the fitting of a plan to their cycles."""

from array import array

from ....port.heap import Construction
from ....port.runtime import const, cpu_hz
from ....scan.plan import Plan, PlaneFit
from ..program_setup import Jump, Program, Shifting, back_end, cycles, lasting
from . import PioPlanes
from .timer_setup import LONGEST, Script, Selecting, Timer, claim_flags, set_up_writer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....scan.plan import Slot
    from ....scan.request_setup import Request
    from ... import Link
    from ..program_setup import Listing

_VISIBLE_HZ = const(2000)  # unless more is asked for: it would only cost duty and dimming range
_STEADY_HZ = const(200)  # the least for a scan with no BLANK to choose by itself
_COUNTING = const(3)  # the cycles between letting the shifter go and the light, at the least
_LARGE_SWEEP = const(512)  # bytes of one plane of every row
_QUEUED_BYTES = const(18)  # that the shifter's FIFO and its register may hold


class Shifter(Program):
    """Gives so many clocks a slot, which takes `system_cycles`."""

    def __init__(self, link: "Link", clocks: int, flag: int) -> None:
        data = Shifting(link)
        # fmt: off
        listing: Listing = [
            0xA022,                                            #     mov x, y        side 0
            "clock",                                           # clock:
        ]
        listing += data.out                                    #     out pins, WIDTH side 0 [LOW]
        listing += [
            Jump(0x1040 + lasting(data.clock.high), "clock"),  #     jmp x-- clock   side 1 [HIGH]
            0xC000 + flag,                                     #     irq ASK         side 0
            0x20C1 + flag,                                     #     wait 1 irq GO   side 0
        ]
        # fmt: on
        super().__init__(listing, data.clock.divider, side=link.sclk, out=link.sins, lat=link.lat)
        prelude = [0xA0C3]  # mov isr, null
        for shift in (10, 5, 0):  # an instruction holds only five bits of the count
            prelude += [0xE020 + (clocks - 1 >> shift & 31), 0x4025]  # set x, those; in x, 5
        self.prelude = [self.wired(word) for word in prelude + [0xA046]]  # mov y, isr
        self.system_cycles = self.divider * (clocks * data.clock.period + 3)


class Blanker(Timer):
    """Latches, selects the row, and holds BLANK low for X + 1 cycles after Y + 1 dark ones.

    `latching` is the cycles of a slot before the shifter may go on.
    """

    def __init__(self, request: "Request", link: "Link", flag: int) -> None:
        divider = 0
        while True:  # the smallest at which each delay fits its instruction
            divider += 1
            latch, settle = cycles(link.latch_ns, divider), cycles(link.settle_ns, divider)
            # The outputs must be off before the row changes, and the latch settled before BLANK falls.
            spare = max(1, settle - 2 * latch - (2 if link.gate else 1))
            early = -(-settle // 3) if request.rows.channels else 0  # there, the latch changes the row
            late = max(0, spare - 16)
            select = self.selecting = Selecting(request, link, divider, spare - late)
            if latch + late <= 16 and early <= 16 and select.hold <= 32:
                break
        # fmt: off
        listing: Listing = [
            0x30C0 + flag,                         #     wait 1 irq ASK  side 1
        ]
        if early:
            listing += [0xB042 + lasting(early)] * 3  # ; with ChainRows, 3 of: nop side 1 [EARLY]
        listing += [
            0xF001 + lasting(latch),               #     set pins, 1     side 1 [LATCH]
            0xF000 + lasting(latch + late),        #     set pins, 0     side 1 [LATCH]
        ]
        listing += select.listing                  #     SELECT
        listing += [
            0xD001 + flag,                         #     irq GO          side 1
            0x7050,                                #     out y, 16       side 1
            0x7030,                                #     out x, 16       side 1
            "dark",                                # dark:
            Jump(0x1080, "dark"),                  #     jmp y-- dark    side 1
            "lit",                                 # lit:
            Jump(0x0040, "lit"),                   #     jmp x-- lit     side 0
        ]
        # fmt: on
        super().__init__(listing, divider, request, link, flag, latches=True)
        self.latching = 2 + 3 * early + 2 * latch + late + select.last


class PlaneTiming:
    """Fits plans to the blanker's cycles."""

    def __init__(self, request: "Request", link: "Link", blanker: Blanker, shifter: Shifter) -> None:
        self._request, self._blanker, self._has_blank = request, blanker, bool(link.gate)
        self._hz = cpu_hz() // blanker.divider
        self._shift = -(-shifter.system_cycles // blanker.divider)
        self._gap = max(0, min(LONGEST, cycles(1000 * request.gap_us, blanker.divider)) - _COUNTING - 1)
        # With no BLANK a plane shines from latch to latch, all through the next one's shift.
        self._uncounted = 0 if link.gate else blanker.latching + _COUNTING
        self._shortest = (
            cycles(link.part.BLANK_LOW_NS, blanker.divider)
            if link.gate
            else blanker.latching + self._shift + 8
        )
        # To try in turn: how often the top planes shine in a cycle, and how often the others.
        self._repeats = [(8, 2), (16, 4), (16, 2), (32, 4)]
        self.large = 2 * request.words * link.width * request.height > _LARGE_SWEEP
        if self.large and back_end().COPIES_PIECES:  # so make no more than are asked for
            self._repeats[:0] = [(1, 1), (2, 1)]

    def choose(self) -> PlaneFit:
        usual, most = 12, 14
        if not self._has_blank:  # both of a slot's counts are light, and so limit the heaviest plane
            most = max(
                bits for bits in range(1, 15) if bits == 1 or self._shortest << bits - 1 <= 4 * LONGEST
            )
            usual = 1 + sum(self._best(bits).rate >= _STEADY_HZ for bits in range(2, most + 1))
        fit = self._request.choose(self._best, 1, usual, most)
        fit.min_unit = self._shortest if self._has_blank else fit.max_unit
        return fit

    def _best(self, bits: int) -> PlaneFit:
        """The brightest of those that are fast enough, or else the fastest."""
        min_hz, fits = self._request.min_hz, []
        for passes, others in self._repeats if bits > 6 and self._has_blank else [(1, 1)]:
            fits.append(self._fit(bits, passes, others))
            if min_hz <= min(fits[-1].rate, _VISIBLE_HZ):
                break
        return max(fits, key=lambda fit: (min(fit.rate, min_hz), fit.duty))

    def _fit(self, bits: int, passes: int, others: int) -> PlaneFit:
        """With the longest unit of light that is fast enough."""
        height, min_hz = self._request.height, self._request.min_hz
        second = self._hz // height  # a row's share of one
        to_look_steady = second // _VISIBLE_HZ * min(passes, 8)
        # A long chain shines longer, so that waiting for the shifter does not take most of the time.
        to_be_bright = min(24 * self._shift, second // 240)
        unit = max(self._shortest, max(to_look_steady, to_be_bright) // ((1 << bits) - 1))
        while True:
            plan = Plan(bits, self._has_blank, passes, others, -(-self._shift // unit))
            unit = max(self._shortest, min(unit, LONGEST // plan.groups[0][-1].weight))
            fit = PlaneFit(plan, unit, height, [self._sweep(group, unit) for group in plan.groups], self._hz)
            if fit.rate >= min_hz or unit == self._shortest:
                return fit
            unit = max(self._shortest, int(unit * fit.rate / min_hz))

    def _sweep(self, group: "list[Slot]", unit: int) -> int:
        row, gap = 0, self._gap
        for slot in group:
            counting = _COUNTING + gap + (slot.weight * unit - self._uncounted if slot.weight else 0)
            row += self._blanker.latching + max(counting, self._shift)
            gap = 0
        return self._request.height * row + self._blanker.selecting.extra

    def longest_slot(self, fit: PlaneFit) -> int:
        """In system cycles, at most."""
        blanker, lit = self._blanker, max(group[-1].weight for group in fit.plan.groups) * fit.max_unit
        dark = blanker.latching + blanker.selecting.extra + _COUNTING + self._gap
        return blanker.divider * (dark + max(lit, self._shift))

    def time_bytes(self, group: "list[Slot]") -> int:
        """Of what the blanker reads in a sweep."""
        return sum(2 * len(halves) + 8 * len(group) - 4 for halves in self._blanker.steps)

    def write(self, fit: PlaneFit, times: "array[int]", pulses: "array[int]") -> None:
        """Fill in what the blanker reads, and the pulses that dimming changes. To append would be slow."""
        at = pulse = 0
        for group in fit.plan.groups:
            for halves in self._blanker.steps:
                gap, last_step = self._gap, halves[-2:]
                for slot in group:
                    for half in halves:
                        times[at] = half
                        at += 1
                    lit = slot.weight * fit.max_unit - self._uncounted if slot.weight else 1
                    in_dark_count = 0 if self._has_blank else lit // 2
                    times[at], times[at + 1] = lit - in_dark_count - 1, gap + in_dark_count
                    pulses[pulse], pulses[pulse + 1] = at, slot.weight
                    at, pulse = at + 2, pulse + 2
                    halves, gap = last_step, 0  # the row's later slots leave its pins as they are


def open_planes(request: "Request", link: "Link") -> PioPlanes:
    flag = claim_flags(request, link)
    blanker, shifter = Blanker(request, link, flag), Shifter(link, 16 * request.words, flag)
    timing = PlaneTiming(request, link, blanker, shifter)
    with Construction():
        team = back_end()(link, [blanker, shifter])
    fit = timing.choose()
    with Construction():
        plan, plane_bytes = fit.plan, 2 * request.words * link.width
        frame = request.dark_frame(plan, headers=False)
        time_bytes = [timing.time_bytes(group) for group in plan.groups]
        slots = [request.height * len(group) for group in plan.groups]
        times, pulses = array("H", bytes(sum(time_bytes))), array("H", bytes(4 * sum(slots)))
        timing.write(fit, times, pulses)
        fit.layers = [plan.layer(request.height, plane_bytes)]
        time_pieces = plan.pieces(time_bytes)
        frame_pieces = plan.pieces([count * plane_bytes for count in slots])
        if not link.gate:  # a frame must end dark, so it ends with the zeros that are stored first
            time_pieces = _first_last(time_pieces, 2 * len(blanker.steps[0]) + 4)
            frame_pieces = _first_last(frame_pieces, plane_bytes)
        script = Script(
            times=times,
            time_pieces=time_pieces,
            frame=frame,
            frame_pieces=frame_pieces,
            longest_shift=shifter.system_cycles,
            tail=(3 + _QUEUED_BYTES // plane_bytes) * timing.longest_slot(fit),
            large=timing.large,
        )
    scan = PioPlanes(request, link, fit, None, team, script)
    scan.pulses, scan.unit = pulses, fit.max_unit
    scan.set_up = set_up_writer(shifter, team.machines[1], link, request.chips)
    return scan


def _first_last(pieces: "list[range]", size: int) -> "list[range]":
    """The same cycle, begun so many bytes later."""
    return [pieces[0][size:]] + pieces[1:] + [pieces[0][:size]]
