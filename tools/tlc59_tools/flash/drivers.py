"""The driver package as source, or compiled for one MicroPython firmware."""

import subprocess
import tempfile
from pathlib import Path, PurePosixPath

import mpy_cross  # type: ignore[import-untyped, unused-ignore]

from .. import resources
from .bundle import bundle

# MP_NATIVE_ARCH_* in MicroPython's py/persistentcode.h, for the architectures that boards have.
_ARCHITECTURES = {
    4: "armv6m",
    5: "armv7m",
    6: "armv7em",
    7: "armv7emsp",
    8: "armv7emdp",
    9: "xtensa",
    10: "xtensawin",
    11: "rv32imc",
}


def sources() -> dict[str, bytes]:
    """Every driver module, by its path inside the package."""
    found = {path.relative_to(resources.DRIVERS).as_posix(): path for path in resources.DRIVERS.rglob("*.py")}
    return {name: found[name].read_bytes() for name in sorted(found)}


def for_circuitpython() -> dict[str, bytes]:
    """Source, as CircuitPython has an .mpy format of its own; and it has no viper."""
    return {name: source for name, source in sources().items() if "viper" not in PurePosixPath(name).name}


def for_micropython(mpy_format: int) -> dict[str, bytes]:
    """Each module as .mpy if a firmware with this `sys.implementation._mpy` can load it, else as source."""
    architecture = _ARCHITECTURES.get(mpy_format >> 10 & 0x0F)
    trial = _compile(b"", None)
    if not (trial and _loads(trial, mpy_format)):
        return sources()  # a board would run out of RAM compiling a bundle
    files = {}
    for name, source in bundle(sources()).items():
        compiled = _compile(source, architecture)
        if compiled and _loads(compiled, mpy_format):
            files[name.removesuffix(".py") + ".mpy"] = compiled
        else:
            files[name] = source
    return files


def _compile(source: bytes, architecture: str | None) -> bytes | None:
    with tempfile.TemporaryDirectory() as folder:
        module, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        module.write_bytes(source)
        # -s keeps this computer's paths out of tracebacks, and the bytes the same from any checkout.
        # -O3 drops the line numbers, which would be those of a bundle.
        arguments = ["-O3", "-s", "tlc59", "-o", str(output), str(module)]
        if architecture:
            arguments.insert(0, f"-march={architecture}")
        try:
            status = mpy_cross.run(*arguments, stderr=subprocess.DEVNULL).wait()
        except OSError:  # the mpy-cross binary does not run on this system
            return None
        return output.read_bytes() if status == 0 else None


def _loads(compiled: bytes, mpy_format: int) -> bool:
    version, features = compiled[1], compiled[2]
    has_native_code = features >> 2 != 0
    # Only native code is tied to the sub-version.
    return version == mpy_format & 0xFF and (not has_native_code or features & 3 == mpy_format >> 8 & 3)
