"""State machines through CircuitPython's rp2pio, which picks them and their DMA channels itself."""

from array import array

import rp2pio

from ...port.runtime import cpu_hz, holders, load, mcu, version
from ...port.validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from ...port.pins import Pin
    from .. import Link, Stream
    from .program_setup import Program


class Team:
    COPIES_PIECES = TAKES_GAPS = True
    FREEZES_PINS = False

    def __init__(self, link: "Link", programs: "list[Program]") -> None:
        if link.state_machines is not None or link.dma_channels is not None:
            raise ValueError("CircuitPython picks its own: leave out state_machines= and dma_channels=")
        if len(programs) > 1 and version() < (9, 2):  # a stale interrupt could restart a looping write
            raise Unavailable("a scan needs CircuitPython 9.2 or later, not %d.%d" % version())
        self._link = link
        self.machines = [Machine(program) for program in programs]

    def start(self) -> None:
        """The programs then wait for their first data."""
        # The first one sets the block's GPIO base, on an RP2350.
        team = sorted(self.machines, key=lambda machine: -max([pin.number for pin in machine.pins]))
        pins = [pin for machine in team for pin in machine.pins]
        for pin in pins:
            pin.release()
        for machine in team:
            self._link.lease.undo.append(machine.stop)
        _place(team, pins, self._link.lat)
        for machine in team:
            for pin in machine.pins:
                holders[pin.key] = machine
        if load("memorymap"):
            _strengthen(pins)


def _strengthen(pins: "list[Any]") -> None:
    """rp2pio sets its pins to 2 mA, which is too weak for a ribbon cable. This gives them the usual 4."""
    first_pad = 0x40038004 if mcu() == "RP2350" else 0x4001C004
    for pin in pins:
        pad = load("memorymap").AddressRange(start=first_pad + 4 * pin.number, length=4)
        pad[0:4] = (int.from_bytes(pad[0:4], "little") & ~0x30 | 0x10).to_bytes(4, "little")


def _place(team: "list[Machine]", pins: "list[Any]", lat: "Pin | None") -> None:
    """Get them all into one PIO block.

    rp2pio cannot be told a block, but it refuses a pin that another block has. So each names LAT, and
    while that is refused, idle machines fill up the block that it tries first.
    """
    fillers: list[Any] = []
    idle = array("H", [0x80A0] * min([len(machine.words) for machine in team]))  # pull block
    try:
        for machine in team[1:]:  # alone first, as one that may share LAT may take anyone's pins
            machine.load(pins, lat, True)
            machine.stop()
        while True:
            try:
                for machine in team:
                    machine.load(pins, lat, machine is team[0])
                return
            except RuntimeError:
                for machine in team:
                    machine.stop()
                fillers.append(rp2pio.StateMachine(idle, 0))
    except RuntimeError:
        raise Unavailable("no PIO block has room and %d free state machines" % len(team))
    except ValueError as error:
        raise Unavailable("%s; rp2pio needs its own pins, and all between the row pins" % error)
    finally:
        for filler in fillers:
            filler.deinit()


class Machine:
    """Keeps nothing of its program's class, so that the module can leave RAM before the pins move."""

    def __init__(self, program: "Program") -> None:
        self.word_bits = program.word_bits
        self.words = array("H", program.words)  # before 10.3, rp2pio knows a loaded program by its address
        self.pins: list[Any] = program.pins
        self.sm: Any = None
        self._hz, self._prelude = cpu_hz() // program.divider, array("H", program.prelude)
        self._side, self._side_level = program.side, program.side_level
        self._first_out, self._out_count = program.out[0] if program.out else None, program.out_count

    def load(self, pins: "list[Any]", lat: "Pin | None", alone: bool) -> None:
        side, out = self._side, self._first_out
        first = out.number if out else 0
        # The last machine to name a pin sets it up, or from 10.3 the first, so all must agree.
        # Of the pins in OUT's range, those that are not the team's stay inputs.
        outputs = levels = 0
        for pin in pins:
            if 0 <= pin.number - first < self._out_count:
                outputs |= 1 << pin.number - first
                levels |= pin.inverted << pin.number - first
        self.sm = rp2pio.StateMachine(
            self.words,
            self._hz,
            init=self._prelude,
            first_sideset_pin=side.source if side else None,
            initial_sideset_pin_state=self._side_level ^ side.inverted if side else 0,
            first_out_pin=out.source if out else None,
            out_pin_count=self._out_count or 1,
            initial_out_pin_state=levels,
            initial_out_pin_direction=outputs,
            first_set_pin=lat.source if lat else None,
            initial_set_pin_state=lat.inverted if lat else 0,
            exclusive_pin_use=alone,
            auto_pull=True,
            pull_threshold=self.word_bits,
            out_shift_right=False,
            in_shift_right=False,
        )

    def job(self, stream: "Stream") -> object:
        """The stream as rp2pio wants it: the item size sets the width of each transfer."""
        return memoryview(stream).cast("B").cast("H" if self.word_bits == 16 else "I")

    def run(self, instructions: "Sequence[int]") -> None:
        try:
            self.sm.stop()
            self.sm.run(instructions if type(instructions) is array else array("H", instructions))
            self.sm.restart()
        except BaseException:
            self.sm.restart()  # again if that is what failed
            raise

    def runner(self, instructions: "array[int]") -> "Callable[[], None]":
        return lambda: self.run(instructions)

    def sender(self) -> "Callable[[Any], None]":
        return lambda job: self.sm.write(job, swap=True)

    def loop(self, frame: "Any", pieces: "Sequence[range]", count: int) -> "Loop":
        return Loop(self, frame, pieces, min(count, 2))

    def stop(self) -> None:
        sm, self.sm = self.sm, None  # a second deinit() would write outside rp2pio's tables
        if sm:
            sm.deinit()

    deinit = stop  # as the holder of its pins


class _Slicer:
    def __getitem__(self, key: slice) -> slice:
        return key


_WHOLE = _Slicer()[:]  # writing `[:]` allocates, and slice() cannot be called here


class Loop:
    """A background write loops one buffer and no list. So the buffers are either the frames, if those are
    played whole, or copies of one frame's pieces, end to end.
    """

    def __init__(self, machine: Machine, frame: "Any", pieces: "Sequence[range]", count: int) -> None:
        self._machine, self._swap = machine, machine.word_bits == 16
        self._latest, self._resting = 0, False
        source, size = memoryview(frame).cast("B"), sum(map(len, pieces))
        self.waits = whole = size == len(source) and not pieces[0].start
        self._frames = [frame] + [bytearray(frame) if whole else frame for _ in range(count - 1)]
        self._buffers: list[object] = []
        self._copies: list[list[tuple[memoryview, memoryview]]] = []  # each to, and from
        for each in self._frames:
            buffer, copies, at = memoryview(each if whole else bytearray(size)), [], 0
            for piece in () if whole else pieces:
                copies.append((buffer[at : at + len(piece)], source[piece.start : piece.stop]))
                at += len(piece)
            self._buffers.append(machine.job(buffer))
            self._copies.append(copies)

    def start(self) -> None:
        self._sm = self._machine.sm
        self._copy(self._latest)
        try:
            self.resume()
        except OSError:
            raise Unavailable("no free DMA channel")

    def back(self) -> "Any":
        return self._frames[self._latest - 1]

    def _copy(self, index: int) -> None:
        for target, source in self._copies[index]:
            target[_WHOLE] = source

    def play(self) -> None:
        while self._sm.pending:  # until then the other buffer still plays
            pass
        back = (self._latest + 1) % len(self._frames)
        self._copy(back)
        if back != self._latest and not self._resting:
            self._sm.background_write(loop=self._buffers[back], swap=self._swap)
        self._latest = back

    def swapped(self) -> bool:
        return not self._sm.pending

    def rest(self) -> None:
        if not self._resting:  # only another write ends a loop at its end
            self._resting = True
            self._sm.background_write(self._buffers[self._latest], swap=self._swap)

    def resting(self) -> bool:
        return not self._sm.writing

    def resume(self) -> None:
        self._resting = False
        self._sm.background_write(loop=self._buffers[self._latest], swap=self._swap)
