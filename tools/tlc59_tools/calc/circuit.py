"""One chip in its circuit: the heat it makes and the limits it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..units import milliamps
from . import parts
from .parts import Part

# Table 1 rounds its resistors to three figures, which puts its own end rows this far out of range.
_ROUNDING = 0.005


@dataclass(frozen=True)
class Circuit:
    part: Part
    current: float | None
    vcc: float
    logic: float
    led_supply: float
    forward: float
    duty: float
    ambient: float

    def allows(self, current: float) -> bool:
        lowest, highest = self.part.current_min, self.part.current_max(self.vcc)
        return lowest * (1 - _ROUNDING) <= current <= highest * (1 + _ROUNDING)

    def dissipation(self, current: float) -> float:
        outputs = parts.CHANNELS * current * max(0.0, self.led_supply - self.forward) * self.duty
        return outputs + self.vcc * self.part.supply_current(current)

    def junction_temperatures(self, current: float) -> dict[str, float]:
        watts = self.dissipation(current)
        return {package: self.ambient + watts * theta for package, theta in self.part.theta_ja.items()}

    def problems(self) -> list[str]:
        found = list(self._supply_problems())
        if self.current is not None:
            found += self._load_problems(self.current)
        return found

    def _supply_problems(self) -> Iterator[str]:
        lowest, highest = parts.VCC_RANGE
        if not lowest <= self.vcc <= highest:
            yield f"VCC of {self.vcc:g} V is outside {lowest:g} to {highest:g} V"
        input_high = round(parts.INPUT_HIGH_FRACTION * self.vcc, 6)
        if self.logic < input_high:
            yield (
                f"{self.logic:g} V logic cannot drive a chip on {self.vcc:g} V, whose inputs need "
                f"{input_high:g} V; add a level shifter such as a 74AHCT125, or lower VCC"
            )
        if self.logic > self.vcc:
            yield f"{self.logic:g} V logic is above the chip's VCC of {self.vcc:g} V; add a level shifter"
        if self.led_supply > self.part.output_max:
            yield (
                f"the LED supply of {self.led_supply:g} V is over the {self.part.output_max:g} V "
                "that an output may see"
            )
        if round(self.led_supply - self.forward, 6) < self.part.headroom:
            yield (
                f"LEDs of {self.forward:g} V on {self.led_supply:g} V leave an output less than the "
                f"{self.part.headroom:g} V at which its current is specified; "
                f"use an LED supply of {self.forward + self.part.headroom:g} V or more"
            )
        lowest, highest = parts.AMBIENT_RANGE
        if not lowest <= self.ambient <= highest:
            yield f"an ambient of {self.ambient:g} C is outside {lowest:g} to {highest:g} C"

    def _load_problems(self, current: float) -> Iterator[str]:
        part, highest = self.part, self.part.current_max(self.vcc)
        if not self.allows(current):
            problem = (
                f"{milliamps(current)} is outside {milliamps(part.current_min)} to {milliamps(highest)}, "
                f"the range at a VCC of {self.vcc:g} V"
            )
            if highest < min(current, part.current_max_high_vcc):
                problem += (
                    f"; above {parts.HIGH_CURRENT_VCC:g} V it reaches {milliamps(part.current_max_high_vcc)}"
                )
            yield problem
        for package, junction in self.junction_temperatures(current).items():
            if junction > parts.JUNCTION_MAX:
                yield (
                    f"in {package} the junction reaches {junction:.0f} C, over {parts.JUNCTION_MAX:g} C; "
                    "lower the LED supply, the current or the duty"
                )
