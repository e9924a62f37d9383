"""The lines that `tlc59 calc` prints."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..units import milliamps, ohms, three_figures
from . import e_series
from .circuit import Circuit
from .parts import CHANNELS, Part

if TYPE_CHECKING:
    from .panel import Panel

_ROW_KINDS = {
    "rows": "a pin each",
    "address": "a decoder",
    "shift": "a shift register",
    "counter": "a counter",
    "chain": "the chain's own channels",
    "custom": "steps of your own",
}


def resistor_lines(circuit: Circuit, current: float) -> Iterator[str]:
    part = circuit.part
    resistor = part.resistor_for(current)
    yield _row("Current", f"{milliamps(current)} per output")
    yield _row("IREF resistor", ohms(resistor))
    for series in e_series.SERIES:
        values = e_series.by_nearness(series, resistor)
        text = _choice(part, values[0])
        if not circuit.allows(part.current_for(values[0])):
            text += ", out of range"
            if circuit.allows(current):
                safe = next(value for value in values if circuit.allows(part.current_for(value)))
                text += f"; {_choice(part, safe)}"
        yield _row(f"Nearest {series}", text)


def heat_lines(circuit: Circuit, current: float) -> Iterator[str]:
    yield _row(
        "Dissipation",
        f"{three_figures(circuit.dissipation(current))} W per chip: {CHANNELS} outputs on "
        f"{circuit.duty:.0%} of the time, LEDs of {circuit.forward:g} V on {circuit.led_supply:g} V",
    )
    for package, junction in circuit.junction_temperatures(current).items():
        yield _row("Junction", f"{junction:.0f} C in {package}, at {circuit.ambient:g} C ambient")


def pulse_lines(part: Part, panel: "Panel | None") -> Iterator[str]:
    """The dimmest level is one pulse, which a real chip makes a little too long or too short."""
    least, most = part.on_time_error

    def share(pulse_ns: float) -> str:
        return f"{max(-least, most) / pulse_ns:.0%} of {three_figures(pulse_ns)} ns"

    text = f"{least} to +{most} ns: up to "
    if panel and panel.pulse_ns:
        text += f"{share(panel.pulse_ns)}, the dimmest level's pulse"
        if round(panel.dimmed_pulse_ns) < round(panel.pulse_ns):
            text += f"; {share(panel.dimmed_pulse_ns)} at low brightness"
    else:
        text += f"{share(part.test_pulse)}, the datasheet's test pulse"
    yield _row("On-time error", text)


def panel_lines(panel: "Panel", current: float | None) -> Iterator[str]:
    chips = panel.chips * panel.lines
    wiring = [_count(chips, "chip") + f" on {panel.lines} SIN lines" * (panel.lines > 1)]
    if panel.row_kind:
        wiring.append(f"{_count(panel.rows, 'row')} by {_ROW_KINDS[panel.row_kind]}")
    if not panel.has_gate:
        wiring.append("no BLANK")
    yield _row("Panel", f"{panel.picture} at {_count(panel.bits, 'bit')}: {', '.join(wiring)}")
    yield _row("Engine", panel.engine + (f" ({panel.fallback_reason})" if panel.fallback_reason else ""))
    if not panel.is_scanned:
        yield _row("Refresh", "none is needed: the chips hold the picture")
    elif panel.visible_hz and panel.cycle_hz:
        visible, cycle = three_figures(panel.visible_hz), three_figures(panel.cycle_hz)
        duty = f"{panel.duty:.0%} duty"
        if panel.least_duty < panel.duty:
            duty += f" if the lead-in is lit, {panel.least_duty:.0%} if it is dark"
        yield _row("Refresh", f"{visible} Hz visible, {cycle} Hz at full depth, {duty}")
    else:
        yield _row("Refresh", "the CPU scans, so read matrix.refresh_rate and matrix.bits on the board")
    if current is not None:
        yield _row("LED supply", f"{three_figures(chips * CHANNELS * current)} A with every output on")


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _choice(part: Part, resistor: float) -> str:
    return f"{ohms(resistor)} gives {milliamps(part.current_for(resistor))}"


def _row(label: str, text: str) -> str:
    return f"  {label:<15}{text}"
