"""The readers, on files as analysers write them, and on damaged ones."""

import contextlib
import random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from host_tests.replay.captures import Pins, every_format, metadata, save_zip
from tlc59_tools.errors import UserError
from tlc59_tools.replay.formats import open_capture, sigrok
from tlc59_tools.replay.formats.capture import UNKNOWN

VCD = "$timescale 1ns $end $var wire 1 ! a $end $var wire 1 # b $end $enddefinitions $end\n"


def read(path, mask=None):
    capture = open_capture(path)
    mask = mask or (1 << len(capture.probes)) - 1
    return [(round(time), levels) for time, levels, _ in capture.changes(mask)]


def written(folder, text, encoding="utf-8"):
    (folder / "capture").write_bytes(text.encode(encoding))
    return folder / "capture"


def wandering(count, least=10, unit=10):
    pins, chance = Pins(*"abcdefghijk"), random.Random(1)
    for _ in range(count):
        name = chance.choice(pins.names)
        pins.set(least + unit * chance.randrange(500), **{name: ~pins.levels >> pins.names.index(name) & 1})
    return pins


@every_format
def test_each_change_comes_with_its_time(tmp_path, kind):
    pins = wandering(4000)
    path = pins.save(tmp_path / f"c.{kind}")
    assert read(path) == [*pins.changes, (pins.now + 10, pins.levels)]
    assert open_capture(path).probes[:11] == pins.names


@every_format
def test_other_probes_are_left_out(tmp_path, kind):
    pins = Pins("a", "b")
    for levels in ({"a": 1}, {"b": 1}, {"a": 0}, {"b": 0}):
        pins.set(**levels)
    assert read(pins.save(tmp_path / f"c.{kind}"), 2) == [(0, 0), (100, 2), (200, 0), (260, 0)]


@every_format
@pytest.mark.parametrize("mhz", [1, 12, 24, 100, 400])
def test_the_sample_period_is_known_or_worked_out(tmp_path, kind, mhz):
    path = wandering(300, least=3000, unit=7).save(tmp_path / f"c.{kind}", mhz * 1e6)
    period, found = 1000 / mhz, open_capture(path).sample_ns
    assert period - 1e-6 <= found <= max(1.01 * period, 4.1)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Time [s],a,b\n0.000000000,0,1\n0.000001500,1,1\n0.000002000,1,0\n", "utf-8"),
        ("Time[s], a, b\r\n0.000000000000000, 0, 1\r\n0.0000015, 1, 1\r\n0.000002, 1, 0\r\n", "utf-8"),
        ('My panel\n\n"Time [s]";"a";"b";\n0;0;1;\n1,5E-06;1;1;\n;;;\n2,0E-06;1;0;', "utf-8-sig"),
        ("time (us)\ta\tb\n0\t0\t1\n1.5\t1.0\t1\n2\t1\t0\n", "utf-16"),
        (
            "Time [s],a,b\n2026-01-01T23:59:59.000000000+00:00,0,1\n"
            "2026-01-01T23:59:59.000001500+00:00,1,1\n2026-01-01T23:59:59.000002000+00:00,1,0\n",
            "utf-8",
        ),
        (VCD + "#0 0! 1#\n#1500 1!\n$comment #9 0! $end #2000 0#", "utf-8"),
        (
            "$timescale\n 100 ps\n$end $scope module m $end $var reg 2 ab bus [1:0] $end "
            "$var real 64 r v $end $upscope $end $enddefinitions $end "
            "$dumpvars b10 ab r0.5 r $end #0 #15000 b11 ab #20000 b1 ab",
            "utf-8",
        ),
    ],
)
def test_dialects(tmp_path, text, encoding):
    changes = read(written(tmp_path, text, encoding))
    assert (changes[:2], changes[-1]) == ([(0, 2), (1500, 3)], (2000, 1))


@pytest.mark.parametrize("text", ["Time [s],a,b\n0,X,1\n1e-8,0,1\n2e-8,0,1", VCD + "#0 x! 1# #10 0! #20"])
def test_a_gap_has_no_levels(tmp_path, text):
    assert read(written(tmp_path, text)) == [(0, UNKNOWN), (10, 2), (20, 2)]
    assert read(written(tmp_path, text), 2) == [(0, 2), (20, 2)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("hello", "is not a sigrok"),
        ("<SALEAE>\0\0", "binary export"),
        ("PK\3\4 and no more", "cut short"),
        ("name,type,start_time\nSPI,result,0.1\n", "export the raw data"),
        ("Time [s],a\n", "no samples"),
        ("Time [s],a\n0,1\n2,0\n1,1\n", "backwards on line 4"),
        ("Time [s],a\n0,1\nnan,0\n", "line 3 has 'nan' for a time"),
        ("Time [s],a,b\n0,1,1\n1,0\n", "line 3 has 2 cells, not 3"),
        ("Time [s],a\n0,3.29\n", "a is '3.29', not 0 or 1"),
        ("Time [s],a\n0,1\n1e9,0\n", "over 60 minutes"),
        ("Time [s],a\n0," + "1" * 70_000, "line 2 is over 64 KiB"),
        ("$timescale 1 ns $end $var wire 1 ! a", "no \\$enddefinitions"),
        ("$var wire 1 ! a $end $enddefinitions $end #0", "no \\$timescale"),
        ("$timescale 1 ns $end $var wire 99999999 ! a $end", "over 1024 probes"),
        ("$comment " + "word\n" * 20_000, "has no \\$end"),
        (VCD, "no times"),
        (VCD + "#5 1!\n#4", "backwards on line 3"),
        (VCD + "#5 1?", "'1\\?', which is no change"),
        (VCD + "#0 #" + "9" * 20, "over 60 minutes"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_text_file_is_refused(tmp_path, text, message):
    with pytest.raises(UserError, match=message):
        read(written(tmp_path, text))


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"a.txt": ""}, "no sigrok session"),
        ({"meta.json": "{}"}, "Saleae Logic's own file"),
        ({"metadata": "no sections"}, "metadata cannot be read"),
        ({"metadata": " " * 100_000}, "over 64 KiB"),
        ({"metadata": "[device 1]\ntotal analog=1"}, "no logic probes"),
        ({"metadata": metadata("a", "0 Hz", 1), "logic-1-1": "1"}, "sample rate is 0 Hz"),
        ({"metadata": metadata("a", "1 MHz", 0), "logic-1-1": "1"}, "unitsize is 0"),
        ({"metadata": metadata("a", "1 MHz", 2), "logic-1-1": "123"}, "last sample is cut short"),
        ({"metadata": metadata("a", "1 MHz", 1)}, "no samples"),
        ({"metadata": metadata("a", "1 MHz", 1), "logic-1-1": "1", "logic-1-3": "1"}, "logic-1-2 is missing"),
        ({"metadata": metadata("a", "1 Hz", 1), "logic-1-1": bytes(4000)}, "over 60 minutes"),
    ],
)
def test_a_bad_session_is_refused(tmp_path, members, message):
    with pytest.raises(UserError, match=message):
        open_capture(save_zip(tmp_path / "c.sr", members))


def test_an_oversized_session_is_refused_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(sigrok, "MOST_BYTES", 1 << 20)
    path = save_zip(tmp_path / "c.sr", {"metadata": metadata("a", "1 MHz", 1), "logic-1": bytes(2 << 20)})
    with pytest.raises(UserError, match="too large"):
        open_capture(path)


@every_format
def test_a_file_cut_short_is_refused_before_it_is_played(tmp_path, kind):
    path = wandering(25_000, unit=0).save(tmp_path / f"c.{kind}")
    path.write_bytes(path.read_bytes()[:-5])
    with pytest.raises(UserError, match="cut short"):
        open_capture(path)


@every_format
@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(place=st.floats(0, 1), lost=st.integers(0, 3), junk=st.binary(max_size=3))
def test_a_spoilt_file_is_refused_or_read_in_order(tmp_path, kind, place, lost, junk):
    path = wandering(12).save(tmp_path / f"c.{kind}")
    data = path.read_bytes()
    at = int(place * len(data))
    path.write_bytes(data[:at] + junk + data[at + lost :])
    with contextlib.suppress(UserError):
        times = [time for time, _ in read(path)]
        assert times == sorted(times)


@pytest.mark.parametrize("timed", [False, True])
def test_sigroks_own_csv_counts_in_samples(tmp_path, timed):
    rows = ["0,0", "1,0", "1,0", "1,1", "0,1"]
    head = ["; CSV generated by libsigrok 0.5.2", "; Channels (2/8): a, b", "; Samplerate: 2 kHz"]
    if timed:
        head, rows = [*head, "Time,a,b"], [f"{500 * n},{row}" for n, row in enumerate(rows, 1)]
    else:
        head.append("logic,logic")
    path = written(tmp_path, "\n".join([*head, *rows, ""]))
    changes = read(path)
    assert list(open_capture(path).probes) == ["a", "b"]
    assert [(time - changes[0][0], levels) for time, levels in changes[:4]] == [
        (0, 0), (500_000, 1), (1_500_000, 3), (2_000_000, 2)
    ]  # fmt: skip
