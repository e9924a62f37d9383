"""Digits of 7 or 14 segments, on a chain or a matrix.

 aaa         aaaaa
f   b       fi j kb
f   b       f ijk b
 ggg         gg hh
e   c       e lmn c
e   c       el m nc
 ddd  .      ddddd  .
"""

from .port.validate import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .chain import Chain
    from .matrix import Matrix

# Each word is a character, and then its segments. A letter that is missing takes its other case's.
_SEVEN = (
    "0abcdef 1bc 2abdeg 3abcdg 4bcfg 5acdfg 6acdefg 7abc 8abcdefg 9abcdfg Aabcefg bcdefg Cadef cdeg dbcdeg"
    " Eadefg Faefg Gacdef Hbcefg hcefg Ief ie Jbcde Ldef nceg Oabcdef ocdeg Pabefg qabcfg reg Sacdfg tdefg"
    " Ubcdef ucde ybcdfg Zabdeg -g _d =dg °abfg 'f \"bf [adef ]abcd (adef )abcd ?abeg"
)
_FOURTEEN = (
    "0abcdefkl 1bc 2abdegh 3abcdh 4bcfgh 5acdfgh 6acdefgh 7abc 8abcdefgh 9abcdfgh Aabcefgh Babcdhjm Cadef"
    " Dabcdjm Eadefg Faefg Gacdefh Hbcefgh Iadjm Jbcde Kefgkn Ldef Mbcefik Nbcefin Oabcdef Pabefgh Qabcdefn"
    " Rabefghn Sacdhi Tajm Ubcdef Vefkl Wbcefln Xikln Yikm Zadkl -gh _d =dgh +ghjm *ghijklmn /kl \\in |jm"
    " °abfgh 'j \"fj [adef ]abcd (kn )il <kn >il ?abhm ,l $acdfghjm %cfkl"
)
_UNUSED = "-"


class Segments:
    """`order` names the segment on each of a digit's channels in turn, with "." for its point, ":" for a
    colon after it, and "-" for a channel that is not used.

    On a chain, the leftmost digit has the first channels. On a matrix, segment k is pixel (k, digit).
    """

    def __init__(self, leds: "Chain | Matrix", digits: int, order: str = "abcdefg.") -> None:
        if isinstance(leds, type) or not hasattr(leds, "dark"):
            raise TypeError("Segments needs a chain or a Matrix, not %r" % (leds,))
        if not isinstance(order, str):
            raise TypeError('order must be a str such as "abcdefg.", not %r' % (order,))
        used = order.replace(_UNUSED, "")
        strokes = "".join(sorted(used.replace(".", "").replace(":", "")))
        if strokes not in ("abcdefg", "abcdefghijklmn") or len(set(used)) < len(used):
            raise ValueError(
                'order must have a to g, or a to n, once each, and may add ".:-"; not %r' % order
            )
        self._leds: Any = leds
        self._on_a_matrix = hasattr(leds, "pixel")
        room = self._room(len(order))
        if whole("digits", digits, 1, 4096) > room:
            raise ValueError(
                "there is room for %d digits of %d channels, not %d" % (room, len(order), digits)
            )
        self._digits, self._order = digits, order
        self._shapes = " " + (_SEVEN if len(strokes) == 7 else _FOURTEEN) + " "

    def _room(self, channels: int) -> int:
        """For how many digits of so many channels."""
        if not self._on_a_matrix:
            return len(self._leds) // channels
        return int(self._leds.height) if self._leds.width >= channels else 0

    def print(self, value: "str | float", decimal: "int | None" = None) -> None:
        """Show text or a number, aligned to the right. A number gets `decimal` places, or those that fit."""
        text = value if isinstance(value, str) else self._number(value, decimal)
        lit = self._spell(text)
        if len(lit) > self._digits:
            raise ValueError("%r needs %d digits, and there are %d" % (text, len(lit), self._digits))
        leds, order = self._leds, self._order
        for digit, segments in enumerate([""] * (self._digits - len(lit)) + lit):
            for channel, segment in enumerate(order):
                if segment == _UNUSED:
                    continue
                if self._on_a_matrix:
                    leds.pixel(channel, digit, 0xFFFF if segment in segments else 0)
                else:
                    leds[digit * len(order) + channel] = leds.MAX_VALUE if segment in segments else 0
        leds.show()

    def _number(self, value: float, decimal: "int | None") -> str:
        if not isinstance(value, (int, float)):
            raise TypeError("print() takes a str or a number, not %r" % (value,))
        if decimal is not None:
            return "%.*f" % (whole("decimal", decimal, 0, 16), value)
        text = str(value)
        if isinstance(value, float) and ("e" in text or len(text) > self._digits + 1):
            for places in range(self._digits - 1, -1, -1):
                text = "%.*f" % (places, value)
                if len(text) - bool(places) <= self._digits:
                    break
        return text

    def _spell(self, text: str) -> "list[str]":
        """The segments of each digit. A point or a colon joins the digit before it."""
        lit: list[str] = []
        for character in text:
            if character not in ".:":
                lit.append(self._shape(character))
                continue
            mark = character if character in self._order else "."  # many displays wire the colon as a point
            if mark not in self._order:
                raise ValueError("order=%r has no segment for %r" % (self._order, character))
            if not lit or mark in lit[-1]:
                lit.append("")
            lit[-1] += mark
        return lit

    def _shape(self, character: str) -> str:
        if character == " ":
            return ""
        for variant in (character, character.upper(), character.lower()):
            start = self._shapes.find(" " + variant) if len(variant) == 1 else -1
            if start >= 0:
                return self._shapes[start + 2 : self._shapes.find(" ", start + 1)]
        raise ValueError("%r has no shape on these digits" % character)
