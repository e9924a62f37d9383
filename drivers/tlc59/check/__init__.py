"""Bringing up new hardware: `check.run(hardware)` with a Wiring."""

from .hookup import Hookup
from .probe import Probe
from .walks import plain_matrix, walk_chain, walk_matrix

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..matrix import Matrix
    from ..wiring import Wiring


class Report:
    """`chips` and `baudrate` are None where they could not be measured. No `faults` means all is well."""

    def __init__(self) -> None:
        self.chips: int | None = None
        self.baudrate: int | None = None
        self.notes: list[str] = []
        self.faults: list[str] = []


def run(hardware: "Wiring", seconds: float = 0.25, echo: "Callable[[str], None]" = print) -> bool:
    """Diagnose, and if nothing is wrong, walk. Returns whether nothing was."""
    hookup = Hookup(hardware)
    report = _test_wires(hardware, hookup)
    matrix = _start_scan(hardware, hookup, report) if hookup.height else None
    try:
        for line in report.notes + ["Fault: " + fault for fault in report.faults]:
            echo(line)
        if report.faults:
            return False
        if matrix:
            walk_matrix(matrix, hookup, seconds, echo)
        else:
            walk_chain(hardware, hookup, report.chips or hookup.chips or 1, seconds, echo)
    finally:
        if matrix:
            matrix.deinit()
    echo("Done. If nothing lit, lat, blank or gsclk is open, or the LEDs have no power or IREF resistor.")
    return True


def diagnose(hardware: "Wiring") -> Report:
    """Test the wires, with the LEDs dark."""
    hookup = Hookup(hardware)
    report = _test_wires(hardware, hookup)
    matrix = _start_scan(hardware, hookup, report) if hookup.height and hookup.wants_dma else None
    if matrix:
        matrix.deinit()
    return report


def walk(
    hardware: "Wiring",
    seconds: float = 0.25,
    echo: "Callable[[str], None]" = print,
    chips: "int | None" = None,
) -> None:
    """Light each channel in turn, and then each row."""
    hookup = Hookup(hardware)
    chips = chips or hookup.chips or 1
    if hookup.height:
        with plain_matrix(hardware, hookup, chips) as matrix:
            walk_matrix(matrix, hookup, seconds, echo)
    else:
        walk_chain(hardware, hookup, chips, seconds, echo)


def _test_wires(hardware: "Wiring", hookup: Hookup) -> Report:
    report, link, sout = Report(), hookup.link, hookup.sout
    own_pins = link.spi is None
    if not link.lat and (hookup.height or not link.part.TRANSPARENT):
        report.faults.append("this wiring needs lat=; only a TLC59282, 3 or 4 with no rows can do without")
    elif not own_pins:
        report.notes.append("The wires were not tested: that needs sin= and sclk= in place of spi=.")
    elif Probe(hookup).would_spoil_spi():
        own_pins = False
        report.notes.append(
            'The wires were not tested: that needs engine="pins", and leaves SPI dead until a reboot.'
        )
    else:
        if not sout:
            report.notes.append(
                "To count the chips, wire SOUT of the last one to a pin and give it as sout=."
            )
        with Probe(hookup) as probe:
            report.faults += probe.stuck_wires()
            if sout and not report.faults:
                _measure(probe, hookup, report)
    if report.faults:
        return report

    chips = report.chips or hookup.chips or 1
    # A 74HC595 in the chain needs a longer LAT than the fast engines give.
    slowly: Any = {"engine": "pins"} if own_pins and hookup.rows.channels else {}
    with hardware._chips(chips=chips, **slowly) as chain:  # which latches zeros
        verified = hookup.grayscale and sout and chain._last_line_is_right()
    if hookup.grayscale and sout:
        _test_protocol(hookup, report, bool(verified))
    if own_pins and not report.faults:
        with Probe(hookup) as probe:
            report.faults += probe.stuck_gate()
    if hookup.chips and chips != hookup.chips:
        report.faults.append("the wiring is for %d chips, but %d answer" % (hookup.chips, chips))
    return report


def _measure(probe: Probe, hookup: Hookup, report: Report) -> None:
    bits, link = probe.count_bits(), hookup.link
    if isinstance(bits, str):
        report.faults.append(bits)
        return
    chips, more = divmod(bits, hookup.chip_bits)
    report.chips = chips + bool(more)
    report.notes.append("Chips in the chain: %d%s." % (chips, ", and 8 bits more" if more else ""))
    if link.lines > 1:
        report.notes.append("That is on %s; only the walk shows the other lines." % link.sins[-1].name)
    report.baudrate, engine = probe.fastest_clean(bits)
    if not report.baudrate:
        report.faults.append("data is spoilt at every speed: check ground, VCC and the logic level")
        return
    report.notes.append("SCLK is clean at baudrate=%d on the %s engine." % (report.baudrate, engine))
    if report.baudrate < link.hz:
        report.faults.append(
            "faster data is spoilt: give baudrate=%d, or shorten the wires" % report.baudrate
        )


def _test_protocol(hookup: Hookup, report: Report, verified: bool) -> None:
    """`verified` is whether the driver read its own function control back."""
    from ..tlc59482.readings import UNTOLD, find_reading

    reading = None
    if report.chips:
        with Probe(hookup) as probe:
            probe.sout_is_open()  # which takes that pin
            reading = find_reading(probe, report.chips)
    if reading:
        report.notes += reading.notes() + [UNTOLD]
    if verified:
        report.notes.append("Function control reads back right.")
    if reading and (reading.extra or reading.late):
        report.faults.append("these chips read the protocol otherwise than the drivers; please report this")
    elif not verified:
        report.faults.append("function control reads back wrong: lat is open, or this is no TLC59482")


def _start_scan(hardware: "Wiring", hookup: Hookup, report: Report) -> "Matrix | None":
    """A dark one, if there is no fault. The DMA engine tests itself as it starts."""
    if report.faults:
        return None
    try:
        matrix = plain_matrix(hardware, hookup, hookup.chips or 1)
    except ValueError as error:
        if not hookup.wants_dma:
            raise
        report.faults.append(str(error))
        return None
    passed = ", which passed its self-test" if matrix.engine == "dma" else ""
    report.notes.append("The scan runs on the %s engine%s." % (matrix.engine, passed))
    if matrix.fallback_reason:
        report.notes.append("Not chosen: %s." % matrix.fallback_reason)
    return matrix
