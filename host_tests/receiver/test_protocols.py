"""What each packet does to the frames shown, with both kinds of socket."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tests.receiver.packets import (
    FORCE_SYNC,
    LOOPBACK,
    OTHER_CID,
    PREVIEW,
    PUSH,
    QUERY,
    REPLY,
    STORAGE,
    TERMINATED,
    TIMECODE,
    CircuitPythonPool,
    Screen,
    ddp,
    packets_of,
    sacn,
    sacn_sync,
)
from tlc59 import Receiver

SIZE = 3 * 32 * 16
A, B, C = (random.Random(seed).randbytes(SIZE) for seed in range(3))
BLACK = bytes(SIZE)
both_protocols = pytest.mark.parametrize("protocol", ["ddp", "sacn"])


def changed(packet, at, value):
    return packet[:at] + bytes([value]) + packet[at + 1 :]


def universes(frame, sequence, **fields):
    return [sacn(frame[at : at + 510], 1 + at // 510, sequence, **fields) for at in range(0, SIZE, 510)]


@both_protocols
def test_a_frame_is_shown_when_its_last_packet_comes(rig, protocol):
    it = rig(protocol)
    *first, last = packets_of(protocol, A)
    assert it.feed(*first) == []
    assert it.feed(last) == [A]
    assert (it.receiver.frames, it.receiver.dropped) == (1, 0)
    assert it.pool.address == (LOOPBACK, {"ddp": 4048, "sacn": 5568}[protocol])


@both_protocols
def test_a_backlog_gives_its_newest_whole_frame(rig, protocol):
    backlog = [*packets_of(protocol, A, 1), *packets_of(protocol, B, 2), packets_of(protocol, C, 3)[0]]
    assert rig(protocol).feed(*backlog) == [B]


@both_protocols
def test_a_flood_does_not_hold_poll(rig, protocol):
    it = rig(protocol, 1, 1)
    it.pool.waiting += [packets_of(protocol, bytes([n, 0, 0]), n)[0] for n in range(256)]
    assert it.receiver.poll() is True
    assert it.shown == [bytes([31, 0, 0])]


@both_protocols
def test_the_panel_goes_dark_once_after_the_timeout(rig, protocol):
    it = rig(protocol, timeout=4)
    assert it.feed(after=10) == []  # the program's own picture stays until the first data
    it.feed(*packets_of(protocol, A))
    assert it.feed(b"noise", after=3.9) == []
    assert it.feed(after=0.1) == [BLACK]
    assert it.feed(after=10) == []
    assert it.receiver.frames == 1
    packet = ddp(b"abc") if protocol == "ddp" else sacn(b"abc")
    assert it.feed(packet) + it.feed(after=0.1) == [b"abc" + BLACK[3:]]


@both_protocols
def test_without_a_timeout_the_picture_stays(rig, protocol):
    it = rig(protocol, timeout=None)
    assert it.feed(*packets_of(protocol, A)) + it.feed(after=1e5) == [A]


@both_protocols
@pytest.mark.parametrize("allow", ["10.0.0.7", ["10.0.0.1", "10.0.0.007"]])
def test_only_allowed_senders_are_heard(rig, protocol, allow):
    it = rig(protocol, allow=allow)
    it.pool.sender = "10.0.0.70"
    packets = packets_of(protocol, A)
    assert it.feed(*packets) == []
    assert it.receiver.dropped == len(packets) and "allow=" in it.receiver.drop_reason
    it.pool.sender = "10.0.0.7"
    assert it.feed(*packets) == [A]


GOOD = sacn(B[:510], sequence=1)
BAD = {
    "ddp": {
        "empty": b"",
        "half a header": ddp(b"abc")[:9],
        "short": ddp(b"abc")[:-1],
        "no room for the timecode": changed(ddp(b"abc"), 0, 0x40 | TIMECODE | PUSH),
        "longer than it says": ddp(b"abc") + b"d",
        "longer than any": ddp(B[:1440], flags=TIMECODE) + bytes(9000),
        "past the end": ddp(b"abc", SIZE),
        "far past the end": ddp(b"abc", 1 << 24),
        "version 2": changed(ddp(b"abc"), 0, 0x81),
        "query": ddp(b"abc", flags=QUERY),
        "reply": ddp(b"abc", flags=REPLY | PUSH),
        "storage": ddp(b"abc", flags=STORAGE | PUSH),
        "configuration": ddp(b"{ }", target=250),
        "another display": ddp(b"abc", target=2),
        "RGBW": ddp(b"abcd", kind=0x1B),
        "16 bits": ddp(b"abcdef", kind=0x0C),
        "nothing to do": ddp(flags=0),
        "sACN": GOOD,
    },
    "sacn": {
        "empty": b"",
        "short": GOOD[:-1],
        "longer than it says": GOOD + b"\0",
        "513 slots": sacn(B[:513], sequence=1),
        "universe below": sacn(b"abc", 0, 1),
        "universe above": sacn(b"abc", 5, 1),
        "preview": sacn(b"abc", 1, 1, options=PREVIEW),
        "priorities, not levels": sacn(b"abc", 1, 1, start_code=0xDD),
        "priority 201": sacn(b"abc", 1, 1, priority=201),
        "another source": sacn(b"abc", 1, 1, cid=OTHER_CID),
        "another source's end": sacn(b"abc", 1, 1, cid=OTHER_CID, priority=200, options=TERMINATED),
        "repeated": sacn(b"abc", 1, 0),
        "late": sacn(b"abc", 1, 256 - 19),
        "someone else's sync": sacn_sync(9),
        "sync of 0": sacn_sync(0),
        "DDP": ddp(B[:600]),
        **{
            f"byte {at} wrong": changed(GOOD, at, GOOD[at] ^ 0x10)
            for at in (*range(22), *range(38, 44), *range(115, 126))
        },
    },
}


@pytest.mark.parametrize(("protocol", "fault"), [(name, fault) for name in BAD for fault in BAD[name]])
def test_a_bad_packet_is_counted_and_changes_nothing(rig, protocol, fault):
    it = rig(protocol)
    it.feed(*packets_of(protocol, A))
    assert it.feed(BAD[protocol][fault]) + it.feed(after=0.1) == []
    assert it.receiver.dropped == 1 and it.receiver.drop_reason
    assert it.feed(packets_of(protocol, A, 1)[-1]) == [A]


@pytest.mark.parametrize(("protocol", "fault"), [(name, fault) for name in BAD for fault in BAD[name]])
def test_a_bad_packet_does_not_spoil_those_behind_it(rig, protocol, fault):
    it = rig(protocol)
    it.feed(*packets_of(protocol, A))
    assert it.feed(BAD[protocol][fault], *packets_of(protocol, C, 1)) == [C]
    assert it.receiver.dropped == 1


@st.composite
def damaged(draw, protocol):
    samples = [*packets_of(protocol, A, draw(st.integers(0, 255))), *BAD[protocol].values()]
    packet = bytearray(draw(st.sampled_from(samples) | st.binary(max_size=60)))
    for at, value in draw(st.lists(st.tuples(st.integers(0, 130), st.integers(0, 255)), max_size=3)):
        if packet:
            packet[at % len(packet)] = value
    return bytes(packet[: draw(st.none() | st.integers(0, 700))]) + draw(st.binary(max_size=2))


@both_protocols
@given(data=st.data())
def test_no_packets_raise_or_resize_the_frame_or_block_later_ones(rig, protocol, data):
    it = rig(protocol)
    for burst in data.draw(st.lists(st.lists(damaged(protocol), max_size=5), max_size=3)):
        assert {len(frame) for frame in it.feed(*burst)} <= {SIZE}
    assert len(it.receiver._frames._arriving.getvalue()) == SIZE
    it.feed(after=3)
    assert it.feed(*packets_of(protocol, B)) == [B]


@given(
    st.lists(st.tuples(st.integers(0, 30), st.binary(min_size=1, max_size=30), st.booleans()), max_size=20)
)
def test_ddp_writes_what_fits_where_it_says(rig, parts):
    it, wanted = rig("ddp", 4, 2), bytearray(24)
    packets = [ddp(data, offset, TIMECODE * timed) for offset, data, timed in parts]
    for offset, data, _ in parts:
        wanted[offset : offset + len(data)] = data[: max(0, 24 - offset)]
    assert it.feed(*packets, ddp(target=255)) == [wanted]


@pytest.mark.parametrize("kind", [0, 1, 0x08, 0x0A, 0x0B, 0x0D])
def test_ddp_takes_each_way_of_saying_rgb(rig, kind):
    assert rig("ddp", 1, 1).feed(ddp(b"abc", kind=kind)) == [b"abc"]


def test_ddp_drops_packets_of_a_pushed_frame_but_not_those_out_of_order_within_one(rig):
    it = rig("ddp", 1, 1)
    assert it.feed(ddp(b"abc", sequence=14), ddp(b"old", sequence=13)) == [b"abc"]
    swapped = ddp(b"y", 1, 0, sequence=1), ddp(b"x", 0, 0, sequence=15), ddp(b"old", sequence=14)
    assert it.feed(*swapped, ddp(b"z", 2, sequence=2)) == [b"xyz"]
    assert it.receiver.dropped == 2
    assert it.feed(ddp(b"one", sequence=2)) == [b"one"]  # a sender that never counts
    assert it.feed(ddp(b"new", sequence=1), after=1.1) == [b"new"]  # or one that has started again


@given(st.integers(1, 63000), st.integers(1, 512), st.integers(1, 10), st.randoms())
def test_sacn_universes_follow_one_another(rig, first, size, width, chance):
    it, frame = rig("sacn", width, 1 + size // 8, universe=first, universe_size=size), b""
    packets = []
    while len(frame) < 3 * width * (1 + size // 8):
        slots = random.Random(chance.random()).randbytes(512)
        packets.append(sacn(slots, first + len(packets)))
        frame += slots[:size]
    assert it.feed(*packets) == [frame[: 3 * width * (1 + size // 8)]]


def test_sacn_sequence_numbers_wrap_and_may_jump_back_by_20(rig):
    it = rig("sacn", 1, 1)
    for sequence in (254, 255, 0, 100, 80):
        assert it.feed(sacn(bytes([sequence] * 3), 1, sequence)) == [bytes([sequence] * 3)]


@pytest.mark.parametrize("late", [b"old", b"longer"])
@pytest.mark.parametrize("behind", [0, 1, 19])
def test_sacn_drops_a_packet_up_to_19_behind(rig, behind, late):
    it = rig("sacn", 1, 1)
    assert it.feed(sacn(b"new", 1, 5), sacn(late, 1, (5 - behind) % 256)) == [b"new"]
    assert it.receiver.dropped == 1
    assert it.feed(sacn(b"end", 1, 6)) == [b"end"]


def test_sacn_shows_a_frame_that_lacks_its_last_universe(rig):
    it = rig("sacn")
    assert it.feed(*universes(A, 0)[:3], universes(B, 1)[0]) == [A[:1530] + bytes(6)]
    assert it.feed(after=0.06) == [B[:510] + A[510:1530] + bytes(6)]


def test_sacn_follows_the_highest_priority_until_it_ends_or_falls_silent(rig):
    it = rig("sacn", 1, 1, timeout=None)
    assert it.feed(sacn(b"low", 1, 9)) == [b"low"]
    assert it.feed(sacn(b"top", 1, 5, priority=101, cid=OTHER_CID), sacn(b"low", 1, 10)) == [b"top"]
    assert it.feed(sacn(b"end", 1, 6, priority=101, cid=OTHER_CID, options=TERMINATED)) == []
    assert it.feed(sacn(b"low", 1, 11)) == [b"low"]
    assert it.feed(sacn(b"two", cid=OTHER_CID), after=2.4) == []
    assert it.feed(sacn(b"two", cid=OTHER_CID), after=0.2) == [b"two"]


def test_sacn_waits_for_sync_once_it_has_heard_one(rig):
    it = rig("sacn")
    assert it.feed(*universes(A, 0, sync=7)) == [A]  # the sync packets may be multicast, and never come
    assert it.feed(sacn_sync(7, 0)) == []
    assert it.feed(*universes(B, 1, sync=7)) + it.feed(sacn_sync(8, 1), sacn_sync(7, 0), after=1) == []
    assert it.feed(sacn_sync(7, 1)) == [B]
    assert it.feed(*universes(C, 2)) == [C]


@pytest.mark.parametrize(("options", "wanted"), [(0, []), (FORCE_SYNC, [B])])
def test_sacn_freezes_when_sync_stops_unless_told_to_go_on(rig, options, wanted):
    it = rig("sacn")
    it.feed(sacn_sync(7))
    assert it.feed(*universes(A, 0, sync=7, options=options), after=2) == []
    assert it.feed(*universes(B, 1, sync=7, options=options), after=2) == wanted


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"protocol": "artnet"}, ValueError, '"ddp" or "sacn", not .artnet'),
        ({"matrix": None}, TypeError, "Matrix, not None"),
        ({"port": 65536}, ValueError, "port .* 65535, not 65536"),
        ({"timeout": 0}, ValueError, "timeout .* not 0"),
        ({"universe": 2}, ValueError, "DDP has no universes"),
        ({"protocol": "sacn", "universe": 0}, ValueError, "universe .* 1 to 63996, not 0"),
        ({"protocol": "sacn", "universe_size": 513}, ValueError, "universe_size .* 512, not 513"),
        ({"allow": ["desk"]}, ValueError, "allow takes IPv4 .* not 'desk'"),
        ({"allow": [7]}, TypeError, "allow takes IPv4 .* not 7"),
        ({"host": "127.0.0.256"}, ValueError, "host takes IPv4"),
        ({"pool": "wifi"}, TypeError, "SocketPool, not 'wifi'"),
    ],
)
def test_a_bad_argument_is_named(options, error, words):
    with pytest.raises(error, match=words):
        Receiver(**{"matrix": Screen(32, 16), "host": LOOPBACK, "pool": CircuitPythonPool()} | options)


def test_deinit_closes_the_socket(rig):
    it = rig("ddp")
    with it.receiver:
        assert not it.pool.closed
    it.receiver.deinit()
    assert it.pool.closed
    with pytest.raises(ValueError, match="after deinit"):
        it.receiver.poll()
