"""The program that gives each row a counted burst of GSCLK, and the pace that it can keep."""

from array import array

from ....port.runtime import const, cpu_hz
from ....scan.plan import Pace
from ...packets import packets
from ..program_setup import Clock, Jump, Sender, back_end, cycles, lasting
from .bursts import PioBursts
from .timer_setup import LONGEST, Script, Selecting, Timer, claim_flags, set_up_writer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....scan.plan import Bursts
    from ....scan.request_setup import Request
    from ... import Link
    from ..program_setup import Listing

_COPIED_BYTES = const(20_000)  # of a cycle, where rp2pio needs it in one piece and no rate is asked for
_LARGE_FRAME = const(8192)  # bytes
_PAUSE = b"\0\0"  # a header that makes the sender ask and wait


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


def open_bursts(request: "Request", link: "Link") -> PioBursts:
    flag = claim_flags(request, link)
    bursts = link.part.bursts(request, link, 1)
    burster, sender = Burster(request, link, flag, bursts), Sender(link, flag)
    gap = min(LONGEST, cycles(1000 * request.gap_us, burster.divider))

    def sending(stream: bytearray) -> int:
        return sum(map(sender.system_cycles, packets(stream, link.width)))

    # All in system cycles. The small numbers count the instructions by which the two hand over.
    pulse, control = burster.divider * burster.clock.period, sending(bursts.control.stream)
    shifting = sending(bursts.data) + 5 * sender.divider + burster.divider
    latching = sending(bursts.latch) + 5 * sender.divider + burster.divider * (3 + burster.selecting.last)

    def burst(clocks: int) -> int:
        return clocks * pulse + burster.divider * (gap + 4)

    def pace(clocks: int, sweeps: int) -> Pace:
        row = max(burst(clocks), shifting)
        sweep = request.height * (row + latching) + burster.divider * burster.selecting.extra
        delay = max(row, shifting + control) - row  # once in a cycle
        return Pace(cpu_hz() / pulse, cpu_hz() / (sweep + delay), cpu_hz() / (sweeps * sweep + delay))

    if back_end().COPIES_PIECES:
        plan = bursts.plan(pace, _PAUSE, _COPIED_BYTES // (request.height * len(bursts.data)))
    else:
        plan = bursts.plan(pace, _PAUSE)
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
        tail=2 * (burst(plan.clocks) + shifting + latching) + burster.divider * burster.selecting.extra,
        large=len(plan.frame) > _LARGE_FRAME,
    )
    team = back_end()(link, [burster, sender])
    scan = PioBursts(request, link, plan.fit, bursts.dark, team, script)
    scan.set_up = set_up_writer(sender, team.machines[1], link, request.chips)
    scan.control = bursts.control
    return scan
