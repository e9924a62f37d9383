"""The drivers' modules, and which of them a board can use."""

import re

from .. import resources

_MICROPYTHON = r"(?!circuitpython).*"
# Paths inside the package, and the only targets that can use them. A module must pass every line.
_ONLY_FOR = {
    r".*viper\.py": _MICROPYTHON,
    r"display\.py": r"circuitpython.*",
    r"engines/pio/.*": r"(circuitpython-)?rp2.*",
    r"engines/pio/on_rp2/.*": _MICROPYTHON,
    r"engines/pio/on_rp2pio\.py|matrix/paint/(built_ins|strips|quicker)\.py": r"circuitpython-rp2.*",
    r"port/radio_setup\.py": r"esp32.*",
    r"port/padding_setup\.py": r"esp32s[23]",
    r"engines/dma/.*": r"esp32(s2|s3)?",
    r"engines/dma/i2s\.py": r"esp32(s2)?",
    r"engines/dma/lcd_cam\.py": r"esp32s3",
    r"matrix/framebuffer\.py": r"(?!rp2|esp32).*",  # MicroPython has its own on those
}


def sources() -> dict[str, bytes]:
    """Every driver module, by its path inside the package."""
    found = {path.relative_to(resources.DRIVERS).as_posix(): path for path in resources.DRIVERS.rglob("*.py")}
    return {name: found[name].read_bytes() for name in sorted(found)}


def sources_for(*targets: str) -> dict[str, bytes]:
    """Those that one of these targets can use, such as "esp32s3" or "circuitpython-rp2040"."""
    return {name: data for name, data in sources().items() if any(_can_use(it, name) for it in targets)}


def _can_use(target: str, name: str) -> bool:
    return all(re.fullmatch(only, target) for paths, only in _ONLY_FOR.items() if re.fullmatch(paths, name))
