"""Every runtime and engine behind one face, so that a test is written once for all of them."""

import pytest

import tlc59
from host_tests import light
from tlc59_tools.sim import Simulator

ON_OFF = ["TLC59281", "TLC59282", "TLC59283", "TLC59284"]
PARTS = [*ON_OFF, "TLC59482"]

# One for each different path through the drivers.
ENGINES = [
    "rp2040/pio",
    "rp2040/viper",
    "rp2040/spi",
    "micropython/pins",
    "esp32/spi",
    "circuitpython-rp2040/pio",
    "circuitpython/spi",
    "blinka/pins",
]
FLAVOURS = [
    *ENGINES,
    "rp2040/pins",
    "rp2040/soft-spi",
    "rp2350/pio",
    "rp2350/viper",
    *(f"esp32{variant}/viper" for variant in ("", "s2", "s3", "c3", "c6")),
    "circuitpython/pins",
    "blinka/spi",
]
LAT, GATE, SOUT, SPARE, FIRST_ROW = 4, 5, 0, 1, 6
both_families = pytest.mark.parametrize("part", ["TLC59283", "TLC59482"])


def on(*flavours):
    """Limits a test that takes `board` to these."""
    return pytest.mark.parametrize("board", flavours, indirect=True)


def top(part):
    return 65535 if part == "TLC59482" else 1


def row_pins(count):
    return list(range(FIRST_ROW, FIRST_ROW + count))


class Board(Simulator):
    """Fails the test on the way out if a rule was broken."""

    def __init__(self, flavour, cpu_hz=None):
        self.target, self.kind = flavour.split("/")
        super().__init__(self.target, cpu_hz)
        self.engine = self.kind.removeprefix("soft-")
        self.sclk, self.sin = (21, 20) if self.target == "blinka" else (2, 3)
        self.micropython = self.mcu.target.runtime == "micropython"
        self._borrows_sck = self.kind == "soft-spi" or self.target.startswith("rp2")
        self._spi = None

    def __exit__(self, kind, *rest):
        super().__exit__(kind, *rest)
        assert kind or not self.violations, "\n".join(map(str, self.violations[:5]))

    def soft_reset(self):
        super().soft_reset()
        self._spi = None

    @property
    def spi(self):
        if not self._spi and self.micropython:
            from machine import SPI, Pin, SoftSPI

            pins = {"sck": Pin(self.sclk), "mosi": Pin(self.sin)}
            self._spi = SoftSPI(miso=Pin(SOUT), **pins) if self.kind == "soft-spi" else SPI(0, **pins)
        elif not self._spi:
            import board
            import busio

            self._spi = busio.SPI(getattr(board, f"D{self.sclk}"), getattr(board, f"D{self.sin}"))
        return self._spi

    def _gate(self, part, counted):
        if part != "TLC59482":
            return {"blank": GATE}
        return {"gsclk": GATE} if counted or self.target != "blinka" else {}

    def _needs_spare(self, part):
        return self.engine == "spi" and part == "TLC59482" and not self._borrows_sck

    def plug(self, part, counted=False, **wiring):
        """Wires the chips; `counted` is whether the program will make each GSCLK pulse itself."""
        counted = counted or "rows" in wiring or "address" in wiring
        wiring = (
            self._gate(part, counted) | ({"spare_sclk": SPARE} if self._needs_spare(part) else {}) | wiring
        )
        self.display = self.wire(part, sin=self.sin, sclk=self.sclk, lat=LAT, **wiring)
        return self.display

    def options(self, part, **options):
        counted = "rows" in options or "address" in options or options.get("free_run") is False
        bus = {"sin": self.sin, "sclk": self.sclk, "engine": self.engine}
        if self.engine == "spi":
            bus = {"spi": self.spi} | ({"sclk": SPARE} if self._needs_spare(part) else {})
        return bus | {"lat": LAT} | self._gate(part, counted) | options

    def chain(self, part, **options):
        return getattr(tlc59, part)(**self.options(part, **options))

    def matrix(self, part, width, height, **options):
        return tlc59.Matrix(getattr(tlc59, part), width, height, **self.options(part, **options))

    def values(self):
        """What each channel of a chain shows, judged by its light, on the scale of its part."""
        display = self.display
        if display.chips.sheet.gate != "gsclk":
            return [round(share, 2) for share in display.light(0.002)[0]]
        return light.grayscale(display)

    def picture(self, matrix, seconds=0.02):
        """Each LED's nanoseconds of light while the matrix keeps up the frame last shown."""
        matrix.wait()
        matrix.refresh()
        before = self.display.on_time()
        cycle_hz = getattr(matrix._scan, "cycle_hz", None)
        if cycle_hz:  # once the scan repeats itself, the simulator gives exact shares
            self.timeline.sleep(4e9 / cycle_hz)
            before = self.display.on_time()
            self.timeline.sleep(1e9 / cycle_hz)
        else:
            matrix.refresh(seconds)
        lines = zip(before, self.display.on_time(), strict=True)
        return [[round(new - old, 3) for old, new in zip(*line, strict=True)] for line in lines]

    def lit_pixels(self, matrix):
        return light.lit_leds(self.picture(matrix))

    def total_light(self):
        return light.total_light(self.display)

    def is_dark(self):
        return light.is_dark(self.display, 0.02)
