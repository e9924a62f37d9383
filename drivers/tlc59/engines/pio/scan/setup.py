"""The programs of a scan, and the fitting of its plan to their cycles.

The shifter raises IRQ `flag` (ASK) and waits; the timer raises `flag + 1` (GO) to let it go on. For each slot
the timer reads a word for each step of the row pins, its top bit set in all but the last, and a word of
times. It moves the row pins only while the shifter waits, as its OUT may span the shifter's pins.
"""

from array import array

from ....port.runtime import claims, const, cpu_hz, load
from ....port.validate import Unavailable
from ....scan.plan import Pace, Plan, PlaneFit
from ... import packets
from ..setup import SIDE, Clock, Jump, Program, Sender, Shifting, check_pins, cycles, gpio, lasting, reserve
from . import PioBursts, PioPlanes, Script

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....scan.plan import Bursts, Slot
    from ....scan.setup import Request
    from ... import Link
    from ..setup import Listing
    from . import PioScan

_VISIBLE_HZ = const(2000)  # unless more is asked for: it would only cost duty and dimming range
_STEADY_HZ = const(200)  # the least for a scan with no BLANK to choose by itself
_LONGEST = const(32767)  # cycles; with the row gap, a dark time still fits 16 bits
_COUNTING = const(3)  # the cycles between letting the shifter go and the light, at the least
_LARGE_SWEEP = const(512)  # bytes of one plane of every row
_COPIED_BYTES = const(20_000)  # of a cycle, where rp2pio needs it in one piece and no rate is asked for
_PAUSE = b"\0\0"  # a header that makes the sender ask and wait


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
        super().__init__(listing, data.clock.divider, side=link.sclk, out=link.sins, lat=None)
        prelude = [0xA0C3]  # mov isr, null
        for shift in (10, 5, 0):  # an instruction holds only five bits of the count
            prelude += [0xE020 + (clocks - 1 >> shift & 31), 0x4025]  # set x, those; in x, 5
        self.prelude = [self.wired(word) for word in prelude + [0xA046]]  # mov y, isr
        self.system_cycles = self.divider * (clocks * data.clock.period + 3)


class Selecting:
    """The instructions that select a row, after `delay` cycles, with the gate at rest.

    `last` is the cycles of a row's last step, and `extra` those of all the other steps of a sweep.
    """

    def __init__(self, request: "Request", link: "Link", divider: int, delay: int) -> None:
        side = SIDE * link.part.GATE_DARK
        self.hold = cycles(request.step_ns, divider) // 16 + 1
        move = 0xA002 if request.rows.pins else 0xA042
        # fmt: off
        self.listing: Listing = [
            "step",                                #  step:
            0x6021 + side + lasting(delay),        #     out x, 1        side REST [DELAY]
            0x605F + side,                         #     out y, 31       side REST
            move + side,                           #     mov pins, y     side REST
        ]
        if request.step_ns:
            self.listing += [
                Jump(0x0020 + side, "selected"),   #     jmp !x selected side REST
                0xE040 + side + self.hold - 1,     #     set y, HOLD     side REST
                "hold",                            # hold:
                Jump(0x0F80 + side, "hold"),       #     jmp y-- hold    side REST [15]
                Jump(0x0000 + side, "step"),       #     jmp step        side REST
                "selected",                        # selected:
            ]
        # fmt: on
        self.last = delay + 2 + bool(request.step_ns)
        self.extra = (delay + 5 + 16 * self.hold) * sum(len(steps) - 1 for steps in request.steps)


class Timer(Program):
    """What the two programs that select rows share. `steps` has each row's words, as 16-bit halves."""

    word_bits = 32

    def __init__(
        self, listing: "Listing", divider: int, request: "Request", link: "Link", flag: int, latches: bool
    ) -> None:
        super().__init__(
            listing, divider, side=link.gate, out=request.rows.pins, lat=link.lat if latches else None
        )
        if self.out_count > 31:
            raise Unavailable("the row pins must lie within 31 GPIOs of each other")
        self.side_level = link.part.GATE_DARK
        # irq clear: an earlier scan may have left both flags set
        self.prelude = [self.wired(0xC040 + SIDE * self.side_level + flag + n) for n in (0, 1)]
        first = gpio(self.out[0]) if self.out else 0
        # OUT also writes those of our other pins that lie among the rows', so they get their resting levels.
        resting = 0
        for pin in self.out + link.data_pins + [link.lat, link.gate]:
            if pin and 0 <= gpio(pin) - first < self.out_count:
                resting |= (pin.inverted ^ (self.side_level if pin is link.gate else 0)) << gpio(pin) - first
        masks = {1 << index: 1 << gpio(pin) - first for index, pin in enumerate(request.rows.pins)}
        self.steps = [_halves(steps, resting, masks) for steps in request.steps]


def _halves(steps: "list[int]", resting: int, masks: "dict[int, int]") -> "list[int]":
    """`masks` has the bit in OUT's word for each bit of a step."""
    halves = []
    for step in steps:
        levels = resting
        while step:
            lowest = step & -step
            levels, step = levels ^ masks[lowest], step ^ lowest
        halves += [levels & 0xFFFF, levels >> 16 | 0x8000]
    halves[-1] &= 0x7FFF
    return halves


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


class Burster(Timer):
    """Selects the row, waits Y + 1 cycles, and gives X + 1 pulses."""

    def __init__(self, request: "Request", link: "Link", flag: int, bursts: "Bursts") -> None:
        clock = self.clock = Clock(bursts.hz, max(bursts.hold_ns, request.step_ns / 31))
        select = self.selecting = Selecting(
            request, link, clock.divider, cycles(bursts.hold_ns, clock.divider)
        )
        # fmt: off
        listing: Listing = [
            0x20C0 + flag,                               #     wait 1 irq ASK  side 0  ; the row's data is in
            0xC001 + flag,                               #     irq GO          side 0
            0x20C0 + flag,                               #     wait 1 irq ASK  side 0  ; and latched
        ]
        listing += select.listing                        #     SELECT
        listing += [
            0xC001 + flag,                               #     irq GO          side 0
            0x604F,                                      #     out y, 15       side 0
            0x6031,                                      #     out x, 17       side 0
            "gap",                                       # gap:
            Jump(0x0080, "gap"),                         #     jmp y-- gap     side 0
            "pulse",                                     # pulse:
            0xB042 + lasting(clock.high),                #     nop             side 1 [HIGH]
            Jump(0x0040 + lasting(clock.low), "pulse"),  #     jmp x-- pulse   side 0 [LOW]
        ]
        # fmt: on
        super().__init__(listing, clock.divider, request, link, flag, latches=False)


class PlaneTiming:
    """Fits plans to the blanker's cycles."""

    def __init__(self, request: "Request", link: "Link", blanker: Blanker, shifter: Shifter) -> None:
        self._request, self._blanker, self._has_blank = request, blanker, bool(link.gate)
        self._hz = cpu_hz() // blanker.divider
        self._shift = -(-shifter.system_cycles // blanker.divider)
        self._gap = max(0, min(_LONGEST, cycles(1000 * request.gap_us, blanker.divider)) - _COUNTING - 1)
        # With no BLANK a plane shines from latch to latch, all through the next one's shift.
        self._uncounted = 0 if link.gate else blanker.latching + _COUNTING
        self._shortest = (
            cycles(link.part.BLANK_LOW_NS, blanker.divider)
            if link.gate
            else blanker.latching + self._shift + 8
        )
        # To try in turn: how often the top planes shine in a cycle, and how often the others.
        self._repeats = [(8, 2), (16, 4), (16, 2), (32, 4)]
        if not load("rp2") and 2 * request.chips * link.width * request.height > _LARGE_SWEEP:
            self._repeats[:0] = [
                (1, 1),
                (2, 1),
            ]  # each pass is a copy there, so make no more than are asked for

    def choose(self) -> PlaneFit:
        usual, most = 12, 14
        if not self._has_blank:  # both of a slot's counts are light, and so limit the heaviest plane
            most = max(
                bits for bits in range(1, 15) if bits == 1 or self._shortest << bits - 1 <= 4 * _LONGEST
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
            unit = max(self._shortest, min(unit, _LONGEST // plan.groups[0][-1].weight))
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

    def time_bytes(self, group: "list[Slot]") -> int:
        """Of what the blanker reads in a sweep."""
        return sum(2 * len(halves) + 8 * len(group) - 4 for halves in self._blanker.steps)

    def write(self, fit: PlaneFit, times: "array[int]", pulses: "array[int]") -> None:
        """Fill in what the blanker reads, and what `retime` needs. To append would be slow."""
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
                    pulses[pulse], pulses[pulse + 1], pulses[pulse + 2] = at, slot.weight, gap
                    at, pulse = at + 2, pulse + 3
                    halves, gap = last_step, 0  # the row's later slots leave its pins as they are


def _open_planes(request: "Request", link: "Link", flag: int) -> PioPlanes:
    blanker, shifter = Blanker(request, link, flag), Shifter(link, 16 * request.chips, flag)
    timing = PlaneTiming(request, link, blanker, shifter)
    fit = timing.choose()
    team, plan, plane_bytes = reserve(link, [blanker, shifter]), fit.plan, 2 * request.chips * link.width
    fit.layers = [plan.layer(request.height, plane_bytes)]
    time_bytes = [timing.time_bytes(group) for group in plan.groups]
    slots = [request.height * len(group) for group in plan.groups]
    times, pulses = array("H", bytes(sum(time_bytes))), array("H", bytes(6 * sum(slots)))
    timing.write(fit, times, pulses)
    script = Script(
        times=times,
        time_pieces=plan.pieces(time_bytes),
        frame=request.dark_frame(plan, headers=False),
        frame_pieces=plan.pieces([count * plane_bytes for count in slots]),
        longest_shift=shifter.system_cycles,
    )
    scan = PioPlanes(request, link, fit, None if link.gate else request.dark_packet(), team, script)
    scan.pulses, scan.unit = pulses, fit.max_unit
    return scan


def _open_bursts(request: "Request", link: "Link", flag: int) -> PioBursts:
    bursts = link.part.bursts(request, link, 1)
    burster, sender = Burster(request, link, flag, bursts), Sender(link, flag)
    gap = min(_LONGEST, cycles(1000 * request.gap_us, burster.divider))

    def sending(stream: bytearray) -> int:
        return sum(map(sender.system_cycles, packets(stream, link.width)))

    # All in system cycles. The small numbers count the instructions by which the two hand over.
    pulse, control = burster.divider * burster.clock.period, sending(bursts.control.stream)
    shifting = sending(bursts.data) + 5 * sender.divider + burster.divider
    latching = sending(bursts.latch) + 5 * sender.divider + burster.divider * (3 + burster.selecting.last)

    def pace(clocks: int, sweeps: int) -> Pace:
        burst = clocks * pulse + burster.divider * (gap + 4)
        sweep = request.height * (max(burst, shifting) + latching) + burster.divider * burster.selecting.extra
        delay = max(burst, shifting + control) - max(burst, shifting)  # once in a cycle
        return Pace(cpu_hz() / pulse, cpu_hz() / (sweep + delay), cpu_hz() / (sweeps * sweep + delay))

    if load("rp2"):
        plan = bursts.plan(pace, _PAUSE)
    else:
        plan = bursts.plan(pace, _PAUSE, _COPIED_BYTES // (request.height * len(bursts.data)))
    count = plan.clocks - 1
    times = array(
        "H", [half for row in burster.steps for half in row + [count & 0xFFFF, gap << 1 | count >> 16]]
    )
    sweeps = [range(rows[0].start, rows[-1].stop) for rows in plan.sweeps]
    script = Script(
        times=times,
        time_pieces=[range(2 * len(times))],
        frame=plan.frame,
        frame_pieces=[sweeps[index] for index in plan.order],
        longest_shift=2 * shifting,
    )
    scan = PioBursts(request, link, plan.fit, bursts.dark, reserve(link, [burster, sender]), script)
    scan.control = bursts.control
    return scan


def open_scan(request: "Request", link: "Link") -> "PioScan":
    check_pins(link, [link.lat, link.gate] + request.rows.pins)
    free = [flag for flag in (6, 4, 2, 0) if ("irq", flag) not in claims]
    if not free:
        raise Unavailable("no free IRQ flag")
    link.lease.hold(("irq", free[0]))
    return (_open_bursts if link.part.COUNTS_CLOCKS else _open_planes)(request, link, free[0])
