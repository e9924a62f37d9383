"""A peripheral's registers, by the names that ESP-IDF's headers give them."""

from typing import ClassVar, NamedTuple


class SetupError(RuntimeError):
    """The program did what ESP-IDF's drivers take care not to do. Silicon would fail in silence."""


class Field(NamedTuple):
    offset: int
    low: int
    width: int = 1
    default: int = 0

    @property
    def mask(self) -> int:
        return (1 << self.width) - 1 << self.low


class Registers:
    """Bits that no field names are not modelled, so setting one is refused."""

    NAME: ClassVar[str]
    PULSES: ClassVar[tuple[str, ...]] = ()  # the fields that hardware clears
    fields: dict[str, Field]

    def reset(self) -> None:
        self._words: dict[int, int] = {}
        for field in self.fields.values():
            self._words[field.offset] = self._words.get(field.offset, 0) | field.default << field.low

    def __getitem__(self, name: str) -> int:
        field = self.fields[name]
        return (self._words[field.offset] & field.mask) >> field.low

    def __setitem__(self, name: str, value: int) -> None:
        field = self.fields[name]
        self._words[field.offset] = self._words[field.offset] & ~field.mask | value << field.low

    def read(self, offset: int) -> int:
        if offset not in self._words:
            raise NotImplementedError(f"the simulator has no register at 0x{offset:X} of {self.NAME}")
        return self._words[offset]

    def write(self, offset: int, word: int) -> None:
        moved = self.read(offset) ^ word
        here = {name: field.mask for name, field in self.fields.items() if field.offset == offset}
        if word & ~sum(here.values()):
            raise NotImplementedError(
                f"the simulator lacks bits of 0x{word:08X} at 0x{offset:X} of {self.NAME}"
            )
        self._words[offset] = word
        self.changed({name for name, mask in here.items() if moved & mask})
        for name in self.PULSES:
            self[name] = 0

    def changed(self, names: set[str]) -> None:
        """A write has just changed these fields."""

    def need(self, condition: object, advice: str) -> None:
        if not condition:
            raise SetupError(f"{self.NAME}: {advice}")

    def expect(self, **values: int) -> None:
        for name, value in values.items():
            self.need(self[name] == value, f"{name} must be {value} before it starts, not {self[name]}")
