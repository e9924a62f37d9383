"""What a Wiring describes, as the drivers' own objects. Making them moves no pin."""

from ..bus.setup import make_link
from ..port.pin_setup import optional
from ..scan.row_setup import selector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..wiring import Wiring


class Parts:
    """`chips` is the number on each line, if the wiring says. `height` is the rows scanned, or 0."""

    def __init__(self, hardware: "Wiring") -> None:
        part, options = hardware._arguments(None, {})
        given = options.get
        self.grayscale: bool = part.MAX_VALUE > 1
        self.wants_dma: bool = given("engine") == "dma"
        self.link = make_link(
            part,
            sin=given("sin"),
            sclk=given("sclk"),
            lat=given("lat"),
            gate=given("gsclk" if self.grayscale else "blank"),
            spi=given("spi"),
            invert=given("invert", ()),
            baudrate=given("baudrate"),
            engine=None if self.wants_dma else given("engine"),  # it only scans
        )
        self.sout = optional("sout", hardware.options.get("sout"))
        self.rows = selector(given("rows"), given("address"), given("rows_active_low", False))
        self.chips: int | None = given("chips")
        self.height = 0
        if self.rows.kind:
            from ..matrix.panel import Panel

            size = hardware.width, hardware.height
            panel = Panel(size, given("order"), self.rows, self.link.lines, self.chips, given("layout"))
            self.chips, self.height = panel.chips, panel.height
