"""Where an imported .mpy file's native code goes: into the chip's own RAM, until a soft reset.

The format is from MicroPython's py/persistentcode.c, and the placing from ports/esp32/main.c.
"""

from io import BytesIO

from ..absent import NotSimulated

MPY = 10 << 10 | 3 << 8 | 6  # `sys.implementation._mpy`: xtensawin, and format 6.3
_BYTECODE, _VIPER = 0, 2
_LINK = 4  # bytes before each function, which chain them
_IN_USE = 0.5  # by the firmware, at the start of that RAM


class NativeCode:
    def __init__(self, size: int) -> None:
        self.ram = bytearray(size)
        self.release()

    def release(self) -> None:
        self._end = int(_IN_USE * len(self.ram))

    @property
    def free(self) -> int:
        return len(self.ram) - self._end

    def load(self, module: bytes) -> None:
        file = BytesIO(module)
        magic, version, features, int_bits = file.read(4)
        if (magic, version | features << 8) != (ord("M"), MPY) or int_bits > 31:
            raise ValueError("incompatible .mpy file")
        names, constants = _number(file), _number(file)
        if constants:
            raise NotSimulated("an .mpy file with constants")
        for _ in range(names):
            file.read((_number(file) >> 1) + 1)
        self._load_function(file)
        if file.read():
            raise ValueError("incompatible .mpy file")

    def _load_function(self, file: BytesIO) -> None:
        kind_and_size = _number(file)
        code = file.read(kind_and_size >> 3)
        if kind_and_size & 3 == _VIPER and not _number(file):
            self._commit(code)
        elif kind_and_size & 3 != _BYTECODE:
            raise NotSimulated("native code that is not plain viper")
        for _ in range(_number(file) if kind_and_size & 4 else 0):
            self._load_function(file)

    def _commit(self, code: bytes) -> None:
        size = _LINK + (len(code) + 3 & -4)
        if size > self.free:
            raise MemoryError(f"memory allocation failed, allocating {size} bytes")
        self.ram[self._end + _LINK : self._end + _LINK + len(code)] = code
        self._end += size


def _number(file: BytesIO) -> int:
    value, byte = 0, 128
    while byte & 128:
        (byte,) = file.read(1)
        value = value << 7 | byte & 127
    return value
