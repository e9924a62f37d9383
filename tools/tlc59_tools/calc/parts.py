"""Each part's electrical and thermal figures, from its datasheet."""

from dataclasses import dataclass, replace

from ..errors import UserError

# Recommended Operating Conditions, the same for all five parts.
VCC_RANGE = (3.0, 5.5)
HIGH_CURRENT_VCC = 3.6
INPUT_HIGH_FRACTION = 0.7
AMBIENT_RANGE = (-40.0, 85.0)
JUNCTION_MAX = 125.0
CHANNELS = 16

_DBQ, _RGE = "DBQ (SSOP)", "RGE (QFN)"


@dataclass(frozen=True)
class Part:
    name: str
    # Equation 1.
    gain: float
    reference: float
    # Recommended Operating Conditions.
    current_min: float
    current_max_high_vcc: float
    output_max: float
    # Electrical Characteristics: the output voltage at which the current is specified, and the
    # largest supply current with all outputs on, at 3 kOhm and at 1.5 kOhm.
    headroom: float
    icc_at_3k: float
    icc_at_1k5: float
    # Thermal Information: junction to ambient, in kelvin per watt.
    theta_ja: dict[str, float]
    # Switching Characteristics, in nanoseconds: the least and most tON_ERR, on a pulse of this length.
    on_time_error: tuple[int, int]
    test_pulse: int

    def resistor_for(self, current: float) -> float:
        return self.gain * self.reference / current

    def current_for(self, resistor: float) -> float:
        return self.gain * self.reference / resistor

    def current_max(self, vcc: float) -> float:
        return self.current_max_high_vcc if vcc > HIGH_CURRENT_VCC else 0.035

    def supply_current(self, current: float) -> float:
        """A straight line through the datasheet's two maxima, never below the lower one."""
        at_3k = self.current_for(3000)
        return self.icc_at_3k + (self.icc_at_1k5 - self.icc_at_3k) * max(0.0, current / at_3k - 1)


_TLC59284 = Part(
    "TLC59284",
    gain=43.8,
    reference=1.208,
    current_min=0.002,
    current_max_high_vcc=0.045,
    output_max=10,
    headroom=0.8,
    icc_at_3k=0.009,
    icc_at_1k5=0.011,
    theta_ja={_DBQ: 91.5},
    on_time_error=(-45, 45),
    test_pulse=50,
)

_PARTS = (
    Part(
        "TLC59281",
        gain=42,
        reference=1.20,
        current_min=0.002,
        current_max_high_vcc=0.035,
        output_max=17,
        headroom=1.0,
        icc_at_3k=0.018,
        icc_at_1k5=0.040,
        # This datasheet has Dissipation Ratings, in watts per kelvin, instead.
        theta_ja={_DBQ: 1 / 0.0143, _RGE: 1 / 0.0248},
        on_time_error=(-8, 8),
        test_pulse=20,
    ),
    Part(
        "TLC59282",
        gain=41.9,
        reference=1.205,
        current_min=0.002,
        current_max_high_vcc=0.045,
        output_max=17,
        headroom=1.0,
        icc_at_3k=0.015,
        icc_at_1k5=0.034,
        theta_ja={_DBQ: 73.2, _RGE: 46.8},
        on_time_error=(-15, 15),
        test_pulse=30,
    ),
    # The gain is the TLC59284's because the two have the same reference and the same Table 1.
    replace(_TLC59284, name="TLC59283", theta_ja={_DBQ: 91.5, _RGE: 42.9}),
    _TLC59284,
    Part(
        "TLC59482",
        gain=39.8,
        reference=1.20,
        current_min=0.001,
        current_max_high_vcc=0.045,
        output_max=10,
        headroom=0.8,
        icc_at_3k=0.010,
        icc_at_1k5=0.0135,
        theta_ja={_DBQ: 86.7, _RGE: 35.5},
        on_time_error=(-35, 10),
        test_pulse=50,
    ),
)


def find_part(name: str) -> Part:
    """Takes "TLC59283", "59283" or an order code such as "TLC59283DBQR", in any case."""
    number = name.strip().upper().removeprefix("TLC").partition("DBQ")[0].partition("RGE")[0]
    for part in _PARTS:
        if part.name == f"TLC{number}":
            return part
    raise UserError(f"no part named {name!r}; use one of: {', '.join(part.name for part in _PARTS)}")
