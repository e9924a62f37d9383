"""Digits of 7 or 14 segments, on a chain or a matrix.

 aaa         aaaaa
f   b       fi j kb
f   b       f ijk b
 ggg         gg hh
e   c       e lmn c
e   c       el m nc
 ddd  .      ddddd  .
"""

from .channels import Channels, checked
from .port.validate import refuse_unknown, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from typing import Any, NoReturn

    from .chain import Chain
    from .matrix import Matrix

# Each word is a character, and then its segments. A letter that is missing takes its other case's.
_SEVEN = (
    "0abcdef 1bc 2abdeg 3abcdg 4bcfg 5acdfg 6acdefg 7abc 8abcdefg 9abcdfg Aabcefg bcdefg Cadef cdeg dbcdeg"
    " Eadefg Faefg Gacdef Hbcefg hcefg Ief ie Jbcde Kacefg Ldef Mabcef nceg Oabcdef ocdeg Pabefg qabcfg reg"
    " Sacdfg tdefg Ubcdef ucde Vcde Wbdf Xbcefg ybcdfg Zabdeg"
    " -g _d =dg °abfg 'f \"bf [adef ]abcd (adef )abcd ?abeg /beg \\cfg"
)
_FOURTEEN = (
    "0abcdefkl 1bc 2abdegh 3abcdh 4bcfgh 5acdfgh 6acdefgh 7abc 8abcdefgh 9abcdfgh Aabcefgh Babcdhjm Cadef"
    " Dabcdjm Eadefg Faefg Gacdefh Hbcefgh Iadjm Jbcde Kefgkn Ldef Mbcefik Nbcefin Oabcdef Pabefgh Qabcdefn"
    " Rabefghn Sacdhi Tajm Ubcdef Vefkl Wbcefln Xikln Yikm Zadkl -gh _d =dgh +ghjm *ghijklmn /kl \\in |jm"
    " °abfgh 'j \"fj [adef ]abcd (kn )il <kn >il ?abhm ,l $acdfghjm %cfkl !bc. #bcdghjm &adegikn ;jl"
    " @abdefhj ^ln `i {adgjm }adhjm ~bfghi .m :jm"
)
_UNUSED = "-"


class Segments:
    """`order` names the segment on each of a digit's channels in turn, with "." for its point, ":" for a
    colon after it, and "-" for a channel that is not used.

    On a chain, the leftmost digit has the first of `channels`, which are by default the chain's first. On a
    matrix, segment k is pixel (k, digit). `shapes` has each character's segments, and may be changed.
    """

    def __init__(
        self,
        leds: "Chain | Matrix",
        digits: int,
        order: str = "abcdefg.",
        *,
        channels: "Iterable[int] | None" = None,
        shapes: "Mapping[str, str] | None" = None,
        **unknown: "NoReturn",
    ) -> None:
        refuse_unknown(self, "Segments", unknown)
        if isinstance(leds, type) or not hasattr(leds, "dark"):
            raise TypeError("Segments needs a chain or a Matrix, not %r" % (leds,))
        self._strokes = _strokes(order)
        self._leds: Any = leds
        self._digits, self._order = whole("digits", digits, 1, 4096), order
        self._shares = channels is not None
        self._channels: Channels | None = None
        if hasattr(leds, "pixel") and not self._shares:
            matrix: Any = leds
            self._check_room(matrix.height if matrix.width >= len(order) else 0)
        else:
            self._channels = self._own_channels(channels)
        table = _SEVEN if len(self._strokes) == 7 else _FOURTEEN
        self.shapes = {word[0]: word[1:] for word in table.split()}
        self.shapes[" "] = ""
        self.shapes.update(shapes or {})

    def _check_room(self, room: int) -> None:
        if self._digits > room:
            raise ValueError(
                "there is room for %d digits of %d channels, not %d" % (room, len(self._order), self._digits)
            )

    def _own_channels(self, channels: "Iterable[int] | None") -> Channels:
        wired, order = checked("Segments with channels=", self._leds, channels), self._order * self._digits
        if self._shares and len(wired) != len(order):
            raise ValueError(
                "%d digits of order=%r take %d channels, not %d"
                % (self._digits, self._order, len(order), len(wired))
            )
        self._check_room(len(wired) // len(self._order))
        return Channels(self._leds, (wired[at] for at in range(len(order)) if order[at] != _UNUSED))

    def print(self, value: "str | float", decimal: "int | None" = None) -> None:
        """Show text or a number, aligned to the right. A number gets `decimal` places, or those that fit."""
        text = value if isinstance(value, str) else self._number(value, decimal)
        lit = self._spell(text)
        if len(lit) > self._digits:
            raise ValueError("%r needs %d digits, and there are %d" % (text, len(lit), self._digits))
        lit = [""] * (self._digits - len(lit)) + lit
        if self._channels:
            self._show_on_a_chain(self._channels, lit)
        else:
            self._show_on_a_matrix(lit)

    def _show_on_a_chain(self, channels: Channels, lit: "list[str]") -> None:
        chain, used = channels.chain, self._order.replace(_UNUSED, "")
        chain._lease.check()
        for digit, segments in enumerate(lit):
            for at, segment in enumerate(used, digit * len(used)):
                channels.levels[at] = chain.MAX_VALUE if segment in segments else 0
        if self._shares:
            channels.show()
        else:
            channels.put(0, len(channels.levels))
            chain.show()

    def _show_on_a_matrix(self, lit: "list[str]") -> None:
        for digit, segments in enumerate(lit):
            for x, segment in enumerate(self._order):
                if segment != _UNUSED:
                    self._leds.pixel(x, digit, 0xFFFF if segment in segments else 0)
        self._leds.show()

    def _number(self, value: float, decimal: "int | None") -> str:
        if not isinstance(value, (int, float)):
            raise TypeError("print() takes a str or a number, not %r" % (value,))
        if decimal is not None:
            return _without_minus_zero("%.*f" % (whole("decimal", decimal, 0, 16), value))
        text = _without_minus_zero(str(value))
        if isinstance(value, float) and ("e" in text or len(text) > self._digits + 1):
            for places in range(self._digits - 1, -1, -1):
                text = _without_minus_zero("%.*f" % (places, value))
                if len(text) - bool(places) <= self._digits:
                    break
        return text

    def _spell(self, text: str) -> "list[str]":
        """The segments of each digit. A point or a colon joins the digit before it."""
        lit: list[str] = []
        for character in text:
            mark = character if character in self._order else "."  # many displays wire the colon as a point
            if character not in ".:" or mark not in self._order:
                lit.append(self._shape(character))
                continue
            if not lit or mark in lit[-1]:
                lit.append("")
            lit[-1] += mark
        return lit

    def _shape(self, character: str) -> str:
        for variant in (character, character.upper(), character.lower()):
            if variant in self.shapes:
                shape = self.shapes[variant]
                if not isinstance(shape, str) or shape.strip(self._strokes + ".:"):
                    raise ValueError(
                        "shapes[%r] must be a str of a to %s, not %r" % (variant, self._strokes[-1], shape)
                    )
                return shape
        if character in ".:":
            raise ValueError("order=%r has no segment for %r" % (self._order, character))
        raise ValueError("%r has no shape on these digits; give it one in shapes" % character)


def _strokes(order: str) -> str:
    """Its segments that are no point or colon."""
    if not isinstance(order, str):
        raise TypeError('order must be a str such as "abcdefg.", not %r' % (order,))
    used = order.replace(_UNUSED, "")
    strokes = "".join(sorted(used.replace(".", "").replace(":", "")))
    if strokes not in ("abcdefg", "abcdefghijklmn") or len(set(used)) < len(used):
        raise ValueError('order must have a to g, or a to n, once each, and may add ".:-"; not %r' % order)
    return strokes


def _without_minus_zero(text: str) -> str:
    return text if text.strip("-0.") else text.lstrip("-")
