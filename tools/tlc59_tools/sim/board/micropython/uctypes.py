"""MicroPython's `uctypes` over the program's own buffers. Pointers are not simulated."""

import struct as packing
from typing import Any

from ..absent import NotSimulated
from ..mcu import current
from .rp2 import addressof

_CODES = "BbHhIiQqBbHhIifd"
_NAMES = [f"{sign}INT{bits}" for bits in (8, 16, 32, 64) for sign in ("U", "")]
_NAMES += [*(f"BF{name}" for name in _NAMES[:6]), "FLOAT32", "FLOAT64"]
_BF_POS, _BF_LEN, _TYPE, _PTR, _ARRAY = 17, 22, 27, 1 << 29, 2 << 29
_OFFSET = (1 << _BF_POS) - 1
_LITTLE_ENDIAN, _BIG_ENDIAN, _NATIVE = range(3)


def _code(field: int) -> str:
    return _CODES[field >> _TYPE & 15]


def _extent(field: Any, layout: int) -> tuple[int, int]:
    """Where it ends, and the size of its widest scalar."""
    if isinstance(field, dict):
        end, widest = map(max, zip((0, 1), *(_extent(it, layout) for it in field.values()), strict=True))
        return -(-end // widest) * widest if layout == _NATIVE else end, widest
    if isinstance(field, int):
        size = packing.calcsize("<" + _code(field))
        return (field & _OFFSET) + size, size
    if field[0] & _PTR:
        raise NotSimulated("uctypes.PTR")
    count, item = _items(field) if field[0] & _ARRAY else (1, field[1])
    size, widest = _extent(item, layout)
    return (field[0] & _OFFSET) + count * size, widest


def _items(field: tuple[Any, ...]) -> tuple[int, Any]:
    return field[1] & _OFFSET, field[2] if len(field) > 2 else field[1] & ~_OFFSET


def _scalar(address: int, field: int, layout: int) -> tuple[memoryview, str]:
    form = (">" if layout == _BIG_ENDIAN else "<") + _code(field)
    return current().memory.view(address + (field & _OFFSET), packing.calcsize(form)), form


def _bits(field: int) -> tuple[int, int] | None:
    """A bit field's position and mask."""
    return (
        (field >> _BF_POS & 31, (1 << (field >> _BF_LEN & 31)) - 1) if 8 <= field >> _TYPE & 15 < 14 else None
    )


def _get(address: int, field: Any, layout: int) -> Any:
    if isinstance(field, dict):
        return struct(address, field, layout)
    if isinstance(field, int):
        view, form = _scalar(address, field, layout)
        (value,), bits = packing.unpack(form, view), _bits(field)
        return value >> bits[0] & bits[1] if bits else value
    if field[0] & _PTR:
        raise NotSimulated("uctypes.PTR")
    address += field[0] & _OFFSET
    if not field[0] & _ARRAY:
        return struct(address, field[1], layout)
    count, item = _items(field)
    return current().memory.view(address, count) if item == 0 else _Array(address, count, item, layout)


def _set(address: int, field: Any, layout: int, value: Any) -> None:
    if not isinstance(field, int):
        raise TypeError("can't assign to an aggregate")
    (view, form), bits = _scalar(address, field, layout), _bits(field)
    if bits:
        value = packing.unpack(form, view)[0] & ~(bits[1] << bits[0]) | (value & bits[1]) << bits[0]
    if form[1] not in "fd":
        form, value = form.upper(), value & (1 << 8 * len(view)) - 1
    view[:] = packing.pack(form, value)


class _Array:
    def __init__(self, address: int, count: int, item: Any, layout: int) -> None:
        size = _extent(item, layout)[0]
        self._addresses, self._item, self._layout = range(address, address + count * size, size), item, layout

    def __getitem__(self, index: int) -> Any:
        return _get(self._addresses[index], self._item, self._layout)

    def __setitem__(self, index: int, value: Any) -> None:
        _set(self._addresses[index], self._item, self._layout, value)


class struct:
    def __init__(self, address: int, fields: dict[str, Any], layout: int = _NATIVE, /) -> None:
        vars(self).update(_address=address, _fields=fields, _layout=layout)

    def __getattr__(self, name: str) -> Any:
        return _get(self._address, self._fields[name], self._layout)

    def __setattr__(self, name: str, value: Any) -> None:
        _set(self._address, self._fields[name], self._layout, value)


def _bytearray_at(address: int, size: int) -> Any:
    """Only that of a whole bytearray has a bytearray's methods."""
    view = current().memory.view(address, size)
    return view.obj if isinstance(view.obj, bytearray) and len(view.obj) == size else view


def sizeof(it: Any, layout: int = _NATIVE) -> int:
    return _extent(*((it._fields, it._layout) if isinstance(it, struct) else (it, layout)))[0]


MEMBERS: dict[str, Any] = {name: kind << _TYPE for kind, name in enumerate(_NAMES)} | {
    "BF_POS": _BF_POS,
    "BF_LEN": _BF_LEN,
    "PTR": _PTR,
    "ARRAY": _ARRAY,
    "VOID": 0,
    "LITTLE_ENDIAN": _LITTLE_ENDIAN,
    "BIG_ENDIAN": _BIG_ENDIAN,
    "NATIVE": _NATIVE,
    "addressof": addressof,
    "bytearray_at": _bytearray_at,
    "bytes_at": lambda address, size: bytes(current().memory.view(address, size)),
    "sizeof": sizeof,
    "struct": struct,
}
