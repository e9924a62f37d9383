"""What a Wiring describes, as the drivers' own objects. Making them moves no pin."""

from ..engines.link_setup import choose_engine, make_link
from ..port.pins_setup import optional
from ..scan.request_setup import make_selector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..engines import Link
    from ..wiring import Wiring


class Hookup:
    """`chips` is the number on each line, if the wiring says. `height` is the rows scanned, or 0."""

    def __init__(self, hardware: "Wiring") -> None:
        self._part, self._options = hardware._for(None)
        given = self._options.get
        self.grayscale = self._part.GATE == "gsclk"
        self.wants_dma: bool = given("engine") == "dma"
        self.link = self.link_at(given("baudrate"))
        self.chip_bits = self._part.FORMAT(self.link, 1).chip_clocks  # of its shift register
        self.sout = optional("sout", hardware.options.get("sout"))
        self.rows = make_selector(
            given("rows"), given("address"), given("scan"), given("rows_active_low", False)
        )
        self.chips: int | None = given("chips")
        self.height = 0
        if self.rows.kind:
            from ..matrix.layout.panel_setup import Panel

            size, lines = (hardware.width, hardware.height), self.link.lines
            panel = Panel(
                self._part, size, given("order"), given("layout"), self.rows, given("scan"), lines, self.chips
            )
            self.chips, self.height = panel.chips, panel.height

    def link_at(self, baudrate: "int | None") -> "Link":
        given = self._options.get
        pins = given("sin"), given("sclk"), given("lat"), given("blank"), given("gsclk")
        link = make_link(self._part, *pins, given("spi"), given("invert", ()), baudrate)
        choose_engine(link, None if self.wants_dma else given("engine"))  # that only scans
        return link
