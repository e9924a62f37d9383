"""The PIO's scan of a part that counts clocks."""

from . import PioScan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....scan import Control


class PioBursts(PioScan):
    """Each row gets a counted burst while the next is shifted."""

    control: "Control"

    def show(self, frame: bytearray, unit: int) -> None:
        self.control.stamp(frame, unit)
        self._play()
