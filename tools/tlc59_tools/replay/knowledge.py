"""A capture starts with the chips in any state. These follow it until it has told what they hold."""

from collections import Counter
from collections.abc import Callable

from ..sim.chips.grayscale_chip import COMMANDS, LATMODE, TMRSTEN, XRFRESH
from ..sim.nets import Violation
from ..sim.panel.display import Display
from .findings import Command, Findings

_FRAME = "a whole frame and its LATGS"
_SHIFT = "a latch after a whole chain's clocks"
_ROW_SHIFT = "a clock for each row of the row register"
_ROW_RESET = "a reset of the row counter"
_FULL_BRIGHTNESS = 63 << 4
_MOST_CLOCKS = 10_000


class Knowledge:
    """Hears each edge just before the models do."""

    def __init__(
        self, display: Display, findings: Findings, rows: int, active_low: bool, start: float
    ) -> None:
        self.awaited = {self._data_awaited}
        self._display, self._findings, self._start, self._scanned = display, findings, start, rows > 1
        self._bits = display.chips.line_bits
        self._clocks = self._clocks_at_lat = self._clocks_at_latch = self._latches = 0
        self._shifts: Counter[int] = Counter()
        self._row_clocks_due, self._reset_level = rows, int(not active_low)
        nets = display.nets
        self._listen("sclk", self._on_sclk)
        self._listen("lat", self._on_lat)
        self._open = "lat" not in nets or (nets["lat"].level and not display.chips.sheet.latches_on_edge)
        if "row_data" in nets:
            self.awaited.add(_ROW_SHIFT)
            self._listen("row_clock", self._on_row_clock)
            self._listen("row_latch" if "row_latch" in nets else "row_clock", self._on_row_latch, 1)
        elif "row_reset" in nets and nets["row_reset"].level != self._reset_level:
            self.awaited.add(_ROW_RESET)
            self._listen("row_reset", lambda level, time: self.awaited.discard(_ROW_RESET))

    _data_awaited = _SHIFT

    def _listen(self, wire: str, listener: Callable[[int, float], None], place: int = 0) -> None:
        if wire in self._display.nets:
            self._display.nets[wire].listeners.insert(place, listener)

    def shows(self, violation: Violation) -> bool:
        """Whether the capture shows this, or it may follow from what came before."""
        if violation.meaning == "stray clock":
            return self._latches > 1
        return violation.part != "Panel" or not self.awaited

    def _on_sclk(self, level: int, time: float) -> None:
        self._clocks += level
        if self._open and self._clocks >= self._bits:
            self.awaited.discard(_SHIFT)

    def _on_lat(self, level: int, time: float) -> None:
        self._open = level and not self._display.chips.sheet.latches_on_edge
        if level:
            self._clocks_at_lat = self._clocks
            if self._clocks >= self._bits:
                self.awaited.discard(_SHIFT)
        else:
            if self._latches and self._clocks > self._clocks_at_latch:
                self._shifts[min(_MOST_CLOCKS, self._clocks - self._clocks_at_latch)] += 1
            self._clocks_at_latch, self._latches = self._clocks, self._latches + 1
            self._findings.latches += 1

    def _on_row_clock(self, level: int, time: float) -> None:
        self._row_clocks_due -= level

    def _on_row_latch(self, level: int, time: float) -> None:
        if level and self._row_clocks_due <= 0:
            self.awaited.discard(_ROW_SHIFT)

    def close(self) -> None:
        for clocks, _ in self._shifts.most_common(1):
            if clocks != self._bits:
                self._findings.usual_shift = clocks, self._bits
        self._findings.awaited = " or ".join(sorted(self.awaited))


class GrayscaleKnowledge(Knowledge):
    """Also lists the commands. Until a WRTFC it infers the function control from them."""

    _data_awaited = _FRAME
    _control_known = False
    _words = 0  # whole WRTGS since the last LATGS
    _first_word_at = 0.0
    _framed = False  # by a LATGS, which resets the address counter

    def shows(self, violation: Violation) -> bool:
        if violation.meaning == "command order":
            return self._latches > 1
        return super().shows(violation) and (violation.symbol != "tH3" or self._control_known)

    def _on_lat(self, level: int, time: float) -> None:
        super()._on_lat(level, time)
        if level:
            return
        edges, word = self._clocks - self._clocks_at_lat, self._display.chips.register & 0xFFFF
        command = Command(time, COMMANDS.get(edges // 2, "invalid"), edges)
        if command.name == "WRTGS":
            command.words = [word]
            if self._clocks >= self._bits:
                self._first_word_at = self._first_word_at if self._words else time
                self._words += 1
        elif command.name == "LATGS":
            self._before_latgs(time)
            command.words = [] if self._display.chips.chips[0].control & LATMODE else [word]
        elif command.name == "WRTFC":
            self._before_wrtfc()
            flags = {"XRFRESH": XRFRESH, "TMRSTEN": TMRSTEN, "LATMODE": LATMODE}
            command.detail = f"BC={word >> 4 & 63}" + "".join(
                f" {name}={int(bool(word & bit))}" for name, bit in flags.items()
            )
        self._findings.add_command(command)

    def _before_wrtfc(self) -> None:
        for chip in self._display.chips.chips:
            chip.writable |= self._latches == 1  # its FCWRTEN came just before the capture
            self._control_known |= chip.writable and self._clocks >= self._bits

    def _before_latgs(self, time: float) -> None:
        chips, words = self._display.chips.chips, self._words
        if not self._control_known and words >= 15:
            self._findings.assumed_control = True
            for chip in chips:  # rows need each frame at once
                chip.control = _FULL_BRIGHTNESS | TMRSTEN | XRFRESH * self._scanned | LATMODE * (words > 15)
        # Fifteen words at the very start may be what is left of sixteen.
        from_idle = self._first_word_at - self._start > 3 * (time - self._first_word_at) / 15
        from_the_top = self._framed or self._control_known or from_idle
        needed = 15 if from_the_top and not chips[0].control & LATMODE else 16
        if _FRAME in self.awaited and words >= needed:
            self.awaited.discard(_FRAME)
            for chip in chips:  # nobody knows where the display period stands, so the frame shows at once
                chip.started &= bool(chip.control & XRFRESH)
        self._framed, self._words = True, 0
