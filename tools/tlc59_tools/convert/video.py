"""Turns a video into frames of the panel's size. ffmpeg decodes it, turns it upright and shrinks it."""

import json
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import IO, Any

from PIL import Image

from ..errors import UserError
from .fit import Fitting
from .frame_file import Frame

MAX_DEFAULT_FPS = 30

_SIGNATURE = re.compile(
    rb"....(ftyp(?!avi[fs]|hei[cx]|m[is]f1|crx )|moov|mdat|wide|free)"  # MP4 and QuickTime, not their stills
    rb"|\x1a\x45\xdf\xa3|RIFF....AVI |OggS|FLV\x01|\x30\x26\xb2\x75|YUV4MPEG2|\0\0\x01[\xb3\xba]"
    rb"|(?!GIF8)(G.{187}){3}|(....G.{187}){3}",  # transport streams
    re.DOTALL,
)
# A playlist would have ffmpeg open other files, or the network.
_INPUT = (
    *("-v", "error", "-protocol_whitelist", "file", "-format_whitelist"),
    "mov,matroska,avi,ogg,flv,asf,yuv4mpegpipe,mpeg,mpegvideo,mpegts",
)
_HDR_TRANSFERS = ("smpte2084", "arib-std-b67")
_HDR_TO_SRGB = (
    "zscale=t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,tonemap=mobius:desat=0,zscale=t=iec61966-2-1"
)


def is_video(path: Path) -> bool:
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            return bool(_SIGNATURE.match(file.read(1024)))
    except OSError:
        return False


def video_frames(path: Path, fitting: Fitting, fps: float | None) -> Iterator[Frame]:
    ffmpeg, ffprobe = shutil.which("ffmpeg"), shutil.which("ffprobe")
    if not ffmpeg or not ffprobe:
        raise UserError(
            f"{path} is a video, which needs ffmpeg and its ffprobe; install them (apt install ffmpeg, "
            "brew install ffmpeg or winget install ffmpeg), or save it as a GIF or a folder of pictures"
        )
    source = (*_INPUT, "-i", f"file:{path.resolve()}")
    stream = _describe(path, [ffprobe, *source])
    rate = Fraction(fps).limit_denominator(1001) if fps else min(_own_rate(stream), Fraction(MAX_DEFAULT_FPS))
    shrink = f"min(1,{fitting.enough}/min(iw*sar,ih))"  # sar: pixels need not be square
    filters = [
        f"fps={rate}:eof_action=pass",
        *([_HDR_TO_SRGB] if stream.get("color_transfer") in _HDR_TRANSFERS else []),
        f"scale='ceil(iw*sar*{shrink})':'ceil(ih*{shrink})':flags=area+accurate_rnd+full_chroma_int",
    ]
    output = (
        "-map",
        "0:V:0",
        "-vf",
        ",".join(filters),
        "-pix_fmt",
        "rgba",
        "-c:v",
        "pam",
        "-f",
        "image2pipe",
    )
    # ffmpeg's own decoders drop the alpha of a WebM.
    has_alpha = {name.lower(): value for name, value in stream.get("tags", {}).items()}.get(
        "alpha_mode"
    ) == "1"
    decoder = ("-c:v", "libvpx-vp9" if stream["codec_name"] == "vp9" else "libvpx") if has_alpha else ()
    command = [ffmpeg, "-nostdin", "-xerror", *decoder, *source, *output, "-"]
    count = 0
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log) as process,
    ):
        assert process.stdout
        try:
            while image := _next_picture(process.stdout):
                # Rounded from the start, so that 30 frames last one second.
                yield Frame(
                    fitting.apply(image), round((count + 1) * 1000 / rate) - round(count * 1000 / rate)
                )
                count += 1
            process.wait()
        finally:
            process.kill()
        log.seek(0)
        errors = log.read(4096)
    # ffmpeg patches over damage and carries on, so any complaint counts.
    if errors or process.returncode or not count:
        raise _refusal(path, errors or b"no frames")


def _describe(path: Path, ffprobe: list[str]) -> dict[str, Any]:
    options = ("-select_streams", "V:0", "-show_streams", "-of", "json")
    done = subprocess.run([*ffprobe, *options], stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode:
        raise _refusal(path, done.stderr)
    streams: list[dict[str, Any]] = json.loads(done.stdout.decode(errors="replace"))["streams"]
    if not streams:
        raise UserError(f"{path} holds no video")
    return streams[0]


def _own_rate(stream: dict[str, Any]) -> Fraction:
    # The first is the finest step between frames, which an uneven video needs.
    rates = (stream.get(name, "0/0") for name in ("r_frame_rate", "avg_frame_rate"))
    return next((Fraction(rate) for rate in rates if not rate.startswith("0/")), Fraction(MAX_DEFAULT_FPS))


def _next_picture(pipe: IO[bytes]) -> Image.Image | None:
    header = b"".join(pipe.readline() for _ in range(7))
    if match := re.fullmatch(rb"P7\nWIDTH (\d+)\nHEIGHT (\d+)\n.*ENDHDR\n", header, re.DOTALL):
        width, height = map(int, match.groups())
        pixels = pipe.read(4 * width * height)
        if len(pixels) == 4 * width * height:
            return Image.frombytes("RGBA", (width, height), pixels)
    return None


def _refusal(path: Path, errors: bytes) -> UserError:
    first = re.sub(r"\[.*? @ \w+\] ", "", errors.decode(errors="replace").strip().partition("\n")[0])
    return UserError(f"{path} is damaged, or ffmpeg cannot decode it: {first}")
