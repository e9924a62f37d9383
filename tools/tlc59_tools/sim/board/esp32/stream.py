"""Plays a list of descriptors to the pads, a sample at a time, behind the program's back."""

import functools
import math
from collections import deque
from collections.abc import Callable, Hashable
from typing import NamedTuple

from ...nets import Net, Plane
from ...timeline import Background, Timeline
from .gpio import Gpio
from .memory import Descriptor, Memory
from .registers import SetupError

_FIFO_BYTES = 256  # I2S's 64 words; the S3's is no deeper


class Format(NamedTuple):
    bits: int
    first_signal: int
    sample_ns: float
    halves_swapped: bool = False  # the upper 16 bits of each word come out first


class _Shape(NamedTuple):
    """Which bits of a sample reach a chain, so that many clocks can be handed to it at once."""

    clock: int  # a mask; 0 if there is none
    idle: int
    data: tuple[tuple[int, bool], ...]  # each SIN's bit, and whether the matrix inverts it


class _Samples:
    """One buffer, cut where something changes."""

    def __init__(self, data: bytes, bits: int, halves_swapped: bool, shape: _Shape) -> None:
        if halves_swapped:
            halves = memoryview(data).cast("H").tolist()
            halves[::2], halves[1::2] = halves[1::2], halves[::2]
            data = b"".join(half.to_bytes(2, "little") for half in halves)
        self.values: list[int] = memoryview(data).cast("H" if bits == 16 else "B").tolist()
        self._shape = shape
        self._steps: dict[int, tuple[int, int, int]] = {}

    def step(self, at: int) -> tuple[int, int, int]:
        """The next sample that differs; and how many whole clocks start here, with their data."""
        if at not in self._steps:
            values, after = self.values, at + 1
            while after < len(values) and values[after] == values[at]:
                after += 1
            self._steps[at] = after, *self._clocks(at)
        return self._steps[at]

    def _clocks(self, start: int) -> tuple[int, int]:
        values, (clock, idle, data) = self.values, self._shape
        steady = ~sum(1 << bit for bit, _ in data)
        at, value = start, 0
        while (
            clock
            and at + 2 < len(values)
            and values[at] & clock == idle == values[at + 2] & clock
            and values[at + 1] == values[at] ^ clock
            and not (values[at] ^ values[start]) & steady
        ):
            for bit, inverted in reversed(data):
                value = value << 1 | values[at] >> bit & 1 ^ inverted
            at += 2
        return (at - start) // 2, value


_samples = functools.lru_cache(maxsize=256)(_Samples)


class Stream(Background):
    """The DMA reads a FIFO's worth ahead of the pins, and each descriptor one ahead of its data."""

    def __init__(self, timeline: Timeline, memory: Memory, gpio: Gpio) -> None:
        self._timeline, self._memory, self._gpio = timeline, memory, gpio
        self._queue: deque[Descriptor] = deque()  # the one that plays, and those fetched after it
        self._sample = 0

    @property
    def running(self) -> bool:
        return bool(self._queue)

    def start(self, address: int, form: Format, checks_owner: bool, on_eof: Callable[[int], None]) -> None:
        self._format, self._checks_owner, self._on_eof = form, checks_owner, on_eof
        self._start, self._at = self._timeline.now, 0
        self._lap: dict[int, bytes | None] = {}  # what each descriptor played; None if that changed meanwhile
        self._last_lap = self._lap
        self._in_fifo = 0  # how many of the queue have been read to their end
        self._queue.extend(filter(None, [self._fetch(address)]))
        self._read_ahead()
        self._timeline.background = self
        self._timeline.disturb()

    def stop(self) -> None:
        """The signals stay as they are."""
        self._queue.clear()
        self._timeline.background = None
        self._timeline.disturb()

    def postpone(self, ns: float) -> None:
        self._start += ns

    def clear(self) -> None:
        self.stop()
        self._sample = self._gpio.signals = 0
        for pad, route in self._gpio.routes():
            pad.take(route, int(route.inverted))

    def _fetch(self, address: int) -> Descriptor | None:
        descriptor = self._memory.descriptor(address) if address else None
        if descriptor and self._checks_owner and not descriptor.owned:
            raise SetupError(f"the descriptor at 0x{address:08X} is not DMA's to read")
        return descriptor

    def _read_ahead(self) -> None:
        queue, reach = self._queue, _FIFO_BYTES + self._at * self._format.bits // 8
        index = 0
        while index < len(queue):
            if index + 1 == len(queue):
                queue.extend(filter(None, [self._fetch(queue[index].next)]))
            reach -= len(queue[index].data)
            if reach < 0:
                return
            if index == self._in_fifo:
                self._in_fifo += 1
                queue[index] = queue[index]._replace(data=memoryview(bytes(queue[index].data)))
                if queue[index].eof:
                    self._on_eof(queue[index].address)
            index += 1

    def _lines(self) -> list[tuple[int, bool, Net]]:
        first, bits = self._format.first_signal, self._format.bits
        routes = [(route.signal - first, route.inverted, pad.net) for pad, route in self._gpio.routes()]
        return [line for line in routes if 0 <= line[0] < bits]

    def run(self, until: float, stop_at_cycle: bool) -> float:
        form, lines = self._format, self._lines()
        while self._queue:
            count = len(self._queue[0].data) * 8 // form.bits
            due = math.ceil((until - self._start) / form.sample_ns - 1e-6)
            if due > self._at:
                self._play(self._queue[0], lines, min(count, due))
                self._read_ahead()
            if due <= count:
                break
            self._start, self._at = self._start + count * form.sample_ns, 0
            if self._advance() and stop_at_cycle:
                return self._start
        return until

    def _advance(self) -> bool:
        """Whether the list has come round."""
        self._queue.popleft()
        self._in_fifo -= 1
        if not self._queue:
            self.stop()
            return False
        again = self._queue[0].address in self._lap
        if again:
            self._last_lap, self._lap = self._lap, {}
        return again

    def _play(self, descriptor: Descriptor, lines: list[tuple[int, bool, Net]], stop: int) -> None:
        form = self._format
        sins = [line for line in lines if line[2].feeds_chain]
        bit, idle, sclk = next((line for line in lines if line[2].shifter), (0, False, None))
        low = int(sclk.inverted != idle) << bit if sclk else 0
        shape = _Shape(1 << bit if sclk and sins else 0, low, tuple(line[:2] for line in sins))
        played = bytes(descriptor.data)
        if self._lap.setdefault(descriptor.address, played) != played:
            self._lap[descriptor.address] = None
        samples = _samples(played, form.bits, form.halves_swapped, shape)
        nets, data = tuple(line[2] for line in sins), sum(1 << line[0] for line in sins)
        at, tick, sample = self._at, form.sample_ns, self._sample
        while at < stop:
            time, moved = self._start + at * tick, sample ^ samples.values[at]
            sample ^= moved
            for bit, inverted, net in lines:
                if moved >> bit & 1:
                    net.drive(sample >> bit & 1 ^ inverted, time)
            after, clocks, value = samples.step(at)
            if sclk and clocks and at + 2 * clocks < stop:
                sclk.shift_plane(Plane(nets, value, clocks, time, tick, tick, idle=int(sclk.inverted)))
                after = at + 2 * clocks
                sample = sample & ~data | samples.values[after - 1] & data
            at = after
        self._at, self._sample = stop, sample
        self._gpio.signals = sample << form.first_signal

    def state(self) -> Hashable:
        """Like no other, unless the ring that memory now holds is the one that has just been played."""
        held = self._queue
        if not held or any(it != self._fetch(it.address) for it in held):
            return object()
        ring: dict[int, bytes] = {}
        descriptor: Descriptor | None = held[0]
        while descriptor and descriptor.address not in ring:
            ring[descriptor.address] = bytes(descriptor.data)
            descriptor = self._fetch(descriptor.next)
        coming = tuple(ring.items())
        if descriptor != held[0] or coming != tuple(self._last_lap.items())[-len(coming) :]:
            return object()
        return self._at, self._sample, tuple(self._lines()), coming
