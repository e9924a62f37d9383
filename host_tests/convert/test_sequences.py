"""Folders of frames, and videos."""

import shutil
import subprocess
from pathlib import Path

import pytest
from PIL import Image

from host_tests.convert.frames import BLACK, BLUE, GREEN, RED, convert, spelled, strip
from tlc59_tools.cli import main

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")


def folder(pictures):
    Path("frames").mkdir()
    for name, letters in pictures.items():
        strip(letters).save(f"frames/{name}")
    return "frames"


def test_a_folder_plays_in_the_order_of_its_numbers(capsys):
    folder({"f10.png": "BBBB", "F2.BMP": "GGGG", "f1.png": "RRRR", "f011.gif": "WW"})
    for name in (".DS_Store", "._f1.png", "Thumbs.db", "notes.txt"):
        Path("frames", name).write_text("no picture")
    frames = convert("frames")
    assert spelled(frames) == ["RRRR", "GGGG", "BBBB", ".WW."]
    assert {delay for _, delay in frames} == {100}
    assert capsys.readouterr().err == "Warning: left out of frames: notes.txt\n"


def test_an_output_inside_the_folder_is_no_frame_of_the_next_run(capsys):
    folder({"1.ppm": "R", "2.ppm": "G"})
    for _ in range(2):
        assert main(["convert", "frames", "-o", "frames/clip.pnm"]) == 0
        assert "Wrote 2 frames" in capsys.readouterr().out


def test_a_folder_with_no_picture_or_a_damaged_one_is_refused(refusal):
    assert "frames holds no picture" in refusal(folder({}))
    strip("R").save("frames/1.png")
    Path("frames/2.png").write_bytes(Path("frames/1.png").read_bytes()[:40])
    assert "2.png is damaged" in refusal("frames")


def ffmpeg(*words):
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", *words], check=True)


def video(name, *options, rate=25, pictures=("RG", "GB", "BR")):
    """Each picture is 64x32, in two colours."""
    for number, letters in enumerate(pictures):
        strip(letters).resize((64, 32), Image.Resampling.NEAREST).save(f"{number}.png")
    ffmpeg("-framerate", str(rate), "-i", "%d.png", *options, f"file:{name}")
    return name


def assert_shows(image, points, *expected):
    shown = [level for point in points for level in image.getpixel(point)]
    assert shown == pytest.approx([level for color in expected for level in color], abs=8)


@needs_ffmpeg
@pytest.mark.parametrize(
    ("name", "codec"),
    [("a 100%: é.mp4", "mpeg4"), ("a.mkv", "ffv1"), ("a.avi", "mjpeg"), ("a.ts", "mpeg2video -muxrate 1M")],
)
def test_a_video_keeps_its_colours_and_its_pace(name, codec):
    frames = convert(video(name, "-c:v", *codec.split()), size="8x4")
    assert [delay for _, delay in frames] == [40, 40, 40]
    for (image, _), expected in zip(frames, [(RED, GREEN), (GREEN, BLUE), (BLUE, RED)], strict=True):
        assert_shows(image, [(0, 2), (7, 2)], *expected)


@needs_ffmpeg
def test_a_fast_video_loses_frames_and_keeps_its_length():
    video("a.mkv", "-c:v", "ffv1", rate=60, pictures=["RG"] * 12)
    assert [delay for _, delay in convert("a.mkv")] == [33, 34, 33, 33, 34, 33]
    assert [delay for _, delay in convert("a.mkv", "--fps", "10")] == [100, 100]


@needs_ffmpeg
def test_a_phones_rotation_and_narrow_pixels_are_applied():
    video("a.mp4", "-c:v", "mpeg4", "-vf", "setsar=1/2")
    assert_shows(
        convert("a.mp4", size="8x4")[0][0], [(1, 2), (2, 2), (5, 2), (6, 2)], BLACK, RED, GREEN, BLACK
    )
    data = Path(video("b.mp4", "-c:v", "mpeg4")).read_bytes()
    matrix = data.index(b"tkhd") + 44
    quarter_turn = b"".join((65536 * cell).to_bytes(4, "big", signed=True) for cell in (0, 1, 0, -1, 0))
    Path("b.mp4").write_bytes(data[:matrix] + quarter_turn + data[matrix + 20 :])
    assert_shows(convert("b.mp4", size="4x8")[0][0], [(2, 0), (2, 7)], RED, GREEN)


@needs_ffmpeg
def test_a_transparent_video_shows_the_background():
    Image.new("RGBA", (8, 2), (*RED, 0)).save("a.png")
    ffmpeg("-i", "a.png", "-c:v", "qtrle", "a.mov")
    assert spelled(convert("a.mov", "--background", "blue")) == ["BBBB"]


@needs_ffmpeg
def test_a_cut_video_and_a_sound_file_are_refused(refusal):
    data = Path(video("a.mkv", "-c:v", "rawvideo", "-pix_fmt", "yuv420p")).read_bytes()
    Path("a.mkv").write_bytes(data[: len(data) * 3 // 4])
    assert "a.mkv is damaged" in refusal("a.mkv")
    ffmpeg("-f", "lavfi", "-i", "sine=duration=0.1", "a.m4a")
    assert "a.m4a holds no video" in refusal("a.m4a")


def test_without_ffmpeg_the_message_says_how_to_get_it(refusal, monkeypatch):
    Path("a.mp4").write_bytes(b"\0\0\0\x18ftypmp42")
    monkeypatch.setenv("PATH", "")
    assert "apt install ffmpeg" in refusal("a.mp4")
