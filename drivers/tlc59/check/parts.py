"""What a Wiring describes, as the drivers' own objects. Making them moves no pin."""

from ..engines.setup import make_link
from ..port.setup import optional
from ..scan.setup import make_selector
from ..setup import OF_EVERY_CHAIN, OF_EVERY_MATRIX

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..wiring import Wiring


class Parts:
    """`chips` is the number on each line, if the wiring says. `height` is the rows scanned, or 0."""

    def __init__(self, hardware: "Wiring") -> None:
        part, options = hardware._arguments(None, {})
        arguments = self.arguments = dict(OF_EVERY_CHAIN, chips=None, **OF_EVERY_MATRIX)
        arguments.update(part.ARGUMENTS)
        arguments.update(options)
        self.grayscale = part.COUNTS_CLOCKS
        self.wants_dma: bool = arguments["engine"] == "dma"
        if self.wants_dma:  # it only scans
            arguments["engine"] = None
        self.link = make_link(part, arguments)
        self.sout = optional("sout", hardware.options.get("sout"))
        self.rows = make_selector(arguments)
        self.chips: int | None = arguments["chips"]
        self.height = 0
        if self.rows.kind:
            from ..matrix.layout.setup import Panel

            panel = Panel((hardware.width, hardware.height), arguments, self.rows, self.link.lines)
            self.chips, self.height = panel.chips, panel.height
