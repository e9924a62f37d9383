"""Painting a frame that has several layers."""

from . import Painter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import Bytes


class LayerPainter(Painter):
    def __init__(self, painters: "list[Painter]") -> None:
        self._painters, self.job = painters, painters[0].job
        self._loops, self.fallback_reason = painters[0]._loops, painters[0].fallback_reason
        self.share = self.cut = -1

    def paint(self, pixels: "Bytes", frame: bytearray, share: int, cut: int) -> None:
        self.share, self.cut = share, cut
        for painter in self._painters:
            painter.paint(pixels, frame, share, cut)

    def weigh(self, frame: bytearray, masks: "bytes | None" = None) -> int:
        total = 0
        for painter in self._painters:
            total += painter.weigh(frame, masks)
        return total
