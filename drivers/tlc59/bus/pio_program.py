"""The PIO program that sends a stream."""

from ..port.pio.program import Program, clock, cycles, data_out, lasting
from ..port.validate import Unavailable

SETUP_ONLY = True
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..port.pio.program import Listing
    from . import Link


def sclk_timing(link: "Link", longest_ns: float = 0) -> "tuple[int, int, int]":
    """As `clock` gives it. Refuses SIN lines that one OUT cannot drive."""
    numbers = [pin.number or 0 for pin in link.sins]
    if numbers != list(range(numbers[0], numbers[0] + len(numbers))):
        raise Unavailable("the sin pins must be neighbours in rising order, not %s" % numbers)
    return clock(link.baudrate or link.part.SCLK_HZ, longest_ns, link.sins)


def packet_program(link: "Link", flag: "int | None" = None) -> Program:
    """Sends a bus stream. With an IRQ flag, a header of 0 raises it and waits for the next flag."""
    divider, low, high = sclk_timing(link, link.latch_ns)
    rest, high = lasting(cycles(link.latch_ns, divider)), lasting(high)
    data = data_out(link.width, link.sins, low)
    # fmt: off
    listing: Listing = [
        "header",                                     # header:
        0x602C,                                       #     out x, 12       side 0  ; bits before LAT, less 1
        0x6044,                                       #     out y, 4        side 0  ; bits under LAT
        0xA042 if flag is None else (0x20, "pause"),  #     jmp !x pause    side 0
        "before",                                     # before:
    ] + data + [                                      #     out pins, WIDTH side 0 [LOW]
        (0x1040 + high, "before"),                    #     jmp x-- before  side 1 [HIGH]
        0xE001,                                       #     set pins, 1     side 0
        "under",                                      # under:
        (0x0060 + rest, "latch"),                     #     jmp !y latch    side 0 [LATCH]
    ] + data + [                                      #     out pins, WIDTH side 0 [LOW]
        (0x1080 + high, "under"),                     #     jmp y-- under   side 1 [HIGH]
        "latch",                                      # latch:
        0xE000 + rest,                                #     set pins, 0     side 0 [LATCH]
    ] + ([] if flag is None else [
        (0x0000, "header"),                           #     jmp header      side 0
        "pause",                                      # pause:
        0xC000 + flag,                                #     irq ASK         side 0
        0x20C1 + flag,                                #     wait 1 irq GO   side 0
    ])
    # fmt: on
    return Program(listing, divider, link.sclk, link.sins, link.lat)
