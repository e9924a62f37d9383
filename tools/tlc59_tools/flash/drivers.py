"""The driver package, in the form that one firmware loads."""

import ast
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import mpy_cross  # type: ignore[import-untyped, unused-ignore]

from .bundle import bundle
from .modules import sources as sources
from .modules import sources_for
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
# In these versions of CircuitPython, py/bc0.h, runtime0.h, persistentcode.h and makeqstrdata.py give the
# opcodes, operators, constants and static names of MicroPython's format 6.
_OLDEST_CHECKED, _NEWEST_CHECKED = (9, 0), (10, 3)
_CHECKED_FORMAT = 6
_A_KERNEL = b"@micropython.viper\ndef trial(): pass"

# Gives the .mpy of a module's name and source, or None if the firmware could not load it.
_Compiler = Callable[[str, bytes], bytes | None]


def for_micropython(target: str, mpy_format: int, tracebacks: bool = False) -> dict[str, bytes]:
    """For a firmware with this `sys.implementation._mpy`."""
    return _build(target, partial(_compile, mpy_format, tracebacks), tracebacks)


def for_circuitpython(target: str, version: tuple[int, int], tracebacks: bool = False) -> dict[str, bytes]:
    """For this major and minor version."""
    return _build(target, partial(compile_for_circuitpython, version, tracebacks), tracebacks)


def _build(target: str, compiler: _Compiler, tracebacks: bool) -> dict[str, bytes]:
    """With `tracebacks`, each module keeps its own name and line numbers."""
    modules = sources_for(target)
    if not compiler("trial.py", b""):  # a board would run out of RAM compiling a bundle
        return {name: on_its_lines(stripped(source)) for name, source in modules.items()}
    # An ESP32 may have no RAM left for a kernel, and must then be able to do without.
    has_viper = target.startswith("rp2") and bool(compiler("trial.py", _A_KERNEL))
    files = {}
    for name, source in (modules if tracebacks else bundle(modules, has_viper)).items():
        if compiled := compiler(name, source):
            files[name.removesuffix(".py") + ".mpy"] = compiled
        else:
            files[name] = source
    return files


def compile_for_circuitpython(
    version: tuple[int, int], tracebacks: bool, name: str, source: bytes
) -> bytes | None:
    """Its files differ from MicroPython's only in their first byte, and in what `async def` becomes."""
    if not _OLDEST_CHECKED <= version <= _NEWEST_CHECKED:
        return None
    if any(isinstance(node, ast.AsyncFunctionDef) for node in ast.walk(ast.parse(source))):
        return None
    compiled = _compile(_CHECKED_FORMAT, tracebacks, name, source)
    return compiled and b"C" + compiled[1:]


def _compile(mpy_format: int, tracebacks: bool, name: str, source: bytes) -> bytes | None:
    # -s keeps this computer's paths out of tracebacks, and the bytes the same from any checkout.
    # -O3 is -O2 without the line numbers. They take RAM, as each file's name does.
    options = ["-O2", "-s", f"tlc59/{name}"] if tracebacks else ["-O3", "-s", "tlc59"]
    if architecture := _ARCHITECTURES.get(mpy_format >> 10 & 0x0F):
        options.append(f"-march={architecture}")
    with tempfile.TemporaryDirectory() as folder:
        module, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        module.write_bytes(source)
        with suppress(OSError):  # its binary does not run on this system
            mpy_cross.run(*options, "-o", str(output), str(module), stderr=subprocess.DEVNULL).wait()
        compiled = output.read_bytes() if output.exists() else None
    return compiled if compiled and _loads(compiled, mpy_format) else None


def _loads(compiled: bytes, mpy_format: int) -> bool:
    version, features = compiled[1], compiled[2]
    has_native_code = features >> 2 != 0
    # Only native code is tied to the sub-version.
    return version == mpy_format & 0xFF and (not has_native_code or features & 3 == mpy_format >> 8 & 3)
