"""A picture on a panel: canvas, then tone, then layout, then a scan."""

from ..port.heap import Construction
from ..port.validate import number
from .canvas import Canvas
from .layout import Layout as Layout

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Coroutine, Iterable, Iterator, Sequence
    from typing import Any, TypeVar

    from _typeshed import ReadableBuffer
    from typing_extensions import Unpack

    from ..chain import Chain
    from ..options import MatrixOptions
    from ..port.dark import Dark
    from .foreign import Image
    from .frame_file import Picture

    Self = TypeVar("Self", bound="Matrix")


class Matrix(Canvas):
    """Pixels are 0 to 255, or RGB565 with `order`. Nothing changes on the panel before `show()`."""

    def __init__(
        self, part: "type[Chain]", width: int, height: int, **options: "Unpack[MatrixOptions]"
    ) -> None:
        try:
            with Construction():
                self._from_blueprint(part, width, height, options)
        except MemoryError:
            with Construction():
                from .refusal_setup import explain

                message = explain(part, width, height, dict(options), hasattr(self, "buffer"))
            raise ValueError(message)
        self._tone.paint_with(self._tone.painter.quickest())

    def _from_blueprint(self, part: "type[Chain]", width: int, height: int, options: "MatrixOptions") -> None:
        from .setup import Blueprint

        blueprint = Blueprint(part, width, height, options)
        try:
            with Construction():
                super().__init__(width, height, blueprint.order)
            tone = blueprint.build()
            scan = tone.scan
            self.bits, self.chips = scan.bits, blueprint.panel.chips
            self.chain: Any = getattr(scan, "chain", None)
            self._link = self.chain._link if self.chain else blueprint.link
            self.engine = str(self._link.engine)
            self.fallback_reason: str | None = self._link.fallback_reason
            self._tone, self._scan = tone, scan
        except BaseException:
            blueprint.close()
            raise

    def show(self, frame: "ReadableBuffer | Image | None" = None) -> None:
        """The canvas, or RGB888 or grey bytes, or a Pillow image, replaces the last picture."""
        self._tone.show(self.buffer if frame is None else self._checked(frame))

    def _checked(self, frame: "Any") -> "Any":
        kind, count = type(frame), self.width * self.height
        if kind is not bytes and kind is not bytearray and (kind is not memoryview or hasattr(frame, "ndim")):
            from .foreign import as_bytes

            frame = as_bytes(frame, self.width, self.height)
        if len(frame) != count and len(frame) != 3 * count:
            raise ValueError(
                "a frame of %dx%d takes %d bytes, or %d in grey, not %d"
                % (self.width, self.height, 3 * count, count, len(frame))
            )
        return frame

    def load(self, path: str) -> "Picture":
        """A frame file's first picture, in the canvas's format, for `blit()`."""
        from .frame_file import first_picture

        return first_picture(path, bool(self.order))

    def wait(self) -> None:
        """Return when the last `show()` has reached the LEDs."""
        self._scan.lease.check()
        self._scan.wait()

    def wait_async(self) -> "Coroutine[Any, Any, None]":
        from ..port.tasks import pausing

        return pausing(self._waiting())

    def _waiting(self) -> "Iterator[int]":
        while True:
            self._scan.lease.check()
            yield -(-self._scan.lag_us // 1000)
            if self._scan.lease.open and self._scan.swapped():
                return

    def refresh(self, seconds: float = 0) -> None:
        """Keep the picture up for so long. Where nothing scans in the background this does, at least once."""
        self._scan.lease.check()
        self._scan.refresh(0 if type(seconds) is int and not seconds else number("seconds", seconds, 0, 1e9))

    def run(self) -> "Coroutine[Any, Any, None]":
        """`refresh()` as an asyncio task, until `deinit()`."""
        from ..port.tasks import pausing

        return pausing(self._running())

    def _running(self) -> "Iterator[int]":
        self._scan.lease.check()
        while self._scan.lease.open:
            yield self._scan.step()

    def dark(self) -> "Dark":
        """`with matrix.dark():` keeps every LED off, even if the clocks stop; then the picture is back."""
        return self._scan.dark

    @property
    def brightness(self) -> float:
        """0.0 to 1.0, from the next `show()`."""
        return self._tone.brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._scan.lease.check()
        value = number("brightness", value, 0, 1)
        if 0 < value < 1:
            self._scan.will_dim()
        self._tone.set_brightness(value)

    @property
    def chip_brightness(self) -> "Sequence[int]":
        """Each chip's current, line 0's first. Empty for a part that cannot set its own."""
        control = self._scan.control
        return control.chip_brightness if control else ()

    @chip_brightness.setter
    def chip_brightness(self, levels: "Iterable[int]") -> None:
        from .currents import set_chip_brightness

        set_chip_brightness(self._tone, self.buffer, levels)

    @property
    def refresh_rate(self) -> "float | None":
        """How many times a second each row is lit; None where the light is steady."""
        return self._scan.measured_rate()

    @property
    def current_ma(self) -> float:
        """An estimate of the LEDs' mean current for the picture last shown."""
        return self._tone.current_ma() if self._scan.lease.open else 0.0

    @property
    def paint_fallback_reason(self) -> "str | None":
        """Why plain Python paints for `show()`, which is slow; None if something quicker does."""
        return self._tone.painter.fallback_reason

    def deinit(self) -> None:
        """Go dark and give everything back. Safe to repeat."""
        self._scan.lease.close()

    def __enter__(self: "Self") -> "Self":
        self._scan.lease.check()
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()
