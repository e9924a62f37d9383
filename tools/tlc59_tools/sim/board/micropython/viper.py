"""Runs viper functions as Python.

Register writes take the least time that they can, as that is what tries the chips' limits. On an ESP32, where
viper is the usual scan, a statement also takes a cycle for each of its instructions.
"""

import ast
import functools
import inspect
import textwrap
from collections.abc import Callable
from typing import Any

from ..mcu import current

_CALL_CYCLES = 100
_SPIN_CYCLES = 8
# The instructions for each kind of node. With these, our kernels take what they were counted to on an ESP32.
_INSTRUCTIONS = {
    ast.Name: 1,
    ast.Constant: 1,
    ast.BinOp: 2,
    ast.AugAssign: 3,
    ast.Subscript: 2,
    ast.Compare: 4,
}
_BRANCH, _RANGE_STEP = 2, 10
_STORE, _STORE_FROM_A_REGISTER = 5, 2

_cycles = [0, 0]  # of statements and of spins, that have been run and not yet spent


def _run_ns() -> float:
    cycles, _cycles[0], mcu = _cycles[0], 0, current()
    return cycles * 1e9 / mcu.cpu_hz if "ESP32" in mcu.target.machine else 0


def _spun_ns() -> float:
    cycles, _cycles[1] = _cycles[1], 0
    return cycles and cycles * 1e9 / current().cpu_hz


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
        # An ESP32 runs on while its last write crosses the bus.
        self._spend(_spun_ns() + max(self._ns if loads else self._unloaded_ns, _run_ns()))
        while mask:
            self._pads[self._first + (mask & -mask).bit_length()].write(self._level)
            mask &= mask - 1


class _Registers:
    def __init__(self, address: int) -> None:
        self._mcu, self._address = current(), address

    def __getitem__(self, index: int) -> int:
        self._mcu.timeline.idle(_spun_ns() + _run_ns())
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
    _cycles[1] += count * _SPIN_CYCLES
    return 0


def _store_from_registers(pointer: Any, index: int, value: int) -> None:
    if isinstance(pointer, _GpioRegister):
        pointer.store(index, value, False)
    else:
        pointer[index] = value


def _is_spin(statement: ast.stmt) -> bool:
    """`while n: n -= 1` is there only to take time."""
    return isinstance(statement, ast.While) and list(map(ast.unparse, statement.body)) == [
        f"{ast.unparse(statement.test)} -= 1"
    ]


def _count(node: ast.AST) -> int:
    return sum(_INSTRUCTIONS.get(type(it), 0) for it in ast.walk(node))


def _parsed(source: str, place: ast.AST) -> ast.stmt:
    statement = ast.parse(source).body[0]
    for node in ast.walk(statement):
        ast.copy_location(node, place)
    return statement


def _timed(block: list[ast.stmt], in_registers: tuple[str, ...], cycles: int = 0) -> list[ast.stmt]:
    """The block, with its cycles added up before each statement that may move a pin or jump."""
    timed: list[ast.stmt] = []
    for statement in block:
        match statement:
            case ast.While(test) if _is_spin(statement):
                statement = _parsed(f"{ast.unparse(test)} = _viper_spin({ast.unparse(test)})", statement)
            case ast.While(test) | ast.If(test):
                cycles += _count(test) + _BRANCH
                again = _count(test) + _BRANCH if isinstance(statement, ast.While) else 0
                statement.body = _timed(statement.body, in_registers, again)
                statement.orelse = _timed(statement.orelse, in_registers)
            case ast.For():
                statement.body = _timed(statement.body, in_registers, _RANGE_STEP)
            case ast.Assign([ast.Subscript(ast.Name(pointer), ast.Constant(int(index)))], ast.Name(value)):
                cycles += _STORE_FROM_A_REGISTER if value in in_registers[:2] else _STORE
                if pointer in in_registers and value in in_registers:  # so it needs no load
                    statement = _parsed(f"_viper_store({pointer}, {index}, {value})", statement)
            case ast.Assign([ast.Name() | ast.Tuple(), *_]) | ast.AugAssign(ast.Name()):
                cycles += _count(statement)
                timed.append(statement)
                continue
            case _:
                cycles += _count(statement)
        if cycles:
            timed.append(_parsed(f"_viper_cycles[0] += {cycles}", statement))
        timed.append(statement)
        cycles = 0
    return timed + ([_parsed(f"_viper_cycles[0] += {cycles}", block[-1])] if cycles else [])


def _in_a_chips_time(function: Any) -> Any:
    if function.__closure__:
        return function
    try:
        tree: Any = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except OSError:
        return function
    tree.body[0].decorator_list = []
    tree.body[0].body = _timed(tree.body[0].body, function.__code__.co_varnames[:3])
    tree = ast.increment_lineno(tree, function.__code__.co_firstlineno - 1)
    made: dict[str, Any] = {}
    exec(compile(tree, function.__code__.co_filename, "exec"), function.__globals__, made)
    return made[function.__name__]


def viper(function: Any) -> Any:
    body = _in_a_chips_time(function)
    casts = [function.__annotations__.get(name) for name in inspect.signature(function).parameters]

    @functools.wraps(function)
    def call(*args: Any) -> Any:
        mcu = current()
        mcu.timeline.idle(_CALL_CYCLES * 1e9 / mcu.cpu_hz)
        result = body(*(cast(arg) if cast else arg for cast, arg in zip(casts, args, strict=True)))
        mcu.timeline.idle(_spun_ns() + _run_ns())
        mcu.timeline.ring_overdue()  # no callback can run inside viper
        return result

    return call


BUILTINS: dict[str, Any] = {
    "ptr8": _pointer("B", 1),
    "ptr16": _pointer("H", 2),
    "ptr32": _pointer("I", 4),
    "uint": lambda value: value & 0xFFFFFFFF,
    "_viper_cycles": _cycles,
    "_viper_spin": _spin,
    "_viper_store": _store_from_registers,
}
MICROPYTHON: dict[str, Any] = {"const": lambda value: value, "native": lambda it: it, "viper": viper}
