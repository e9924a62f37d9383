"""Runs viper functions as Python. Register writes take the least time that they can on the real CPU."""

import ast
import functools
import inspect
import textwrap
from collections.abc import Callable
from typing import Any

from ..mcu import current

_CALL_CYCLES = 100
_SPIN_CYCLES = 8


class _GpioRegister:
    def __init__(self, address: int) -> None:
        mcu = current()
        target = mcu.target
        bank, clears = divmod(target.gpio_registers.index(address), 2)
        self._pads, self._first, self._level = mcu.pads, 32 * bank - 1, 1 - clears
        self._spend = mcu.timeline.spend
        self._ns = target.store_ns + target.store_cycles * 1e9 / mcu.cpu_hz
        self._address, self._unloaded_ns = (
            address,
            target.store_ns + min(1, target.store_cycles) * 1e9 / mcu.cpu_hz,
        )

    def __setitem__(self, index: int, mask: int) -> None:
        self.store(index, mask, True)

    def store(self, index: int, mask: int, loads: bool) -> None:
        if index:
            _GpioRegister(self._address + 4 * index).store(0, mask, loads)
            return
        self._spend(self._ns if loads else self._unloaded_ns)
        while mask:
            self._pads[self._first + (mask & -mask).bit_length()].write(self._level)
            mask &= mask - 1


class _Registers:
    def __init__(self, address: int) -> None:
        self._mcu, self._address = current(), address

    def __getitem__(self, index: int) -> int:
        return self._mcu.memory.read(self._address + 4 * index)

    def __setitem__(self, index: int, value: int) -> None:
        self._mcu.store(self._address + 4 * index, value)


def _pointer(code: Any, size: int) -> Callable[[Any], Any]:
    def cast(target: Any) -> Any:
        if isinstance(target, int):
            mcu = current()
            if not mcu.memory.in_ram(target):
                return _GpioRegister(target) if target in mcu.target.gpio_registers else _Registers(target)
            target = mcu.memory.view(target)
        view = memoryview(target).cast("B")
        return view[: len(view) // size * size].cast(code)  # unlike viper, this checks bounds

    return cast


def _spin(count: int) -> int:
    mcu = current()
    mcu.timeline.spend(count * _SPIN_CYCLES * 1e9 / mcu.cpu_hz)
    return 0


def _store_from_registers(pointer: Any, index: int, value: int) -> None:
    if isinstance(pointer, _GpioRegister):
        pointer.store(index, value, False)
    else:
        pointer[index] = value


class _TimeSpins(ast.NodeTransformer):
    """`while n: n -= 1` is there only to take time, which Python's own loops do not.

    And a store needs no load before it if its pointer and value are among the first three variables.
    """

    def __init__(self, in_registers: tuple[str, ...]) -> None:
        self._in_registers = in_registers

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        match node:
            case ast.Assign([ast.Subscript(ast.Name(pointer), ast.Constant(int(index)))], ast.Name(value)):
                if pointer in self._in_registers and value in self._in_registers:
                    call = ast.parse(f"_viper_store({pointer}, {index}, {value})").body[0]
                    return ast.copy_location(call, node)
        return node

    def visit_While(self, node: ast.While) -> ast.AST:
        name = ast.unparse(node.test)
        if [ast.unparse(line) for line in node.body] != [f"{name} -= 1"]:
            return self.generic_visit(node)
        return ast.copy_location(ast.parse(f"{name} = _viper_spin({name})").body[0], node)


def _with_timed_spins(function: Any) -> Any:
    if function.__closure__:
        return function
    try:
        tree: Any = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except OSError:
        return function
    tree.body[0].decorator_list = []
    tree = _TimeSpins(function.__code__.co_varnames[:3]).visit(tree)
    tree = ast.increment_lineno(tree, function.__code__.co_firstlineno - 1)
    made: dict[str, Any] = {}
    exec(compile(tree, function.__code__.co_filename, "exec"), function.__globals__, made)
    return made[function.__name__]


def viper(function: Any) -> Any:
    body = _with_timed_spins(function)
    casts = [function.__annotations__.get(name) for name in inspect.signature(function).parameters]

    @functools.wraps(function)
    def call(*args: Any) -> Any:
        mcu = current()
        mcu.timeline.idle(_CALL_CYCLES * 1e9 / mcu.cpu_hz)
        result = body(*(cast(arg) if cast else arg for cast, arg in zip(casts, args, strict=True)))
        mcu.timeline.ring_overdue()  # no callback can run inside viper
        return result

    return call


BUILTINS: dict[str, Any] = {
    "ptr8": _pointer("B", 1),
    "ptr16": _pointer("H", 2),
    "ptr32": _pointer("I", 4),
    "uint": lambda value: value & 0xFFFFFFFF,
    "_viper_spin": _spin,
    "_viper_store": _store_from_registers,
}
MICROPYTHON: dict[str, Any] = {"const": lambda value: value, "native": lambda it: it, "viper": viper}
