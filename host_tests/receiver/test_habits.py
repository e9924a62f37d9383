"""Senders that bend the specifications, and networks and sockets that lose things."""

import random
from itertools import cycle

import pytest

from host_tests.receiver.packets import (
    CID,
    LOOPBACK,
    OTHER_CID,
    PUSH,
    TERMINATED,
    MicroPythonPool,
    Screen,
    ddp,
    sacn,
    sacn_sync,
)
from tlc59 import Receiver

SIZE = 3 * 48 * 24  # three DDP packets
FRAMES = [random.Random(seed).randbytes(SIZE) for seed in range(12)]


def numbered(frame, numbers, push=PUSH):
    return [
        ddp(frame[at : at + 1440], at, push * (at + 1440 >= len(frame)), next(numbers))
        for at in range(0, len(frame), 1440)
    ]


def counter(first=1, step=1):
    return cycle([(first - 1 + step * n) % 15 + 1 for n in range(15)])


def test_without_a_push_a_frame_ends_at_its_last_byte_until_a_push_is_seen(rig):
    it, numbers = rig("ddp", 48, 24), counter()
    for frame in FRAMES[:3]:
        assert it.feed(*numbered(frame, numbers, 0), after=0.03) == [frame]
    assert it.feed(ddp()) == []  # the frame that it pushes is up already
    assert it.feed(*numbered(FRAMES[3], numbers, 0)) + it.feed(after=1) == []
    assert it.feed(ddp()) == [FRAMES[3]]
    shown = [it.feed(*numbered(frame, numbers, 0), after=0.03) for frame in FRAMES[4:9]]
    assert shown[2:] == [[frame] for frame in FRAMES[6:9]]  # it has stopped pushing


@pytest.mark.parametrize("push", [0, PUSH])
@pytest.mark.parametrize("pixels", [1153, 1440, 3000])
def test_what_fits_of_a_larger_picture_is_shown(rig, push, pixels):
    it, numbers = rig("ddp", 48, 24), counter()
    for frame in FRAMES[:4]:
        assert it.feed(*numbered(frame + bytes(3 * pixels - SIZE), numbers, push), after=0.03) == [frame]
    assert it.receiver.dropped == 0


def test_if_the_last_packet_is_always_lost_the_rest_is_shown(rig):
    it, numbers = rig("ddp", 48, 24), counter()
    for frame in FRAMES[:3]:
        assert it.feed(*numbered(frame, numbers)[:2]) + it.feed(after=0.06) == [
            frame[:2880] + bytes(SIZE - 2880)
        ]


@pytest.mark.parametrize("step", range(15))
@pytest.mark.parametrize("size", [(4, 2), (48, 24)])
def test_no_frame_is_lost_to_a_counter_that_jumps(rig, step, size):
    it, numbers = rig("ddp", *size), counter(step=step)
    frames = [frame[: 3 * size[0] * size[1]] for frame in FRAMES]
    assert [it.feed(*numbered(frame, numbers), after=0.02) for frame in frames] == [
        [frame] for frame in frames
    ]


@pytest.mark.parametrize("lag", range(15))
def test_two_senders_are_both_shown(rig, lag):
    it, senders = rig("ddp", 48, 24), cycle((counter(), counter(15 - lag)))
    for frame in FRAMES:
        assert it.feed(*numbered(frame, next(senders)), after=0.01) == [frame]


@pytest.mark.parametrize("first", range(6, 9))
@pytest.mark.parametrize("lost", [*range(1, 15), 16, 20])
def test_a_burst_of_lost_packets_tears_no_frame_and_costs_no_whole_one(rig, first, lost):
    it, numbers, gone = rig("ddp", 48, 24), counter(), range(first, first + lost)
    for index, frame in enumerate(FRAMES):
        packets = [it for at, it in enumerate(numbered(frame, numbers), 3 * index) if at not in gone]
        assert it.feed(*packets, after=0.02) == [frame] * (len(packets) == 3)


@pytest.mark.parametrize("order", ["0012", "0112", "0122", "001122", "0102", "01112"])
@pytest.mark.parametrize("numbers", [counter, lambda: cycle([0])])
def test_a_packet_that_comes_twice_costs_no_frame(rig, order, numbers):
    it, numbers = rig("ddp", 48, 24), numbers()
    for frame in FRAMES[:2]:
        assert it.feed(*numbered(frame, numbers), after=0.02) == [frame]
    for frame in FRAMES[2:]:
        packets = numbered(frame, numbers)
        assert it.feed(*(packets[int(at)] for at in order), after=0.02) == [frame]
    assert "lost" not in (it.receiver.drop_reason or "")


@pytest.mark.parametrize("size", [(32, 16), (48, 24), (128, 64)])
def test_one_packet_may_hold_a_whole_frame(rig, size):
    it, frame = rig("ddp", *size), random.Random(1).randbytes(3 * size[0] * size[1])
    assert (it.feed(ddp(frame)), it.receiver.dropped) == ([frame], 0)


def test_absolute_channel_numbers_are_explained(rig):
    it = rig("ddp", 4, 2)
    assert it.feed(ddp(bytes(24), 3000)) == [] and "past the panel's end" in it.receiver.drop_reason


def test_each_universe_has_its_own_source_and_priority(rig):
    it = rig("sacn", 2, 1, universe_size=3)
    assert it.feed(sacn(b"abc", 1), sacn(b"def", 2, cid=OTHER_CID)) == [b"abcdef"]
    assert it.feed(sacn(b"top", 1, cid=OTHER_CID, priority=101), sacn(b"ghi", 2, 1, cid=OTHER_CID)) == [
        b"topghi"
    ]
    assert it.feed(sacn(b"low", 1, 1), sacn(b"two", 2, 1, cid=CID)) + it.feed(after=0.1) == []
    assert "another sACN source" in it.receiver.drop_reason
    it.feed(sacn(b"end", 1, 1, cid=OTHER_CID, priority=101, options=TERMINATED))
    assert it.feed(sacn(b"low", 1, 2), sacn(b"jkl", 2, 2, cid=OTHER_CID)) == [b"lowjkl"]


@pytest.mark.parametrize("sync", [0, 7])
def test_a_source_that_starts_again_is_shown_at_once(rig, sync):
    it = rig("sacn", 1, 1)
    for run in range(2):
        for n in range(10):
            frame = bytes([run, n, 0])
            packets = [sacn(frame, 1, n, sync)] + [sacn_sync(sync, n)] * bool(sync)
            assert it.feed(*packets, after=0.025 if n else 0.5) == [frame]


def test_a_wrong_universe_is_explained(rig):
    it = rig("sacn", universe=3)
    it.feed(sacn(b"abc", 1))
    assert "not for universes 3 to 6" in it.receiver.drop_reason


class Esp32Pool(MicroPythonPool):
    """As its modsocket.c: after an empty datagram, every read of that socket gives nothing."""

    def socket(self, family, kind):
        self.ended = False
        return self

    def _next(self, room):
        packet = b"" if self.ended else super()._next(room)
        self.ended = not packet
        return packet

    def readinto(self, buffer):
        return 0 if self.ended else super().readinto(buffer)


@pytest.mark.parametrize("allow", [None, [LOOPBACK]])
def test_an_empty_datagram_does_not_end_an_esp32s_listening(allow):
    pool, screen = Esp32Pool(), Screen(1, 1)
    receiver = Receiver(screen, host=LOOPBACK, pool=pool, allow=allow)
    for packet in (b"", ddp(b"abc")):
        pool.waiting.append(packet)
        receiver.poll()
    assert screen.shown == [b"abc"]


def _universes(frame, size, sequence, padding=b""):
    starts = range(0, len(frame), size)
    return [sacn(frame[at : at + size] + padding, 1 + at // size, sequence) for at in starts]


def test_a_sender_that_fills_all_512_channels_is_refused_until_the_size_is_given(rig):
    red, blue = b"\xff\0\0" * 512, b"\0\0\xff" * 512
    guessing = rig("sacn")
    assert guessing.feed(*_universes(red, 512, 1), *_universes(blue, 512, 2)) == []
    assert guessing.feed(after=0.1) == [] and "universe_size=512" in guessing.receiver.drop_reason
    assert rig("sacn", universe_size=512).feed(*_universes(red, 512, 1)) == [red]


def test_a_sender_that_pads_510_channels_with_zeros_needs_no_size(rig):
    white = b"\xff" * 1536
    assert rig("sacn").feed(*_universes(white, 510, 1, b"\0\0")) == [white]
