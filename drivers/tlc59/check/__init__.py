"""Bringing up new hardware: `check.run(hardware)` with a Wiring."""

import time

from .probe import Probe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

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
    report = diagnose(hardware)
    for line in report.notes + ["Fault: " + fault for fault in report.faults]:
        echo(line)
    if not report.faults:
        walk(hardware, seconds, echo, report.chips)
        echo("Done. If nothing lit, lat, blank or gsclk is open, or the LEDs have no power or IREF resistor.")
    return not report.faults


def diagnose(hardware: "Wiring") -> Report:
    """Test the lines, with the LEDs dark."""
    report = Report()
    part, options = hardware._arguments(None, {})
    options["sout"] = hardware.options.get("sout")  # the on/off drivers have no use for it, but the probe has
    own_pins, sout = options.get("spi") is None, options["sout"] is not None
    if not own_pins:
        report.notes.append("The lines were not tested: that needs sin= and sclk= in place of spi=.")
    elif not sout:
        report.notes.append("To count the chips, wire SOUT of the last one to a pin and give it as sout=.")
    if own_pins:
        with Probe(part, options) as probe:
            report.faults += probe.stuck_lines()
            if sout and not report.faults:
                _measure(probe, report, options.get("baudrate"))
    if report.faults:
        return report

    expected = _size(hardware)[0]
    with hardware.chain(chips=report.chips or expected or 1) as chain:
        if part.MAX_VALUE > 1 and sout:
            if chain.verify():
                report.notes.append("Function control reads back right.")
            else:
                report.faults.append("function control reads back wrong: lat is open, or this is no TLC59482")
    if own_pins and not report.faults:
        with Probe(part, options) as probe:
            report.faults += probe.stuck_gate()
    if report.chips and expected and report.chips != expected:
        report.faults.append("the wiring is for %d chips, but %d answer" % (expected, report.chips))
    return report


def _measure(probe: Probe, report: Report, asked: "int | None") -> None:
    chips = probe.count_chips()
    if isinstance(chips, str):
        report.faults.append(chips)
        return
    report.chips = chips
    report.notes.append("Chips in the chain: %d." % chips)
    report.baudrate, engine = probe.fastest_clean(chips)
    if not report.baudrate:
        report.faults.append("data is spoilt at every speed: check ground, VCC and the logic level")
        return
    report.notes.append("SCLK is clean at baudrate=%d on the %s engine." % (report.baudrate, engine))
    if report.baudrate < (asked or probe.part.SCLK_HZ):
        report.faults.append(
            "faster data is spoilt: give baudrate=%d, or shorten the wires" % report.baudrate
        )


def _size(hardware: "Wiring") -> "tuple[int | None, int]":
    """The chips that the wiring implies, and the rows that it scans."""
    options = hardware.options
    if not (options.get("rows") or options.get("address")):
        return options.get("chips"), 0
    with hardware.matrix() as matrix:
        return matrix.chips, matrix._scan.height


def walk(
    hardware: "Wiring",
    seconds: float = 0.25,
    echo: "Callable[[str], None]" = print,
    chips: "int | None" = None,
) -> None:
    """Light each channel in turn, and then each row."""
    expected, rows = _size(hardware)
    chips = chips or expected or 1
    if not rows:
        with hardware.chain(chips=chips) as chain:
            for channel in range(len(chain)):
                echo(_channel_name(channel))
                chain.fill(0)
                chain[channel] = chain.MAX_VALUE
                chain.show()
                time.sleep(seconds)
        return
    # A multiplexed row may only ever be lit by a scan.
    width = 16 * chips
    plain = {"order": None, "layout": None, "white_balance": (1, 1, 1)}
    with hardware.matrix(width=width, height=rows, chips=chips, **plain) as matrix:
        for step in range(width + rows):
            matrix.fill(0)
            if step < width:
                echo(_channel_name(step))
                matrix.vline(step, 0, rows, 255)
            else:
                echo("Row %d" % (step - width))
                matrix.hline(0, step - width, width, 255)
            matrix.show()
            matrix.refresh(seconds)


def _channel_name(channel: int) -> str:
    return "Channel %d: OUT%d of chip %d" % (channel, channel & 15, channel >> 4)
