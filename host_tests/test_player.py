import time
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from host_tests.unix_port import run_micropython
from tlc59 import Player

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


class Recorder:
    """All that Player uses of a Matrix. Only its waits move the clock."""

    ms = 2**30 - 50  # about to wrap

    def __init__(self, width=2, height=2, order=None):
        self.width, self.height, self.order = width, height, order
        self.buffer = bytearray(width * height * (2 if order else 1))
        self.shown, self.waits = [], []

    def show(self):
        self.shown.append(bytes(self.buffer))

    def refresh(self, seconds):
        self.waits.append(seconds)
        Recorder.ms += round(1000 * seconds)


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    monkeypatch.setattr(time, "ticks_ms", lambda: Recorder.ms % 2**30, raising=False)


def frame(pixels, delay_ms=40, size="2 2", magic="P5"):
    return f"{magic}\n# tlc59-frame 1 delay_ms={delay_ms}\n{size}\n255\n".encode() + pixels


# These pixels look like whitespace, a comment and a header.
PIXELS = [b"\n #\r", b"P5\n2", b"\x00\x01\xfe\xff"]
FRAMES = [frame(pixels, delay_ms) for pixels, delay_ms in zip(PIXELS, (40, 0, 2500), strict=True)]
CLIP = b"".join(FRAMES)
COLORS = frame(bytes([255, 0, 0, 0, 255, 0, 0, 0, 255, 255, 255, 255]), magic="P6")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("player") / "clip.pnm"

    def save(data):
        path.write_bytes(data)
        return str(path)

    return save


def play(path, matrix, loops=1):
    with Player(matrix, path) as player:
        player.play(loops)
    return matrix


@pytest.mark.parametrize("loops", [0, 1, 3])
def test_play_shows_each_frame_for_its_delay(saved, loops):
    matrix = play(saved(CLIP), Recorder(), loops)
    assert matrix.shown == PIXELS * loops
    assert matrix.waits == [0.04, 0, 2.5] * loops


@pytest.mark.parametrize(
    ("show_ms", "starts"),
    [
        ([3] * 5, [0, 33, 66, 99, 132]),
        ([3, 50, 3, 3, 3], [0, 33, 83, 99, 132]),  # a late frame is made up for
        ([3, 5000, 3] + [3] * 12, [0, 33, 5033]),  # but not a long stall
    ],
)
def test_play_keeps_to_the_clock_however_long_a_frame_takes(saved, show_ms, starts):
    class Slow(Recorder):
        def show(self):
            self.shown.append(Recorder.ms - began)
            Recorder.ms += show_ms[len(self.shown) - 1]

    began = Recorder.ms
    shown = play(saved(frame(b"abcd", 33) * len(show_ms)), Slow()).shown
    assert (shown[: len(starts)], shown[-1] - shown[-2]) == (starts, 33)


def test_endless_play_runs_until_interrupted_and_can_start_again(saved):
    class Impatient(Recorder):
        def refresh(self, seconds):
            if len(self.shown) == 10:
                raise KeyboardInterrupt

    matrix = Impatient()
    with Player(matrix, saved(CLIP)) as player:
        with pytest.raises(KeyboardInterrupt):
            player.play(None)
        player.play()
    assert matrix.shown == PIXELS * 3 + PIXELS[:1] + PIXELS


def test_step_leaves_the_waiting_to_the_caller(saved):
    matrix = Recorder()
    with Player(matrix, saved(CLIP)) as player:
        assert (matrix.buffer, matrix.shown) == (bytes(4), [])
        assert [player.step() for _ in range(5)] == [0.04, 0, 2.5, None, 0.04]
    assert (matrix.shown, matrix.waits) == (PIXELS + PIXELS[:1], [])


@pytest.mark.parametrize(
    ("data", "order", "expected"),
    [
        (COLORS, "RGB", "00f8 e007 1f00 ffff"),
        (COLORS, None, "4d 95 1d ff"),
        (frame(bytes([0, 8, 128, 255])), "GRB", "0000 4108 1084 ffff"),
    ],
)
def test_any_file_plays_on_any_panel(saved, data, order, expected):
    assert play(saved(data), Recorder(order=order)).shown == [bytes.fromhex(expected)]


@pytest.mark.parametrize(
    "data",
    [
        b"P5 2 2 255 \x00\x55\xaa\xff",
        b"P5\n# Created by GIMP " + b"\xe9" * 500 + b"\n2\t# tlc59 logo\n2#\n255\n\x00\x55\xaa\xff\n\n",
        b"P5\n2 2\n3\n\x00\x01\x02\x03",
        b"P5\n2 2\n65535\n\x00\x00\x55\x40\xaa\x99\xff\xff",
        b"P2\r\n2 2\r\n15\r\n 0  5\r\n10 15\r\n",
        b"P3\n2 2\n999\n0 0 0  333 333 333\n666 666 666  999 999 999\n# end",
    ],
)
def test_files_from_other_tools_play(saved, data):
    matrix = play(saved(data), Recorder())
    assert (matrix.shown, matrix.waits) == ([b"\x00\x55\xaa\xff"], [0.1])


def test_a_file_saved_by_pillow_plays(tmp_path):
    image = Image.radial_gradient("L").crop((0, 90, 7, 95))
    image.convert("RGB").save(tmp_path / "still.ppm")
    assert play(tmp_path / "still.ppm", Recorder(7, 5)).shown == [image.tobytes()]


def test_a_delay_belongs_to_one_frame(saved):
    assert play(saved(FRAMES[2] + b"\nP5 2 2 255 abcd"), Recorder()).waits == [2.5, 0.1]


MALFORMED = [
    (b"", "starts with b''"),
    (b"GIF89a", "starts with b'GI'"),
    (frame(b"abcdef", size="3 2"), "is 3x2; use tlc59 convert --size 2x2"),
    (frame(b"abcd", size="-2 2"), "width has b'-'"),
    (frame(b"abcd", size="2 " + "9" * 5000), "height is above 65535"),
    (b"P5 2 2 0 abcd", "maxval is 0"),
    (b"P5 2 2 97 abcd", "a sample is 98, above maxval 97"),
    (b"P2 2 2 255 1 2 3 25", "cut short"),
    (b"P5\r\n2 2\r\n255\r\nabc\n", "CR line ends"),
    (frame(b"abc"), "cut short"),
    (frame(b"abcde"), "does not end after 2x2"),
    (frame(b"abc") + CLIP, "does not end after 2x2"),
    (CLIP.replace(b"frame 1", b"frame 2"), "version b'2'"),
    *[(frame(b"abcd", delay), "delay_ms=0..3600000") for delay in ("", -1, 1.5, 3600001, "0" * 40 + "7")],
]


@pytest.mark.parametrize(("data", "message"), MALFORMED, ids=[message for _, message in MALFORMED])
def test_a_malformed_file_is_refused_on_opening(saved, data, message):
    with pytest.raises(ValueError, match=f"clip.pnm, frame 1: .*{message}"):
        Player(Recorder(), saved(data))


def test_a_file_cut_anywhere_shows_only_its_whole_frames(saved):
    ends = [len(b"".join(FRAMES[:count])) for count in (1, 2, 3)]
    for length in set(range(len(CLIP))) - set(ends):
        whole = sum(end < length for end in ends)
        matrix = Recorder()
        with pytest.raises(ValueError, match=f"frame {whole + 1}: "):
            play(saved(CLIP[:length]), matrix)
        assert matrix.shown == PIXELS[:whole]
        assert matrix.buffer == (PIXELS[whole - 1] if whole else bytes(4))


@seeded
@given(st.data(), st.integers(1, 5), st.integers(1, 4))
def test_any_grey_clip_plays_as_written(saved, data, width, height):
    pixels = st.binary(min_size=width * height, max_size=width * height)
    clip = data.draw(st.lists(st.tuples(pixels, st.integers(0, 3_600_000)), min_size=1, max_size=4))
    path = saved(b"".join(frame(pixels, delay_ms, f"{width} {height}") for pixels, delay_ms in clip))
    matrix = play(path, Recorder(width, height))
    assert list(zip(matrix.shown, matrix.waits, strict=True)) == [(p, ms / 1000) for p, ms in clip]


@seeded
@given(
    st.sampled_from([CLIP, COLORS * 2, b"P2 2 2 9 1 2 3 4\nP5 2 2 65535 aabbccdd"]),
    st.integers(0, len(CLIP)),
    st.integers(0, 6),
    st.binary(max_size=4) | st.text("P2356 #\n\r09", max_size=4).map(str.encode),
    st.sampled_from([None, "RGB"]),
)
def test_damage_raises_value_error_and_leaves_the_last_frame_shown(saved, data, at, lost, added, order):
    at %= len(data)
    matrix = Recorder(order=order)
    dark = bytes(matrix.buffer)
    try:
        play(saved(data[:at] + added + data[at + lost :]), matrix)
    except ValueError as error:
        assert f"clip.pnm, frame {len(matrix.shown) + 1}: " in str(error)
    assert matrix.buffer == [dark, *matrix.shown][-1]


@pytest.mark.parametrize(("loops", "error"), [(-1, ValueError), (1.5, TypeError), ("2", TypeError)])
def test_bad_loops_are_refused(saved, loops, error):
    matrix = Recorder()
    with pytest.raises(error, match=f"loops is {loops!r}"):
        play(saved(CLIP), matrix, loops)
    assert matrix.shown == []


def test_use_after_deinit_is_refused(saved):
    with Player(Recorder(), saved(CLIP)) as player:
        player.deinit()
    for method in (player.step, player.play):
        with pytest.raises(ValueError, match="deinitialized"):
            method()


def test_memory_does_not_grow_with_the_file(saved):
    path = saved(
        b"P5 #" + b"x" * 50_000 + b"\n32 16 255 " + bytes(512) + frame(bytes(512), size="32 16") * 500
    )
    matrix = Recorder(32, 16)
    matrix.show = lambda: None
    with Player(matrix, path) as player:
        tracemalloc.start()
        count = sum(1 for _ in iter(player.step, None))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert count == 501
    assert peak < 5000


def test_micropython_plays_and_refuses_the_same_files(tmp_path):
    files = [CLIP, COLORS, b"P2 2 2 9 1 2 3 4\nP5 2 2 65535 aabbccdd", CLIP[:-1], *dict(MALFORMED)]
    cases, expected = [], []
    for index, data in enumerate(files):
        path = tmp_path / f"{index}.pnm"
        path.write_bytes(data)
        for order in (None, "RGB"):
            matrix, message = Recorder(order=order), None
            try:
                play(path, matrix)
            except ValueError as error:
                message = str(error)
            cases.append((str(path), order))
            expected.append((matrix.shown, matrix.waits, message))
    printed = run_micropython(f"""
import sys
class Recorder:
    width = height = 2
    ms = 0
    ticks_ms = lambda: Recorder.ms
    def show(self):
        shown.append(bytes(self.buffer))
    def refresh(self, seconds):
        waits.append(seconds)
        Recorder.ms += round(1000 * seconds)
sys.modules["time"] = Recorder
from tlc59 import Player
for path, order in {cases}:
    matrix, shown, waits, message = Recorder(), [], [], None
    matrix.order, matrix.buffer = order, bytearray(8 if order else 4)
    try:
        with Player(matrix, path) as player:
            player.play()
    except ValueError as error:
        message = str(error)
    print((shown, waits, message))
""")
    assert [eval(line) for line in printed.splitlines()] == expected
