"""State machines through CircuitPython's rp2pio, which picks them and their DMA channels itself."""

from array import array

import rp2pio

from ..runtime import cpu_hz, holders
from ..validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ...bus import Link
    from . import Program


def reserve(link: "Link", programs: "list[Program]", channels_each: int) -> "list[Machine]":
    if link.state_machines is not None or link.dma_channels is not None:
        raise ValueError("CircuitPython picks its own: leave out state_machines= and dma_channels=")
    return [Machine(link, program, len(programs) > 1) for program in programs]


def sender(machine: "Machine") -> "Any":
    return machine.send


class Machine:
    def __init__(self, link: "Link", program: "Program", paired: bool) -> None:
        self.program, self._link, self._paired = program, link, paired
        self.sm: Any = None

    def start(self) -> None:
        program = self.program
        sclk: Any = self._link.sclk
        pins = [program.side] + program.out + ([program.lat] if program.lat else [])
        # A pair must share a PIO block, and rp2pio refuses a pin that the other block uses.
        # So the first to start names SCLK too, though it never reads it.
        witness = self._paired and program.side is not sclk
        for pin in pins + [sclk] * witness:
            pin.release()
        self._words = array("H", program.words)  # rp2pio knows a loaded program by its address
        try:
            self.sm = rp2pio.StateMachine(
                self._words,
                cpu_hz() // program.divider,
                init=array("H", program.prelude),
                first_sideset_pin=program.side.source,
                initial_sideset_pin_state=program.side_level,
                first_out_pin=program.out[0].source if program.out else None,
                out_pin_count=len(program.out) or 1,
                initial_out_pin_state=program.out_levels,
                first_set_pin=program.lat and program.lat.source,
                jmp_pin=sclk.source if witness else None,
                exclusive_pin_use=not self._paired,
                auto_pull=True,
                pull_threshold=program.word_bits,
                out_shift_right=False,
                in_shift_right=False,
            )
        except RuntimeError as error:
            raise Unavailable("no free state machine for these pins (%s)" % error)
        self._link.lease.undo.append(self.stop)
        for pin in pins:
            holders[pin.key] = self

    def job(self, stream: "Any") -> "Any":
        """The stream as rp2pio wants it: the item size sets the width of each transfer."""
        return memoryview(stream).cast("B").cast("H" if self.program.word_bits == 16 else "I")

    def run(self, instructions: "Sequence[int]") -> None:
        """Execute these while the program is paused."""
        try:
            self.sm.stop()
            self.sm.run(array("H", instructions))
            self.sm.restart()
        except BaseException:
            self.sm.restart()  # again if that is what failed
            raise

    def send(self, job: "Any") -> None:
        self.sm.write(job, swap=True)

    def stop(self) -> None:
        sm, self.sm = self.sm, None  # a second deinit() would write outside rp2pio's tables
        if sm:
            sm.deinit()

    deinit = stop  # as the holder of its pins
