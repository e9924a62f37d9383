"""MicroPython's `framebuf` in plain Python, for CircuitPython and CPython.

Shapes land on the same pixels as with the real module; only the font differs. Private names start
with `_fb_`, to keep out of a subclass's way.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from .fonts import Font

MONO_VLSB = MVLSB = 0
RGB565 = 1
GS4_HMSB = 2
MONO_HLSB = 3
MONO_HMSB = 4
GS2_HMSB = 5
GS8 = 6

_BITS_PER_PIXEL = (1, 16, 4, 1, 1, 2, 8)  # by format


def _require_integers(*values: object) -> None:
    for value in values:
        if not isinstance(value, int):
            raise TypeError("coordinates and colours must be integers, not %r" % (value,))


def _divide_towards_zero(dividend: int, divisor: int) -> int:
    quotient = abs(dividend) // abs(divisor)
    return quotient if (dividend < 0) == (divisor < 0) else -quotient


class FrameBuffer:
    """Draws on `buffer`, which holds `height` rows of `stride` pixels, `width` of them in use."""

    def __init__(
        self,
        buffer: "bytearray | memoryview",
        width: int,
        height: int,
        format: int,
        stride: "int | None" = None,
    ) -> None:
        if stride is None:
            stride = width
        _require_integers(width, height, format, stride)
        if not 0 <= format <= GS8:
            raise ValueError("format is %d; use a constant such as GS8 or RGB565" % format)
        if not (0 < width <= stride <= 65535 and 0 < height <= 65535):
            raise ValueError(
                "size is %dx%d with stride %d; each must be 1..65535, and the stride at least the width"
                % (width, height, stride)
            )
        bits = _BITS_PER_PIXEL[format]
        if format == MONO_VLSB:
            row_bytes, rows, last_row_bytes = stride, (height + 7) // 8, width
        else:
            row_bytes, rows, last_row_bytes = (stride * bits + 7) // 8, height, (width * bits + 7) // 8
        view = memoryview(buffer)
        if hasattr(view, "cast"):  # an array("H") is drawn on as bytes, too
            view = view.cast("B")
        needed = (rows - 1) * row_bytes + last_row_bytes
        if len(view) < needed:
            raise ValueError("buffer has %d bytes; %dx%d needs %d" % (len(view), width, height, needed))
        self._fb_bytes = view
        self._fb_width = width
        self._fb_height = height
        self._fb_format = format
        self._fb_bits = bits
        self._fb_row_bytes = row_bytes
        self._fb_font: "Font | None" = None

    def fill(self, color: int) -> None:
        _require_integers(color)
        self._fb_fill(0, 0, self._fb_width, self._fb_height, color)

    def fill_rect(self, x: int, y: int, width: int, height: int, color: int) -> None:
        _require_integers(x, y, width, height, color)
        self._fb_fill(x, y, width, height, color)

    def pixel(self, x: int, y: int, color: "int | None" = None) -> "int | None":
        """Set a pixel, or with no colour return it (None when it is off the canvas)."""
        if not (isinstance(x, int) and isinstance(y, int) and isinstance(color, int)):
            _require_integers(x, y, 0 if color is None else color)
        if 0 <= x < self._fb_width and 0 <= y < self._fb_height:
            if color is None:
                return self._fb_get(x, y)
            self._fb_set(x, y, color)
        return None

    def hline(self, x: int, y: int, width: int, color: int) -> None:
        _require_integers(x, y, width, color)
        self._fb_fill(x, y, width, 1, color)

    def vline(self, x: int, y: int, height: int, color: int) -> None:
        _require_integers(x, y, height, color)
        self._fb_fill(x, y, 1, height, color)

    def rect(self, x: int, y: int, width: int, height: int, color: int, fill: bool = False) -> None:
        _require_integers(x, y, width, height, color)
        if fill:
            self._fb_fill(x, y, width, height, color)
            return
        for row in (y, y + height - 1):
            self._fb_fill(x, row, width, 1, color)
        for column in (x, x + width - 1):
            self._fb_fill(column, y, 1, height, color)

    def line(self, x1: int, y1: int, x2: int, y2: int, color: int) -> None:
        _require_integers(x1, y1, x2, y2, color)
        self._fb_line(x1, y1, x2, y2, color)

    def ellipse(
        self, x: int, y: int, x_radius: int, y_radius: int, color: int, fill: bool = False, mask: int = 15
    ) -> None:
        """Bits 0 to 3 of `mask` choose quadrants, anticlockwise from the top right."""
        _require_integers(x, y, x_radius, y_radius, color, mask)
        # Walk the arc from each end, one pixel along the tangent at a time, until it slopes at 45 degrees.
        for from_top in (False, True):
            a, b = (y_radius, x_radius) if from_top else (x_radius, y_radius)
            out, along = a, 0
            while b * b * out >= a * a * along:
                dx, dy = (along, out) if from_top else (out, along)
                for quadrant in range(4):
                    if mask >> quadrant & 1:
                        edge = x - dx if quadrant in (1, 2) else x + dx
                        row = y - dy if quadrant < 2 else y + dy
                        if fill:
                            self._fb_fill(min(x, edge), row, dx + 1, 1, color)
                        else:
                            self._fb_plot(edge, row, color)
                if a == b == 0:
                    return
                along += 1
                # Step inwards when the true curve is nearer to that pixel.
                if b * b * (out * out + (out - 1) ** 2) > 2 * a * a * (b * b - along * along):
                    out -= 1

    def poly(self, x: int, y: int, coords: "Sequence[int]", color: int, fill: bool = False) -> None:
        """`coords` is an array of x, y pairs, measured from (x, y)."""
        _require_integers(x, y, color, *coords)
        corners = [(coords[i], coords[i + 1]) for i in range(0, len(coords) - 1, 2)]
        # Each edge runs back to the corner before it: framebuf's rounding depends on the direction.
        edges = [corners[i] + corners[i - 1] for i in range(len(corners))]
        for x1, y1, x2, y2 in edges:
            if not fill or y1 == y2:
                self._fb_line(x + x1, y + y1, x + x2, y + y2, color)
            else:  # the spans below leave out an edge's lowest point
                self._fb_plot(x + (x1 if y1 > y2 else x2), y + max(y1, y2), color)
        if not fill:
            return
        for row in range(-y, self._fb_height - y):
            # In 32nds of a pixel, as framebuf reckons.
            crossings = sorted(
                _divide_towards_zero(
                    32 * x1 + 16 + _divide_towards_zero(32 * (x2 - x1) * (row - y1), y2 - y1), 32
                )
                for x1, y1, x2, y2 in edges
                if (y1 > row) != (y2 > row)
            )
            for i in range(0, len(crossings), 2):
                self._fb_fill(x + crossings[i], y + row, crossings[i + 1] - crossings[i] + 1, 1, color)

    def scroll(self, dx: int, dy: int) -> None:
        """Move the picture; the strip that it leaves keeps its old pixels."""
        _require_integers(dx, dy)
        left, right = max(dx, 0), self._fb_width + min(dx, 0)
        top, bottom = max(dy, 0), self._fb_height + min(dy, 0)
        if left >= right:
            return
        size = self._fb_bits // 8
        # Against the motion, so that a pixel is read before it is overwritten.
        for y in range(top, bottom) if dy < 0 else range(bottom - 1, top - 1, -1):
            if size:
                target = y * self._fb_row_bytes + left * size
                source = target - dy * self._fb_row_bytes - dx * size
                length = (right - left) * size
                self._fb_bytes[target : target + length] = bytes(self._fb_bytes[source : source + length])
            else:
                for x in range(left, right) if dx < 0 else range(right - 1, left - 1, -1):
                    self._fb_set(x, y, self._fb_get(x - dx, y - dy))

    def blit(self, source: "Any", x: int, y: int, key: int = -1, palette: "Any" = None) -> None:
        """Copy `source` to (x, y), through the one-row `palette` if given, except pixels of colour `key`.

        Each of the two is a FrameBuffer, or a tuple of FrameBuffer's arguments.
        """
        _require_integers(x, y, key)
        source = _as_framebuffer(source)
        if palette is not None:
            palette = _as_framebuffer(palette)
        columns = range(max(x, 0), min(x + source._fb_width, self._fb_width))
        rows = range(max(y, 0), min(y + source._fb_height, self._fb_height))
        if palette is not None and columns and palette._fb_width < 1 << source._fb_bits:
            for row in rows:
                highest = max(source._fb_get(column - x, row - y) for column in columns)
                if highest >= palette._fb_width:
                    raise ValueError(
                        "source has colour %d; palette has 0..%d" % (highest, palette._fb_width - 1)
                    )
        plain = palette is None and key == -1 and source._fb_bytes is not self._fb_bytes
        if plain and columns and source._fb_format == self._fb_format and self._fb_bits >= 8:
            size = self._fb_bits // 8
            for row in rows:  # a pixel at a time, an icon would take a board 40 ms
                to = row * self._fb_row_bytes + size * columns[0]
                at = (row - y) * source._fb_row_bytes + size * (columns[0] - x)
                self._fb_bytes[to : to + size * len(columns)] = source._fb_bytes[
                    at : at + size * len(columns)
                ]
            return
        for row in rows:
            for column in columns:
                color = source._fb_get(column - x, row - y)
                if palette is not None:
                    color = palette._fb_get(color, 0)
                if color != key:
                    self._fb_set(column, row, color)

    def text(self, text: str, x: int, y: int, color: int = 1) -> None:
        _require_integers(x, y, color)
        if not isinstance(text, str):
            raise TypeError("text must be a str, not %r" % (text,))
        if self._fb_font is None:
            from .fonts import Font

            self._fb_font = Font("8x8")
        self._fb_font.draw(self._fb_plot, self._fb_width, text, x, y, color)

    def _fb_locate(self, x: int, y: int) -> "tuple[int, int]":
        """The byte and the lowest bit of a pixel, in the formats that pack several into a byte."""
        if self._fb_format == MONO_VLSB:
            return (y >> 3) * self._fb_row_bytes + x, y & 7
        bit = x * self._fb_bits
        shift = bit & 7
        if self._fb_format in (MONO_HLSB, GS4_HMSB):  # whatever their names say, these start at the top bit
            shift = 8 - self._fb_bits - shift
        return y * self._fb_row_bytes + (bit >> 3), shift

    def _fb_get(self, x: int, y: int) -> int:
        data, bits = self._fb_bytes, self._fb_bits
        if bits == 8:
            return data[y * self._fb_row_bytes + x]
        if bits == 16:
            index = y * self._fb_row_bytes + 2 * x
            return data[index] | data[index + 1] << 8
        index, shift = self._fb_locate(x, y)
        return data[index] >> shift & (1 << bits) - 1

    def _fb_set(self, x: int, y: int, color: int) -> None:
        data, bits = self._fb_bytes, self._fb_bits
        if bits == 8:
            data[y * self._fb_row_bytes + x] = color & 255
        elif bits == 16:
            index = y * self._fb_row_bytes + 2 * x
            data[index] = color & 255
            data[index + 1] = color >> 8 & 255
        else:
            index, shift = self._fb_locate(x, y)
            mask = (1 << bits) - 1
            level = int(color != 0) if bits == 1 else color & mask
            data[index] = data[index] & ~(mask << shift) | level << shift

    def _fb_plot(self, x: int, y: int, color: int) -> None:
        if 0 <= x < self._fb_width and 0 <= y < self._fb_height:
            self._fb_set(x, y, color)

    def _fb_fill(self, x: int, y: int, width: int, height: int, color: int) -> None:
        left, right = max(x, 0), min(x + width, self._fb_width)
        rows = range(max(y, 0), min(y + height, self._fb_height))
        if left >= right:
            return
        size = self._fb_bits // 8
        if size:
            span = bytes((color & 255, color >> 8 & 255)[:size]) * (right - left)
            for row in rows:
                start = row * self._fb_row_bytes + left * size
                self._fb_bytes[start : start + len(span)] = span
        else:
            for row in rows:
                for column in range(left, right):
                    self._fb_set(column, row, color)

    def _fb_line(self, x1: int, y1: int, x2: int, y2: int, color: int) -> None:
        steep = abs(y2 - y1) > abs(x2 - x1)
        if steep:
            x1, y1, x2, y2 = y1, x1, y2, x2
        run, rise = abs(x2 - x1), abs(y2 - y1)
        # Only the part over the canvas is walked, so a far-off end costs nothing.
        limit = self._fb_height if steep else self._fb_width
        for major in range(max(min(x1, x2), 0), min(max(x1, x2) + 1, limit)):
            offset = (2 * rise * abs(major - x1) + run) // (2 * run) if run else 0
            minor = y1 + offset if y2 > y1 else y1 - offset
            if steep:
                self._fb_plot(minor, major, color)
            else:
                self._fb_plot(major, minor, color)


def _as_framebuffer(source: "Any") -> FrameBuffer:
    if isinstance(source, FrameBuffer):
        return source
    if isinstance(source, (tuple, list)) and len(source) in (4, 5):
        return FrameBuffer(*source)
    raise TypeError("blit takes a FrameBuffer or (buffer, width, height, format), not %r" % (source,))
