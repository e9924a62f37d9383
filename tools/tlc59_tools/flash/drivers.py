"""The driver package as source, or compiled for one firmware."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import mpy_cross  # type: ignore[import-untyped, unused-ignore]

from .. import resources
from ..errors import UserError
from .bundle import bundle, module_of
from .shorten import shorten_variables
from .strip import on_its_lines, stripped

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
# MPY_VERSION in the same file of CircuitPython, for each major version. Its .mpy files start with a C.
_CIRCUITPYTHON_FORMATS = {7: 5, 8: 5, 9: 6, 10: 6}
_MPY_CROSS_DOWNLOADS = "https://adafruit-circuit-python.s3.amazonaws.com/index.html?prefix=bin/mpy-cross/"


@dataclass(frozen=True)
class Build:
    """How the user wants the drivers made."""

    tracebacks: bool = False  # each module as it is, under its own name and with its line numbers
    mpy_cross: Path | None = None  # CircuitPython's compiler


USUAL = Build()


def sources() -> dict[str, bytes]:
    """Every driver module, by its path inside the package."""
    found = {path.relative_to(resources.DRIVERS).as_posix(): path for path in resources.DRIVERS.rglob("*.py")}
    return {name: found[name].read_bytes() for name in sorted(found)}


def for_circuitpython(build: Build = USUAL, version: int = 10) -> dict[str, bytes]:
    """Source, unless `build` has a compiler for this major version. CircuitPython has no viper."""
    files = {name: source for name, source in sources().items() if "viper" not in name}
    if not build.mpy_cross:  # a board would run out of RAM compiling a bundle
        return files if build.tracebacks else _lightened(files)
    if not build.tracebacks:
        files = bundle(files, circuitpython=True)
    _require_circuitpython_format(build.mpy_cross, version)
    compiled = {}
    for name, source in files.items():
        if not (data := _compile(partial(_run, build.mpy_cross), name, source, build.tracebacks)):
            raise UserError(f"{build.mpy_cross} could not compile tlc59/{name}; leave out --mpy-cross")
        compiled[_mpy_name(name)] = data
    return compiled


def _lightened(files: dict[str, bytes]) -> dict[str, bytes]:
    trees = {name: stripped(source) for name, source in files.items()}
    shorten_variables({module_of(name): tree for name, tree in trees.items()})
    return {name: on_its_lines(tree) for name, tree in trees.items()}


def for_micropython(mpy_format: int, build: Build = USUAL) -> dict[str, bytes]:
    """Each module as .mpy if a firmware with this `sys.implementation._mpy` can load it, else as source."""
    compiler = partial(_run_micropythons, _ARCHITECTURES.get(mpy_format >> 10 & 0x0F))
    trial = _compile(compiler, "trial.py", b"")
    if not (trial and _loads(trial, mpy_format)):
        return sources()  # a board would run out of RAM compiling a bundle
    files = {}
    for name, source in (sources() if build.tracebacks else bundle(sources())).items():
        compiled = _compile(compiler, name, source, build.tracebacks)
        if compiled and _loads(compiled, mpy_format):
            files[_mpy_name(name)] = compiled
        else:
            files[name] = source
    return files


def _mpy_name(name: str) -> str:
    return name.removesuffix(".py") + ".mpy"


def _compile(
    compiler: Callable[..., object], name: str, source: bytes, tracebacks: bool = False
) -> bytes | None:
    with tempfile.TemporaryDirectory() as folder:
        module, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        module.write_bytes(source)
        # -s keeps this computer's paths out of tracebacks, and the bytes the same from any checkout.
        # -O3 is -O2 without the line numbers. They take RAM, as each file's name does.
        options = ["-O2", "-s", f"tlc59/{name}"] if tracebacks else ["-O3", "-s", "tlc59"]
        compiler(*options, "-o", str(output), str(module))
        return output.read_bytes() if output.exists() else None


def _run_micropythons(architecture: str | None, *arguments: str) -> None:
    """MicroPython's compiler, which comes with this command."""
    target = [f"-march={architecture}"] if architecture else []
    with suppress(OSError):  # its binary does not run on this system
        mpy_cross.run(*target, *arguments, stderr=subprocess.DEVNULL).wait()


def _run(program: Path, *arguments: str) -> str:
    """The compiler that the user named. Gives what it printed."""
    try:
        done = subprocess.run(
            [shutil.which(program) or program.absolute(), *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
    except OSError as error:
        raise UserError(
            f"cannot run {program} ({error.strerror}); --mpy-cross takes CircuitPython's mpy-cross "
            "for this computer, made executable by chmod +x"
        ) from None
    return done.stdout.decode(errors="replace")


def _require_circuitpython_format(program: Path, version: int) -> None:
    maker = re.match(r"(\w+Python) v?(\d+)\S*", _run(program, "--version"))
    header = (_compile(partial(_run, program), "trial.py", b"") or b"")[:2]
    if version in _CIRCUITPYTHON_FORMATS:
        fits = header == bytes([ord("C"), _CIRCUITPYTHON_FORMATS[version]])
    else:  # only its own compiler is sure to suit a version that we do not know
        fits = bool(header and maker and (maker[1], int(maker[2])) == ("CircuitPython", version))
    if not fits:
        what = f"the mpy-cross of {maker[0]}" if maker else "no mpy-cross"
        raise UserError(
            f"{program} is {what}, and makes no files that CircuitPython {version} can load; "
            f"get that version's own from {_MPY_CROSS_DOWNLOADS}"
        )


def _loads(compiled: bytes, mpy_format: int) -> bool:
    version, features = compiled[1], compiled[2]
    has_native_code = features >> 2 != 0
    # Only native code is tied to the sub-version.
    return version == mpy_format & 0xFF and (not has_native_code or features & 3 == mpy_format >> 8 & 3)
