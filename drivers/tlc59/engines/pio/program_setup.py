"""PIO programs as plain words, so that both back ends run the same ones; and the program of a bus.

A listing is written for plain wiring, with one side-set pin that every instruction drives.
"""

from ...port.runtime import const, cpu_hz, load
from ...port.validate import Unavailable
from . import PioBus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ...port.pins import Pin
    from .. import Link
    from ..packets import Packet
    from . import Team

    Listing = list["int | str | Jump"]  # a str labels the next instruction

SIDE = const(0x1000)
_DELAY = const(0x0F00)
_OPERATION = const(0xE0E0)
_OUT_PINS = const(0x6000)
_OUT_ISR = const(0x60C0)
_MOV_PINS_ISR = const(0xA006)
_INVERT = const(8)
_SET_PINS = const(0xE000)
_NOP = const(0xA042)


class Jump:
    def __init__(self, word: int, label: str) -> None:
        self.word, self.label = word, label


def cycles(ns: float, divider: int = 1) -> int:
    """The fewest state machine cycles that last this long."""
    # Picoseconds and kHz keep this exact where floats have 24 bits.
    return max(1, -(-int(ns * 1000) * -(-cpu_hz() // 1000) // (divider * 1_000_000_000)))


def lasting(count: int) -> int:
    """Added to an instruction, makes it last 1 to 16 cycles."""
    return (count - 1) << 8


class Clock:
    """The fastest clock not above `hz` whose halves both last 10 ns, as a divider and cycles of each half.

    The divider also lets one instruction last `longest_ns`. Data may come out `late` cycles into the low
    half, and still needs 4 ns before the edge.
    """

    def __init__(self, hz: int, longest_ns: float = 0, late: int = 0) -> None:
        system_cycles = -(-cpu_hz() // hz)
        self.divider = max(-(-system_cycles // 32), -(-cycles(longest_ns) // 16))
        period = max(-(-system_cycles // self.divider), 2 * cycles(10, self.divider))
        self.low = max(period // 2, late + cycles(4, self.divider))
        self.high = period - period // 2
        self.period = self.low + self.high


class Program:
    """The words, the pins that they drive, and how the FIFO is read.

    OUT drives every GPIO from the lowest of `out` to the highest, but only those given to PIO move.
    """

    side_level = 0  # at rest, beyond any inverter
    word_bits = 16  # streams of 16-bit words lie high byte first in memory; 32-bit words are native
    prelude: "Sequence[int]" = ()  # run once before the program

    def __init__(
        self, listing: "Listing", divider: int, *, side: "Pin | None", out: "list[Pin]", lat: "Pin | None"
    ) -> None:
        self.divider, self.side, self.lat = divider, side, lat
        self.out = sorted(out, key=gpio)
        self.out_count = span(out)
        self.out_level = out[-1].inverted if out else 0  # the pins' own, at first
        self.pins = [pin for pin in [side, lat] + self.out if pin]
        self.words = [self.wired(word) for word in _resolve_labels(listing)]

    def wired(self, word: int) -> int:
        """The instruction for pins that may be inverted or missing."""
        side, lat = self.side, self.lat
        if word & _OPERATION == _SET_PINS:
            word = word ^ lat.inverted if lat else word & (SIDE | _DELAY) | _NOP
        return word ^ SIDE * side.inverted if side else word & ~SIDE


def _resolve_labels(listing: "Listing") -> "list[int]":
    addresses: dict[str, int] = {}
    instructions: list[int | Jump] = []
    for line in listing:
        if isinstance(line, str):
            addresses[line] = len(instructions)
        else:
            instructions.append(line)
    return [it.word + addresses[it.label] if isinstance(it, Jump) else it for it in instructions]


def gpio(pin: "Pin") -> int:
    return pin.number or 0  # `check_pins` has seen that it has one


def span(pins: "Sequence[Pin]") -> int:
    """How many GPIOs there are from the lowest of these to the highest."""
    return max(map(gpio, pins)) - min(map(gpio, pins)) + 1 if pins else 0


class Shifting:
    """How a link's data is clocked out: `out` is the instructions of a clock's low half."""

    def __init__(self, link: "Link", longest_ns: float = 0) -> None:
        # OUT cannot invert, and rp2pio refuses one of more bits than pins. Both then go by way of ISR.
        inverted = link.sins[0].inverted
        indirect = bool(inverted) or span(link.sins) != link.width
        clock = self.clock = Clock(link.hz, longest_ns, late=indirect)
        self.out: Listing = [_OUT_PINS + link.width + lasting(clock.low)]
        if indirect:
            self.out = [_OUT_ISR + link.width, _MOV_PINS_ISR + _INVERT * inverted + lasting(clock.low - 1)]


class Sender(Program):
    """Sends a bus stream. With an IRQ flag, a header of 0 raises it and waits for the next flag."""

    def __init__(self, link: "Link", flag: "int | None" = None) -> None:
        data = Shifting(link, link.latch_ns)
        self._period, self._latch = data.clock.period, cycles(link.latch_ns, data.clock.divider)
        latch, high = lasting(self._latch), lasting(data.clock.high)
        # fmt: off
        listing: Listing = [
            "header",                                         # header:
            0x602C,                                           #     out x, 12       side 0  ; before LAT
            0x6044,                                           #     out y, 4        side 0  ; under LAT
            _NOP if flag is None else Jump(0x0020, "pause"),  #     jmp !x pause    side 0
            "before",                                         # before:
        ]
        listing += data.out                                   #     out pins, WIDTH side 0 [LOW]
        listing += [
            Jump(0x1040 + high, "before"),                    #     jmp x-- before  side 1 [HIGH]
            0xE001,                                           #     set pins, 1     side 0
            "under",                                          # under:
            Jump(0x0060 + latch, "latch"),                    #     jmp !y latch    side 0 [LATCH]
        ]
        listing += data.out                                   #     out pins, WIDTH side 0 [LOW]
        listing += [
            Jump(0x1080 + high, "under"),                     #     jmp y-- under   side 1 [HIGH]
            "latch",                                          # latch:
            0xE000 + latch,                                   #     set pins, 0     side 0 [LATCH]
        ]
        if flag is not None:
            listing += [
                Jump(0x0000, "header"),                       #     jmp header      side 0
                "pause",                                      # pause:
                0xC000 + flag,                                #     irq ASK         side 0
                0x20C1 + flag,                                #     wait 1 irq GO   side 0
            ]
        # fmt: on
        super().__init__(listing, data.clock.divider, side=link.sclk, out=link.sins, lat=link.lat)

    def system_cycles(self, packet: "Packet") -> int:
        """That a packet takes, in a program with a flag."""
        return self.divider * (5 + packet.clocks * self._period + (packet.overlap + 2) * self._latch)


def check_pins(link: "Link", others: "Sequence[Pin | None]") -> None:
    """Raises Unavailable unless PIO can drive the link's data pins and these."""
    pins = [pin for pin in link.data_pins + list(others) if pin]
    for pin in pins:
        if pin.number is None:
            raise Unavailable("%s must be a GPIO, as a number or this board's pin" % pin.name)
    numbers = [gpio(pin) for pin in pins]
    if min(numbers) < 16 and max(numbers) > 31:
        raise Unavailable("the pins must be all of GPIO 0 to 31, or all of 16 to 47, not %s" % numbers)
    sins = [gpio(pin) for pin in link.sins]
    if span(link.sins) > 8:
        raise Unavailable("the sin pins must lie within 8 neighbouring GPIOs, not %s" % sins)
    gaps = [number for number in range(min(sins), max(sins)) if number not in sins]
    for pin in pins:
        if pin.number in gaps and pin is not link.sclk:  # whose side-set wins over the data
            raise Unavailable("%s must not lie between the sin pins %s" % (pin.name, sins))
    gaps = [number for number in gaps if number not in numbers]
    if gaps and back_end().TAKES_GAPS and not link.engine:
        raise Unavailable(
            'CircuitPython would take the GPIOs %s between the sin pins; give engine="pio" if it may' % gaps
        )


def back_end() -> "type[Team]":
    if load("rp2"):
        from .on_rp2.team_setup import Team as OnRp2

        return OnRp2
    from .on_rp2pio import Team as OnRp2pio

    return OnRp2pio


def open_bus(link: "Link") -> PioBus:
    check_pins(link, [link.lat])
    sender = Sender(link)
    return PioBus(back_end()(link, [sender]), [sender.wired(_NOP + SIDE), sender.wired(_NOP)])
