"""Value change dumps (IEEE 1364), from sigrok, Saleae, a Verilog simulator or `tlc59 sim`.

pyvcd's reader is not used: it takes a byte at a time, and refuses names that analysers write, such as `#OE`.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import islice, takewhile
from operator import attrgetter
from pathlib import Path

from ...sim.nets import Clock
from ...sim.views.trace import CLOCK_NOTE, WHITE_NOTE
from .capture import MOST_PROBES, NS_PER, UNKNOWN, Change, sample_period
from .text import TextCapture

_MOST_WORDS = 10_000  # of a declaration or a comment
_NUMBER = r"([0-9]{1,15}(?:\.[0-9]+)?|inf)"
_WHITE = re.compile(WHITE_NOTE.format(r"([01]\.[0-9]+)"))
_CLOCK = re.compile(CLOCK_NOTE.format(_NUMBER, r"(\S+)", *[_NUMBER] * 3))
_HIGH = str.maketrans("xXzZuU", "000000")
_UNSURE = str.maketrans("1xXzZuU", "0111111")


class VcdCapture(TextCapture):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._tick_ns = 0.0
        self._wires: dict[
            str, list[tuple[int, int]]
        ] = {}  # a code -> its first probe and width, by each name
        self._others: set[str] = set()  # the codes of what has no levels
        self._clocks: dict[str, list[Clock]] = {}  # what x means on a probe, from each one's start
        for keyword, words in self._declarations(self._words()):
            self._declare(keyword, words)
        if not self._tick_ns:
            raise self.damaged("it has no $timescale")
        self._check_end()
        if not self.sample_ns:
            self.estimate_sample_period((1 << len(self.probes)) - 1, self._tick_ns)

    def _words(self) -> Iterator[str]:
        return (word for line in self.lines() for word in line.split())

    def _until_end(self, keyword: str, words: Iterator[str]) -> list[str]:
        line, inside = self.line, list(islice(takewhile("$end".__ne__, words), _MOST_WORDS))
        if len(inside) == _MOST_WORDS:
            raise self.damaged(f"the {keyword[:20]} on line {line} has no $end")
        return inside

    def _declarations(self, words: Iterator[str]) -> Iterator[tuple[str, list[str]]]:
        for word in islice(words, 100 * MOST_PROBES):
            if word.startswith("$"):  # sigrok-cli may put a line of its own first
                inside = self._until_end(word, words)
                if word == "$enddefinitions":
                    return
                yield word, inside
        raise self.damaged("it has no $enddefinitions")

    def _declare(self, keyword: str, words: list[str]) -> None:
        text = " ".join(words)
        if keyword == "$timescale":
            match = re.fullmatch(r"([1-9][0-9]{0,5}) ?([munpf]?s)", text.lower())
            if not match:
                raise self.damaged(f"its $timescale is {text[:20]!r}, not such as 1 ns")
            self._tick_ns = int(match[1]) * NS_PER[match[2]]
        elif keyword == "$comment":
            if match := re.search(r"Acquisition with .* at (.*Hz)", text):  # sigrok's
                self.sample_ns = sample_period(match[1]) or 0
            elif match := _WHITE.fullmatch(text):  # our own, whose times are exact
                self.white, self.sample_ns = float(match[1]), 1.0
            elif match := _CLOCK.fullmatch(text):
                clock = Clock(*map(float, match.group(1, 3, 4, 5)))
                if not (clock.high <= clock.period and 1 <= clock.period < 1e9):
                    raise self.damaged(f"the clock on line {self.line} is impossible")
                self._clocks.setdefault(match[2], []).append(clock)
        elif keyword == "$var":
            match = re.fullmatch(r"(\S+) ([0-9]{1,9}) (\S+) (.+?)(?: ?\[(?:[0-9]+:)?([0-9]{1,9})\])?", text)
            if not match:
                raise self.damaged(f"the $var on line {self.line} cannot be read")
            kind, width, code, name, lowest = match.groups()
            if kind in ("real", "realtime", "string"):
                self._others.add(code)
            else:
                self._add_wire(code, name, int(width), lowest)

    def _add_wire(self, code: str, name: str, width: int, lowest: str | None) -> None:
        """A vector is a probe for each bit: address0, address1 and so on."""
        if len(self.probes) + width > MOST_PROBES:
            raise self.oversized(f"it has over {MOST_PROBES} probes")
        plain = width == 1 and lowest is None
        names = [name] if plain else [f"{name}{int(lowest or 0) + bit}" for bit in range(width)]
        known = self._wires.setdefault(code, [])
        if not any(self.probes[first : first + width] == names for first, _ in known):  # in another scope
            known.append((len(self.probes), width))
            self.probes += names

    def _check_end(self) -> None:
        lines = self.last_lines()
        times = [int(match[1]) for line in lines if (match := re.match(r"#([0-9]{1,30})\s", line + " "))]
        last = lines[-1].split()[-1] if lines else "$end"
        whole = last in self._wires or last in self._others or last[1:] in self._wires or last[0] in "#$"
        if not whole or last == "#" or times[-2:] != sorted(times[-2:]):
            raise self.damaged("its last line is cut short or spoilt")

    def changes(self, mask: int) -> Iterator[Change]:
        words = self._words()
        for _ in self._declarations(words):
            pass
        # What each change of a one-bit wire does, worked out once.
        scalars = {
            level + code: self._effect(level, code, mask) for code in self._wires for level in "01xXzZuU"
        }
        start = time = given = clock = None
        levels, unsure = 0, mask
        for word in words:
            if effect := scalars.get(word) or (word[0] not in "#$" and self._value(word, words, mask)):
                kept, high, unknown = effect
                levels, unsure = levels & kept | high, unsure & kept | unknown
                if unknown and self._clocks:
                    clock = self._clock(unknown.bit_length() - 1, time or 0)
            elif word[0] == "#":
                later = self._time(word, time)
                if time is not None and later > time and (levels, unsure, clock) != given:
                    clock = clock if clock and unsure >> clock[0] & 1 else None
                    given = levels, unsure, clock
                    described = 1 << clock[0] if clock else 0
                    yield (time, levels, clock) if unsure == described else (time, UNKNOWN, None)
                start, time = later if start is None else start, later
                self.check_length(time - start)
            elif word == "$comment":
                self._until_end(word, words)
        if time is None:
            raise self.damaged("it has no times")
        yield time, UNKNOWN if unsure else levels, None

    def _time(self, word: str, time: float | None) -> float:
        if not (word.isascii() and word[1:].isdigit() and len(word) < 30):
            raise self.damaged(f"line {self.line} has {word[:20]!r} for a time")
        later = int(word[1:]) * self._tick_ns
        if time is not None and later < time:
            raise self.damaged(f"time runs backwards on line {self.line}")
        return later

    def _effect(self, bits: str, code: str, mask: int) -> tuple[int, int, int]:
        """Masks of the probes that this value leaves alone, sets high, and makes unknown."""
        touched = high = unsure = 0
        for first, width in self._wires[code]:
            value = bits.rjust(width, "0" if bits[0] == "1" else bits[0])[-width:]
            touched |= (1 << width) - 1 << first
            high |= int(value.translate(_HIGH), 2) << first
            unsure |= int(value.translate(_UNSURE), 2) << first
        return ~(touched & mask), high & mask, unsure & mask

    def _value(self, word: str, words: Iterator[str], mask: int) -> tuple[int, int, int]:
        """The effect of a vector, a real or a string, whose code is the next word."""
        kind, value = word[0].lower(), word[1:]
        code = next(words, "") if kind in "brs" else ""
        if code in self._others:
            return -1, 0, 0
        if kind != "b" or code not in self._wires or not value or value.strip("01xXzZuU"):
            raise self.damaged(f"line {self.line} has {word[:20]!r}, which is no change of a $var")
        return self._effect(value, code, mask)

    def _clock(self, probe: int, time: float) -> tuple[int, Clock] | None:
        """`tlc59 sim` writes a fast clock as x, with its timing in the header."""
        clocks = self._clocks.get(self.probes[probe], [])
        begun = bisect_right(clocks, time, key=attrgetter("start"))
        return (probe, clocks[begun - 1]._replace(start=time)) if begun else None
