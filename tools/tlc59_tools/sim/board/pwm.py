"""The generators behind both runtimes' PWM. On an RP2 each one is a *slice*, which several pins share."""

from dataclasses import dataclass, field

from .absent import NotSimulated
from .pads import Pad

IO_BANK = {2: 0x40014000, 3: 0x40028000}  # by the number of PIO blocks
_FUNCTIONS = {"spi": 1, "pwm": 4, "gpio": 5, None: 31}
_PIO_FUNCTION = 6


@dataclass
class Generator:
    """Its pins all have its frequency. `duties` has those of an even and an odd pin."""

    pads: dict[int, Pad]
    on_cpu_clock: bool
    hz: float = 0
    steps: int = 1
    duties: list[float] = field(default_factory=lambda: [0, 0])
    running: bool = False

    def drive(self) -> None:
        self.running = True
        for gpio, pad in self.pads.items():
            pad.pwm(self.hz, self.duties[gpio & 1])

    def stop(self) -> None:
        """Its pins stay where they are."""
        self.running = False
        for pad in self.pads.values():
            if pad.owner == "pwm":
                pad.pwm(self.hz, pad.read())

    def speed_up(self, factor: float) -> None:
        if self.on_cpu_clock:
            self.hz *= factor
            if self.running:
                self.drive()


def generators(pads: dict[int, Pad], rp2: bool) -> dict[int, Generator]:
    """Of each GPIO (RP2350 datasheet, 12.5.2)."""
    groups: dict[int, dict[int, Pad]] = {}
    for gpio, pad in pads.items():
        number = gpio if not rp2 else gpio // 2 % 8 if gpio < 32 else 8 + gpio // 2 % 4
        groups.setdefault(number, {})[gpio] = pad
    made = [Generator(group, rp2) for group in groups.values()]
    return {gpio: generator for generator in made for gpio in generator.pads}


class IoBank:
    """An RP2's GPIOn_CTRL registers, as far as they tell which peripheral has a pin."""

    def __init__(self, pads: dict[int, Pad]) -> None:
        self._pads = pads

    def read(self, offset: int) -> int:
        if offset % 8 != 4:
            raise NotSimulated(f"reading GPIO register 0x{offset:03X}")
        owner = self._pads[offset // 8].owner
        return _FUNCTIONS[owner] if owner is None or isinstance(owner, str) else _PIO_FUNCTION

    def write(self, offset: int, value: int) -> None:
        raise NotSimulated(f"writing GPIO register 0x{offset:03X}")
