"""Works out a panel's curves and sources, and chooses its painter."""

from array import array

from ...port.runtime import load
from . import GREY, IRREGULAR, NO_SOURCE, RGB565, RGB888, Job, Painter, loops

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...format import Format
    from ...scan import Layer, Scan
    from ..layout.panel_setup import Panel

_LARGEST = {GREY: (255, 255, 255), RGB565: (31, 63, 31), RGB888: (255, 255, 255)}  # red, green and blue


def make_painter(scan: "Scan", order: "SendingOrder", gamma: float, balance: "list[float]") -> Painter:
    """`balance` has one share for a grey panel, and three for colour."""
    curve, starts = _curves(scan, gamma, balance)
    painters = []
    for layer in scan.layers:
        job = order.job(layer, curve, starts)
        if not loops().IN_VIPER:
            job.unsuited = _why_not_built_ins(scan, order.panel)
        painters.append(_painter(job, order.in_planes))
    if len(painters) == 1:
        return painters[0]
    from .layers import LayerPainter

    return LayerPainter(painters)


def _why_not_built_ins(scan: "Scan", panel: "Panel") -> "str | None":
    if not all(map(load, ("bitops", "bitmapfilter", "displayio", "ulab"))):
        return "this runtime has neither viper, nor all of bitops, bitmapfilter, displayio and ulab"
    # That painter clears the whole frame, so the frame must hold nothing but LEDs.
    if not scan.only_planes or panel.rows.channels:
        return "only a PIO scan of on/off parts, without ChainRows, can be painted by built-ins"
    return None if panel.stride and panel.lines % len(panel.order or "R") == 0 else IRREGULAR


def _painter(job: Job, in_planes: bool) -> Painter:
    if not in_planes:
        from .words import WordPainter

        return WordPainter(job)
    if loops().IN_VIPER:
        pairs = PixelPairs(job)
        if pairs.lanes:
            from .pairs_viper import PairPainter

            return PairPainter(job, pairs)
        from .viper import ViperPainter

        return ViperPainter(job)
    from .plain import PlainPainter

    return PlainPainter(job)


class PixelPairs:
    """The job's `Pairs`. It has no lanes unless `pairs_viper` can paint it."""

    def __init__(self, job: Job) -> None:
        self.pixels = array("H")
        self.lanes: list[int] = []
        if RGB565 not in job.starts or job.runs > 1 or job.switches_rows or job.bits > 12:
            return
        pattern: list[int] = []  # the place of each of the six, as the first column that has LEDs has them
        for start in range(0, len(job.sources), 8):
            sources = list(job.sources[start : start + 8])
            unwired = sources.count(NO_SOURCE)
            if unwired == 8:
                self.pixels.extend(array("H", (NO_SOURCE, NO_SOURCE)))
                continue
            pattern = pattern or _six_places(sources)
            if unwired != 2 or not pattern:
                return
            first, second = sources[pattern[0]], sources[pattern[3]]
            wanted = [first, first + 1, first + 2, second, second + 1, second + 2]
            if (first | second) & 3 or [sources[place] for place in pattern] != wanted:
                return
            self.pixels.extend(array("H", (first >> 2, second >> 2)))
        self.lanes = [7 - place for place in pattern]


def _six_places(sources: "list[int]") -> "list[int]":
    """Of two pixels' red, green and blue, if a column has just those."""
    wanted = [source + color for source in sources if source & 3 == 0 for color in range(3)]
    whole = len(wanted) == 6 and all(source in sources for source in wanted)
    return [sources.index(source) for source in wanted] if whole else []


class SendingOrder:
    """A panel's LEDs, sorted from the order of their channels into the order in which a row is sent."""

    def __init__(self, panel: "Panel", form: "Format") -> None:
        self.panel, self.in_planes = panel, form.in_planes
        channels = range(form.channels)
        bits = array("I", map(form.place, channels))
        bytes_used = sorted({bit >> 3 for bit in bits})
        self._columns = array("H", bytes_used)
        column_at = {byte: column for column, byte in enumerate(bytes_used)}
        columns = array("H", (column_at[bit >> 3] for bit in bits))  # of each channel

        masks = bytearray(len(bytes_used))
        for channel in channels:
            masks[columns[channel]] |= 0x80 >> (bits[channel] & 7)
        for channel in panel.rows.channels:
            masks[columns[channel]] ^= 0x80 >> (bits[channel] & 7)
        self._masks = bytes(masks)

        wired = panel.wired
        self._strides = array("i", [panel.stride] * len(bytes_used))
        if panel.upward and not self._follow_tiles(panel.upward, columns):
            wired = panel.every_row()
        self._runs = len(wired) // len(channels)
        lanes = 8 if form.in_planes else 1
        places = lanes * len(bytes_used)
        self._sources = array("H", (NO_SOURCE for _ in range(self._runs * places)))
        for run in range(self._runs):
            for channel in channels:
                place = lanes * columns[channel] + bits[channel] % lanes
                self._sources[run * places + place] = wired[run * len(channels) + channel]

    def _follow_tiles(self, upward: bytearray, columns: "array[int]") -> bool:
        """Turn the strides of tiles that are upside down. False if a column runs both ways."""
        directions: dict[int, int] = {}
        for channel, column in enumerate(columns):
            if self.panel.wired[channel] != NO_SOURCE:
                if directions.setdefault(column, upward[channel]) != upward[channel]:
                    return False
                self._strides[column] = -self.panel.stride if upward[channel] else self.panel.stride
        return True

    def job(self, layer: "Layer", curve: "array[int]", starts: "dict[int, list[int]]") -> Job:
        job, panel = Job(), self.panel
        job.width, _ = panel.size
        job.pixels, job.switches_rows = panel.pixels, bool(panel.rows.channels)
        job.sources, job.columns, job.strides, job.masks = (
            self._sources,
            self._columns,
            self._strides,
            self._masks,
        )
        job.runs, job.rows = self._runs, panel.height // self._runs
        job.layer, job.bits, job.offsets = layer, layer.bits, layer.offsets
        if panel.height < panel.scan_rows:  # the other rows are never painted
            job.offsets = layer.offsets[: len(layer.offsets) // panel.scan_rows * panel.height]
        job.curve, job.starts = curve, starts
        return job


def _curves(scan: "Scan", gamma: float, balance: "list[float]") -> "tuple[array[int], dict[int, list[int]]]":
    """`Job.curve` and `Job.starts`. Colours that have the same levels share them."""
    curve = array("H")
    known: dict[tuple[float, int], int] = {}
    starts: dict[int, list[int]] = {}
    for form in (GREY, RGB565, RGB888) if len(balance) == 3 else (GREY,):
        starts[form] = []
        for share, largest in zip(balance, _LARGEST[form]):
            if (share, largest) not in known:
                known[share, largest] = len(curve)
                curve.extend(_levels(scan, gamma, share, largest))
            starts[form].append(known[share, largest])
    return curve, starts


def _levels(scan: "Scan", gamma: float, share: float, largest: int) -> "array[int]":
    """The levels of the values 0 to `largest`."""
    peak = scan.top_level * share
    # Only 0 is dark, unless there are so few levels that the lowest would be far too bright.
    least = 1 if share > 0 and (scan.bits >= 8 or scan.top_level == 1) else 0
    levels = array("H", range(largest + 1))
    for value in range(1, largest + 1):
        levels[value] = int(peak * (value / largest) ** gamma + 0.5) or least
    if largest == 31:  # painters read six bits of every RGB565 colour, so the sixth must make no difference
        return array("H", (levels[value >> 1] for value in range(64)))
    return levels
