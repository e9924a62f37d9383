"""The lines that `tlc59 calc` prints."""

from collections.abc import Iterator

from ..errors import UserError
from ..units import milliamps, ohms, three_figures
from . import e_series
from .circuit import Circuit
from .parts import CHANNELS, Part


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


def refresh_lines(part: Part, channels: int, rows: int, bits: int, cpu: float, gap: float) -> Iterator[str]:
    from ..refresh import reachable  # loads the drivers, which the other sums do not need

    panel = f"{channels} channels x {rows} rows at {bits} bits"
    try:
        rate = reachable(part.name, channels, rows, bits, cpu_hz=round(cpu), row_gap_us=gap * 1e6)
    except ValueError as error:
        raise UserError(f"cannot scan {panel}: {error}") from None
    yield _row("Panel", f"{panel}, scanned by RP2 PIO at {cpu / 1e6:g} MHz, row gap {gap * 1e6:g} us")
    yield _row(
        "Refresh",
        f"{three_figures(rate.visible_hz)} Hz visible, {three_figures(rate.cycle_hz)} Hz at full depth, "
        f"{rate.duty:.0%} duty",
    )


def _choice(part: Part, resistor: float) -> str:
    return f"{ohms(resistor)} gives {milliamps(part.current_for(resistor))}"


def _row(label: str, text: str) -> str:
    return f"  {label:<15}{text}"
