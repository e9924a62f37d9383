"""`tlc59 replay` on made-up firmware, and on what the simulator recorded of our own."""

import random
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

from host_tests.replay.captures import Pins, every_format
from tlc59_tools.cli import main
from tlc59_tools.commands import replay as command

BUS = "sin=3, sclk=2, lat=4, blank=5"
SCANNED = f"'TLC59283', 16, 4, {BUS}, address=(6, 7)"
STATIC = f"'TLC59283', 16, 1, {BUS}"
GRAYSCALE = "'TLC59482', 16, 1, sin=3, sclk=2, lat=4, gsclk=5"
LEVELS = np.array([[(x + 5 * y) % 8 for x in range(16)] for y in range(4)])  # of 7


@pytest.fixture
def replay(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(capture, wiring, *options, status=0):
        write_wiring(wiring)
        found = main(["replay", str(capture), "--board", "wiring.py", "--png", "out.png", *options])
        text = "".join(capsys.readouterr())
        assert found == status, text
        return text

    return run


def write_wiring(arguments):
    names = "ChainRows, CounterRows, ShiftRows, Wiring"
    Path("wiring.py").write_text(f"from tlc59 import {names}\nhardware = Wiring({arguments})\n")


def dots(image):
    return np.asarray(image.convert("RGB"), int)[6::12, 6::12]


def assert_shows(shares, image=None, within=1):
    """Each LED's red, which is full in an amber one. An unlit LED is drawn at 30."""
    wanted = np.maximum(30, 255 * np.asarray(shares, float) ** (1 / 2.2))
    assert np.abs(dots(image or Image.open("out.png"))[..., 0] - wanted).max() <= within


def word(bits):
    return sum(int(bool(bit)) << x for x, bit in enumerate(bits))


def scan(pins, sweeps, select=None, levels=LEVELS):
    """Three planes of each row in turn, of 4, 8 and 16 us. A row takes 34.1 us."""
    for row in [0, 1, 2, 3] * sweeps:
        if select:
            select(row)
        else:
            pins.set(address0=row & 1)
            pins.set(450, address1=row >> 1)
        for plane in range(3):
            pins.shift(sin=word(levels[row] >> plane & 1))
            pins.pulse("lat", 100)
            pins.set(4000 << plane, blank=0)
            pins.set(200, blank=1)
    return pins


def scanner(*rows):
    return Pins("sin", "sclk", "lat", *(rows or ("address0", "address1")), blank=1)


@every_format
def test_a_scan_gives_its_picture_rate_and_duty(replay, kind):
    pins = scan(scanner(), 5)
    text = replay(pins.save(Path(f"c.{kind}")), SCANNED)
    assert_shows(LEVELS / 7)
    sweep = (pins.now - pins.step) / 5
    assert f"Refresh rate: {1e9 / sweep:,.1f} Hz over 4 rows" in text
    assert f"Duty: {4 * 28_000 / sweep:.1%}" in text
    assert text.startswith("|  ") and text.endswith("rules broken: 0\n")


@pytest.mark.parametrize("part", ["TLC59281", "TLC59283"])
@pytest.mark.parametrize("since", [1000, 2260, 4000, 7333, 40_111, 135_000])
def test_a_capture_may_start_anywhere(replay, part, since):
    replay(scan(scanner(), 4).save(Path("c.sr"), since=since), SCANNED.replace("TLC59283", part))
    assert_shows(LEVELS / 7)


def test_what_the_chips_held_at_first_is_not_light(replay):
    pins = Pins("sin", "sclk", "lat", "blank")
    pins.set(50_000)
    pins.shift(5, sin=0)
    pins.pulse("lat", 50_000)
    text = replay(pins.save(Path("c.vcd")), STATIC)
    assert "no picture, as the capture never has a latch after a whole chain's clocks" in text
    pins.shift(sin=0)
    pins.pulse("lat", 50_000)
    assert "No LED was lit." in replay(pins.save(Path("c.vcd")), STATIC)


def test_a_cycle_of_unlike_sweeps_is_exposed_whole(replay):
    pins, high, low = scanner(), LEVELS, LEVELS[::-1]
    for levels in [high, high, high, low] * 3 + [high, high]:
        scan(pins, 1, levels=levels)
    replay(pins.save(Path("c.sr")), SCANNED)
    assert_shows((3 * high + low) / 28)


def test_a_broken_rule_is_counted_with_its_first_time(replay):
    pins = scan(scanner(), 1)
    first = pins.now + 20
    for _ in range(1500):
        pins.set(20, blank=0)
        pins.set(500, blank=1)
    (broken,) = re.findall("Broken: .*", replay(pins.save(Path("c.sr")), SCANNED, status=1))
    assert broken == (
        f"Broken: TLC59283 tWL2 (BLANK low) at {first / 1e3:,.3f} us: "
        "20.0 ns, needs 50.0 ns or more (and 1499 more)"
    )


@every_format
@pytest.mark.parametrize("mhz", [24, 25, 50])
def test_no_rule_is_judged_finer_than_the_samples(replay, kind, mhz):
    """Each of these pulses is long enough, but some span too few samples."""
    pins = Pins("sin", "sclk", "lat", "blank", step=57)
    for _ in range(30):
        pins.set(101, blank=1)
        pins.set(51, blank=0)
        pins.set(3, sclk=0)
    replay(pins.save(Path(f"c.{kind}"), mhz * 1e6), STATIC)


def test_data_and_clock_in_one_sample_are_no_fault(replay):
    pins = Pins("sin", "sclk", "lat", "blank")
    for bit in range(16):
        pins.set(sin=bit & 1, sclk=1)
        pins.set(sclk=0)
    pins.pulse("lat", 9000)
    assert "15 clocks rose in the same sample as their data changed" in replay(
        pins.save(Path("c.sr")), STATIC
    )
    assert_shows([[1, 0] * 8])


@pytest.mark.parametrize("after", [0, 3])
def test_noise_is_reported_and_left_out(replay, after):
    pins, chance = scan(scanner(), 3), random.Random(5)
    began = pins.now
    for _ in range(1000):
        pins.set(10, **{name: chance.random() < 0.3 for name in pins.names})
    if after:
        pins.set(900, sclk=0, lat=0, blank=1)
    text = replay(scan(pins, after).save(Path("c.sr")), SCANNED)
    length, start = re.search(r"Noise, left out: (.*) us from (.*) us", text).groups()
    assert (float(length), float(start)) == pytest.approx((10, began / 1e3), abs=0.2)
    assert_shows(LEVELS / 7)


def test_fast_firmware_is_not_noise(replay):
    pins = Pins("sin", "sclk", "lat", "blank", step=50)
    for _ in range(20):
        pins.shift(sin=0x5555)
        pins.pulse("lat")
    assert "Noise" not in replay(pins.save(Path("c.sr"), 20e6), STATIC)


def test_a_missing_probe_lists_the_others(replay):
    pins = scan(scanner(), 3)
    pins.names[:] = "SIN", "CLK", "Lat", "Channel 3", "B", "#OE"
    capture = pins.save(Path("c.vcd"))
    text = replay(capture, SCANNED, status=2)
    assert "no probe for sclk, blank, address0, address1" in text
    assert "Its probes are: SIN, CLK, Lat, Channel 3, B, #OE" in text
    assert "--probe sclk=CLK 'blank=#OE' address1=B" in text
    assert "the wires are: sin, sclk," in replay(capture, SCANNED, "--probe", "clk=CLK", status=2)
    probes = "--probe", "SCLK=clk", "blank=#OE", "--probe", "address0=Channel 3", "address1=B"
    replay(capture, SCANNED, *probes)
    assert_shows(LEVELS / 7)
    replay(capture, SCANNED, *probes, "sin=high")
    assert_shows(np.ones((4, 16)))


def test_a_wiring_that_does_not_fit_is_pointed_out(replay):
    capture = scan(scanner(), 2).save(Path("c.sr"))
    assert "16 clocks, but the wiring's chain has 32 bits" in replay(capture, SCANNED.replace("16", "32"))
    assert "pin 3 is both" in replay(capture, SCANNED.replace("lat=4", "lat=3"), status=2)
    assert "cannot write" in replay(capture, SCANNED, "--gif", "c.sr", status=2)


def test_a_gif_has_each_picture_for_its_time(replay, monkeypatch):
    pins = Pins("sin", "sclk", "lat", "blank")
    for x, ms in enumerate([40, 120, 1_000_000, 80]):
        pins.shift(sin=1 << x)
        pins.set(lat=1)
        pins.set(ms * 1e6 - 1700, lat=0)
    replay(pins.save(Path("c.vcd")), STATIC, "--gif", "out.gif")
    times = [0] * 4
    for frame in ImageSequence.Iterator(Image.open("out.gif")):
        times[dots(frame)[0, :, 0].argmax()] += frame.info["duration"]
    assert times == [40, 120, pytest.approx(600_000, abs=80), 80]  # about the longest that a GIF can hold
    monkeypatch.setattr(command, "MOST_GIF_FRAMES", 1)
    assert "out.gif holds the first" in replay("c.vcd", STATIC, "--gif", "out.gif")
    assert_shows([[x == 3 for x in range(16)]])


@every_format
def test_a_longer_capture_takes_no_more_memory(replay, monkeypatch, kind):
    monkeypatch.setattr("tlc59_tools.replay.formats.text._CHANGES_STUDIED", 100)
    monkeypatch.setattr("tlc59_tools.replay.formats.text._LONGEST_LINE", 1000)
    peaks = []
    for frames in (10, 10, 100):  # the first run imports
        pins, chance = Pins("sin", "sclk", "lat", "blank", step=200_000), random.Random(2)
        for _ in range(frames):
            pins.shift(sin=chance.getrandbits(16))
            pins.pulse("lat", 20e6)
        capture = pins.save(Path(f"c.{kind}"), 2.5e6)
        tracemalloc.start()
        replay(capture, STATIC)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.3 * peaks[1] + 20_000


VALUES = [128 * 32 * x for x in range(16)]  # each is on for 32 * x clocks of a segment's 512


def grayscale_frames(count, latch_mode, control=None):
    pins = Pins("sin", "sclk", "lat", "gsclk")
    pins.set(20_000)
    if control is not None:
        pins.shift(under_lat=15, sin=0)
        pins.shift(under_lat=11, sin=latch_mode << 15 | control)
    for _ in range(count):
        for out in reversed(range(16)):
            pins.shift(under_lat=1 if out or latch_mode else 3, sin=VALUES[out])
        if latch_mode:
            pins.shift(under_lat=3, sin=0xFFFF)
    return pins


def with_gsclk(pins):
    """A dark lead-in and then two segments, and the time that they are of all three."""
    for _ in range(3 * 512):
        pins.pulse("gsclk", 2000)
    return pins


def test_tlc59482_commands_are_decoded(replay):
    pins = grayscale_frames(1, 0, control=1 << 10 | 21 << 4)
    pins.shift(under_lat=7, sin=0)
    text = replay(with_gsclk(pins).save(Path("c.sr")), GRAYSCALE, status=1)
    assert "Commands: 1 FCWRTEN, 1 WRTFC, 15 WRTGS, 1 LATGS, 1 invalid" in text
    assert re.search(r"23.400 us +WRTFC +11 +BC=21 XRFRESH=1 TMRSTEN=0 LATMODE=0", text)
    assert re.search(r"WRTGS x15 +1 +F000 E000 D000", text)
    assert "7 clocks under LAT" in text and "inferred" not in text
    assert_shows([[x / 16 * 2 / 3 * 21 / 63 for x in range(16)]])


@pytest.mark.parametrize("latch_mode", [0, 1])
@pytest.mark.parametrize(("frames", "since"), [(1, 0), (1, 21_000), (2, 24_000), (2, 25_030), (2, 49_000)])
def test_a_tlc59482_capture_may_start_anywhere(replay, latch_mode, frames, since):
    pins = grayscale_frames(frames, latch_mode, control=63 << 4 if since else None)
    replay(with_gsclk(pins).save(Path("c.sr"), since=since), GRAYSCALE)
    picture = dots(Image.open("out.png"))[0, :, 0]
    assert list(picture) == sorted(set(picture)) and picture[0] == 30 and picture[15] > 200


def test_the_rest_of_a_tlc59482_frame_is_no_picture(replay):
    capture = with_gsclk(grayscale_frames(1, 1)).save(Path("c.sr"), since=21_720)
    assert "never has a whole frame" in replay(capture, GRAYSCALE)


PROGRAM = """
from wiring import hardware
m = hardware.matrix()
m.brightness = 0.6
for y in range(m.height):
    for x in range(m.width):
        m.pixel(x, y, (x * 4111 + y * 1237) % (65536 if m.order else 256))
m.show()
m.refresh(1)
"""


@pytest.mark.parametrize(
    "wiring",
    [
        STATIC,
        GRAYSCALE,
        f"'TLC59283', 16, 2, {BUS}, rows=(6, 7), rows_active_low=True",
        f"'TLC59281', 5, 4, {BUS}, address=(6, 7), order='GRB', bits=10",
        "'TLC59482', 16, 2, sin=3, sclk=2, lat=4, gsclk=5, rows=(6, 7)",
        "'TLC59482', 16, 4, sin=(8, 9), sclk=2, lat=4, gsclk=5, rows=(6, 7), bits=10, min_refresh_hz=6000",
        "'FM6126A', 16, 6, sin=(12, 9), sclk=2, lat=4, blank=5, address=(6, 7), scan=3, bits=8",
        f"'TLC59283', 16, 4, {BUS}, rows=ShiftRows(4, data=8, clock=6, blanking=7), bits=8",
    ],
)
def test_our_own_vcd_gives_the_same_picture(replay, monkeypatch, wiring):
    monkeypatch.setattr("tlc59_tools.sim.views.trace.MOST_EDGES", 100_000)
    write_wiring(wiring)
    Path("program.py").write_text(PROGRAM)
    assert main(["sim", "program.py", "--seconds", "0.12", "--png", "sim.png", "--vcd", "sim.vcd"]) == 0
    replay("sim.vcd", wiring)
    simulated = dots(Image.open("sim.png"))
    assert simulated.max() > 150
    assert np.abs(dots(Image.open("out.png")) - simulated).max() <= 1
