"""The RP2's DMA (RP2040 datasheet, 2.5).

A channel that a state machine paces becomes the source of its feed. Any other does all its transfers at once.
A loop begins a new lap where one word is copied to a channel's read address.
"""

from .absent import NotSimulated
from .memory import Memory
from .pio import Pio, registers
from .pio.feed import Feed

BASE, STRIDE, SIZE = 0x50000000, 0x40, 0x1000
READ, WRITE, COUNT, CTRL = range(4)
# The 16 registers of a channel are these four in four orders. The last of each order starts it.
_ALIASES = [READ, WRITE, COUNT, CTRL, CTRL, READ, WRITE, COUNT]
_ALIASES += [CTRL, COUNT, READ, WRITE, CTRL, WRITE, COUNT, READ]
UNPACED = 63
_MOST_STARTS = 10_000  # with no word for a state machine among them


def ctrl_fields(rp2350: bool) -> dict[str, tuple[int, int]]:
    """Each field of CTRL, by MicroPython's name for it, with its lowest bit and its width."""
    widths = {"enable": 1, "high_pri": 1, "size": 2, "inc_read": 1, "inc_read_rev": int(rp2350)}
    widths |= {"inc_write": 1, "inc_write_rev": int(rp2350), "ring_size": 4, "ring_sel": 1, "chain_to": 4}
    widths |= {"treq_sel": 6, "irq_quiet": 1, "bswap": 1, "sniff_en": 1, "busy": 1}
    fields, low = {}, 0
    for name, width in widths.items():
        if width:
            fields[name], low = (low, width), low + width
    return fields


class Channel:
    def __init__(self, number: int, fields: dict[str, tuple[int, int]]) -> None:
        self.number, self._fields = number, fields
        self.values = [0] * 4
        self.stream: Stream | None = None  # while it is sending to a state machine

    def field(self, name: str) -> int:
        low, width = self._fields[name]
        return self.values[CTRL] >> low & (1 << width) - 1

    def step(self, which: int, count: int) -> int:
        """The read or write address, which then moves on by so many transfers."""
        address = self.values[which]
        if self.field("inc_write" if which else "inc_read"):
            ring = self.field("ring_size") if self.field("ring_sel") == which else 0
            moving = (1 << (ring or 32)) - 1
            self.values[which] = address & ~moving | address + (count << self.field("size")) & moving
        return address


class Stream:
    """Channels that start each other to fill one feed."""

    def __init__(self, dma: "Dma", feed: Feed) -> None:
        self._dma, self.feed = dma, feed
        self.loops = False
        self.sender: Channel | None = None
        self.count = 0  # of the sender's transfers
        self.loaded = False
        self.due: list[Channel] = []  # started, and yet to do anything
        self.members: dict[Channel, None] = {}

    def refill(self) -> None:
        for _ in range(_MOST_STARTS):
            sender = self.sender
            if sender and not sender.field("enable"):
                return
            if sender and self.loaded:
                sender.step(READ, self.count)
                self.sender = sender.stream = None
                self._dma.chain(sender, self.due)
            elif sender:
                width = 1 << sender.field("size")
                view = self._dma.memory.view(sender.values[READ], self.count * width)
                self.feed.load(view, width, bool(sender.field("bswap")))
                self.loaded = True
                if view:
                    return
            elif not self.due:
                self.loops = False
                return
            elif self._dma.redirects(self.due[0]) and not self.feed.begin_lap():
                return
            else:
                self.members[self.due[0]] = None
                self._dma.start(self.due.pop(0), self.due, self.feed)
        raise NotSimulated("DMA that never waits")

    def state(self) -> object:
        return self.sender, self.loaded, *self.due, *(tuple(channel.values) for channel in self.members)


class Dma:
    def __init__(self, memory: Memory, pio: Pio, rp2350: bool) -> None:
        self.memory, self._pio = memory, pio
        self.fields = ctrl_fields(rp2350)
        self.channels = [Channel(number, self.fields) for number in range(16 if rp2350 else 12)]
        self.trigger, self.abort = (0x450, 0x464) if rp2350 else (0x430, 0x444)

    def _register(self, offset: int) -> tuple[Channel, int]:
        number, index = divmod(offset // 4, 16)
        if not 0 <= number < len(self.channels):
            raise NotSimulated(f"DMA register 0x{offset:03X}")
        return self.channels[number], index

    def read(self, offset: int) -> int:
        """A program that looks at CTRL is waiting, so that lets a single transfer finish."""
        if offset == self.abort:
            return 0
        self._pio.catch_up()
        channel, index = self._register(offset)
        which = _ALIASES[index]
        if which == CTRL and channel.stream:
            self._pio.finish(next(it for it in self._pio.machines if it.feed is channel.stream.feed))
        stream, value = channel.stream, channel.values[which]
        sent = stream.feed.at if stream and stream.loaded else 0
        if which == COUNT:
            return stream.count - (sent >> channel.field("size")) if stream else 0
        if which == CTRL:
            return value | bool(stream) << self.fields["busy"][0]
        return value + sent if which == READ else value

    def write(self, offset: int, value: int) -> None:
        chosen = [channel for channel in self.channels if value >> channel.number & 1]
        due: list[Channel] = []
        if offset == self.abort:
            for channel in chosen:
                self._stop(channel)
        elif offset == self.trigger:
            due = chosen
        else:
            self._store(offset, value, due)
        idle = [machine for machine in self._pio.machines if not machine.feed.loops]
        for _ in range(_MOST_STARTS):
            if not due:
                break
            self.start(due.pop(0), due, None)
        else:
            raise NotSimulated("DMA that never waits")
        for machine in idle:
            stream = machine.feed.source
            if isinstance(stream, Stream) and stream.sender and not stream.loaded:
                self._pio.fed(machine)

    def _store(self, offset: int, value: int, due: list[Channel]) -> None:
        channel, index = self._register(offset)
        channel.values[_ALIASES[index]] = value
        if index % 4 == 3 and value:
            due.append(channel)

    def _stop(self, channel: Channel) -> None:
        for machine in self._pio.machines:
            stream = machine.feed.source
            if isinstance(stream, Stream) and (channel is stream.sender or channel in stream.due):
                if not stream.loaded:
                    stream.refill()
                channel.stream = None
                machine.feed.cut_off()

    def redirects(self, channel: Channel) -> bool:
        offset = channel.values[WRITE] - BASE
        return channel.values[COUNT] == 1 and 0 <= offset < 0x400 and _ALIASES[offset // 4 % 16] == READ

    def chain(self, channel: Channel, due: list[Channel]) -> None:
        if channel.field("chain_to") != channel.number:
            due.append(self.channels[channel.field("chain_to")])

    def start(self, channel: Channel, due: list[Channel], feed: Feed | None) -> None:
        """The channels that it starts join `due`. `feed` is the one that is waiting for them."""
        if channel.stream or not channel.field("enable"):
            return
        block, offset = divmod(channel.values[WRITE] - registers.BASE - registers.TXF, registers.STRIDE)
        if 0 <= block < len(self._pio.blocks) and offset < 16:
            self._send(channel, block, offset // 4)
            return
        if channel.field("treq_sel") != UNPACED or channel.field("size") != 2 or channel.field("bswap"):
            raise NotSimulated("DMA of anything but plain words, or paced by anything but PIO,")
        if feed:
            size = (
                4 * channel.values[COUNT] if channel.field("inc_read") and not self._read_ring(channel) else 4
            )
            feed.depends_on(self.memory.view(channel.values[READ], size))
        for _ in range(channel.values[COUNT]):
            value, address = self.memory.read(channel.step(READ, 1)), channel.step(WRITE, 1)
            if 0 <= address - BASE < 0x400:
                self._store(address - BASE, value, due)
            else:
                self.memory.write(address, value)
        self.chain(channel, due)

    def _read_ring(self, channel: Channel) -> bool:
        return bool(channel.field("ring_size") and not channel.field("ring_sel"))

    def _send(self, channel: Channel, block: int, index: int) -> None:
        if channel.field("treq_sel") != 8 * block + index or channel.field("inc_write"):
            raise ValueError("this DMA channel would overrun the FIFO: wrong DREQ, or inc_write is set")
        if not channel.field("inc_read") or self._read_ring(channel):
            raise NotSimulated("DMA to a state machine from a fixed address or a ring")
        feed = self._pio.machines[4 * block + index].feed
        stream = feed.source if isinstance(feed.source, Stream) else Stream(self, feed)
        if stream.sender:
            raise ValueError("two DMA channels are sending to one state machine")
        stream.sender, stream.count, stream.loaded = channel, channel.values[COUNT], False
        stream.loops = channel.field("chain_to") != channel.number
        stream.members[channel] = None
        feed.source = channel.stream = stream
