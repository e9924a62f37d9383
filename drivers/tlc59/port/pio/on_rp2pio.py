"""State machines through CircuitPython's rp2pio, which picks them and their DMA channels itself."""

from array import array

import rp2pio

from ..runtime import cpu_hz, holders
from ..validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ..lease import Lease
    from .program import Program


def reserve(
    lease: "Lease", programs: "list[Program]", state_machines: object, dma_channels: object
) -> "list[Machine]":
    if state_machines is not None or dma_channels is not None:
        raise ValueError("CircuitPython picks its own: leave out state_machines= and dma_channels=")
    return [Machine(lease, program, programs) for program in programs]


def sender(machine: "Machine") -> "Any":
    return machine.send


class Machine:
    def __init__(self, lease: "Lease", program: "Program", together: "list[Program]") -> None:
        self.program, self._lease, self._together = program, lease, together
        self.sm: Any = None

    def start(self) -> None:
        program, shifter = self.program, self._together[-1]
        side, lat = program.side, program.lat
        pins = [pin for pin in [side, lat] + program.out if pin]
        # A pair must share a PIO block, and rp2pio refuses a pin that the other block uses.
        # So the first to start names SCLK too, though it never reads it.
        witness = None if program is shifter else shifter.side
        for pin in pins + ([witness] + shifter.out if witness else []):
            pin.release()
        # rp2pio takes every pin in OUT's range. Those that are not ours stay inputs.
        first = program.out and program.out[0].number
        outputs = levels = 0
        for pin in pins:
            if 0 <= pin.number - (first or 0) < program.out_count:
                outputs |= 1 << pin.number - first
                levels |= (pin.inverted ^ (pin is side and program.side_level)) << pin.number - first
        self._words = array("H", program.words)  # rp2pio knows a loaded program by its address
        try:
            self.sm = rp2pio.StateMachine(
                self._words,
                cpu_hz() // program.divider,
                init=array("H", program.prelude),
                first_sideset_pin=side and side.source,
                initial_sideset_pin_state=program.side_level ^ side.inverted if side else 0,
                first_out_pin=program.out[0].source if program.out else None,
                out_pin_count=program.out_count or 1,
                initial_out_pin_state=levels,
                initial_out_pin_direction=outputs,
                first_set_pin=lat and lat.source,
                initial_set_pin_state=lat.inverted if lat else 0,
                jmp_pin=witness and witness.source,
                exclusive_pin_use=len(self._together) == 1,
                auto_pull=True,
                pull_threshold=program.word_bits,
                out_shift_right=False,
                in_shift_right=False,
            )
        except RuntimeError as error:
            raise Unavailable("no free state machine for these pins (%s)" % error)
        except ValueError as error:
            raise Unavailable("a pin that lies among the row pins is in use (%s)" % error)
        self._lease.undo.append(self.stop)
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
