"""`with matrix.dark():`. Until the block ends, pictures are painted in a frame that the scan never sees."""

from .tone import WHOLE_SHARE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .tone import Tone


class Dark:
    def __init__(self, tone: "Tone", canvas: bytearray) -> None:
        self._tone, self._canvas = tone, canvas
        self._depth = 0  # of the blocks that this one object has open

    def back(self) -> bytearray:
        return self._held

    def show(self, frame: bytearray, unit: int) -> None:
        self._share, self._cut = self._tone.painter.share, self._tone.painter.cut

    def __enter__(self) -> None:
        tone, scan = self._tone, self._tone.scan
        scan.lease.check()
        dark = self._dark = tone.screen if isinstance(tone.screen, Dark) else self
        if dark._depth == 0:
            self._held = bytearray(tone.frame if tone.unit else scan.back())
            self.show(self._held, tone.unit)
        try:
            dark._depth += 1
            if dark._depth == 1:
                tone.use(self)
                tone.frame = self._held
            # A frame counts as shown while the last slot of the one before still shines, so it takes two.
            for _ in range(2):
                frame = scan.back()
                tone.painter.paint(self._canvas, frame, 0, WHOLE_SHARE)
                scan.show(frame, tone.unit or scan.max_unit)
                scan.wait()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *exception: object) -> None:
        tone, dark = self._tone, self._dark
        # With no jump in these two lines, a Ctrl-C cannot leave the matrix dark for good.
        dark._depth -= 1
        tone.use((tone.scan, dark)[dark._depth > 0])
        if dark._depth or not tone.scan.lease.open:
            return
        show_again(tone, self._canvas, dark._held, dark._share, dark._cut)


def show_again(tone: "Tone", canvas: bytearray, frame: bytearray, share: int, cut: int) -> None:
    """Show a frame that was painted with this share and cut, as near to the present settings as can be.

    Only pixels can be painted anew, so that needs a canvas which still holds the frame's picture.
    """
    if tone.paint_again() or not tone.unit:
        return
    back = tone.scan.back()
    if back is frame:
        frame = bytearray(frame)
    back[:] = frame
    tone.painter.paint(canvas, back, share, cut)
    if back == frame:
        tone.show(canvas)
    else:
        back[:] = frame
        tone.painter.forget()
        tone.present(back)
