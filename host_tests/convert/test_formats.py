"""GIF, PNG and BMP files that Pillow alone gets wrong, built byte by byte from their specifications."""

import struct
import subprocess
import sys
import zlib
from pathlib import Path

import pytest
from PIL import Image, ImageChops, ImageFile, ImageOps

from host_tests.convert.frames import BLUE, GREEN, RED, WHITE, colors, convert, spelled, strip

ON_BLUE = ("--background", "blue")


def converted(data, *words, size="4x1"):
    Path("picture").write_bytes(data)
    return convert("picture", *words, size=size)


def refused(refusal, data):
    Path("picture").write_bytes(data)
    return refusal("picture")


@pytest.mark.parametrize("clear", [False, True])
def test_a_gif_frame_whose_own_palette_is_a_grey_ramp(clear):
    def frame(indexes, palette=b""):
        codes = [code for index in indexes for code in (4, index)] + [5]
        packed = sum(code << 3 * place for place, code in enumerate(codes)).to_bytes(4, "little")
        control = struct.pack("<3sBHBx", b"!\xf9\x04", clear and bool(palette), 10, 0)
        return (
            control
            + struct.pack("<c4xHHB", b",", 4, 1, 0x81 * bool(palette))
            + palette
            + b"\2\4"
            + packed
            + b"\0"
        )

    screen = struct.pack("<6sHHB2x", b"GIF89a", 4, 1, 0x81) + bytes(RED + GREEN + BLUE + WHITE)
    ramp = bytes([0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3])
    _, (second, _) = converted(screen + frame([0, 0, 0, 0]) + frame([0, 1, 2, 3], ramp) + b";")
    assert colors(second) == [RED if clear else (0, 0, 0), (1, 1, 1), (2, 2, 2), (3, 3, 3)]


def test_a_gif_frame_that_hangs_over_the_edge_is_cropped():
    def frame(left, index):
        packed = sum(code << 3 * place for place, code in enumerate([4, index] * 4 + [5]))
        return struct.pack("<cHHHHx", b",", left, 0, 4, 1) + b"\2\4" + packed.to_bytes(4, "little") + b"\0"

    screen = struct.pack("<6sHHB2x", b"GIF89a", 4, 1, 0x81) + bytes(RED + GREEN + BLUE + WHITE)
    assert spelled(converted(screen + frame(0, 0) + frame(3, 1) + b";")) == ["RRRR", "RRRG"]


def test_an_xlights_sequence_is_called_by_its_name(refusal):
    assert "is an xLights sequence" in refused(refusal, b"PSEQ" + bytes(60))


def png(width, depth, color_type, *chunks, height=1):
    header = (b"IHDR", struct.pack(">IIBB3x", width, height, depth, color_type))
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in (header, *chunks, (b"IEND", b""))
    )


def pixels(row):
    return b"IDAT", zlib.compress(b"\0" + bytes(row))


KEEP, CLEAR, RESTORE = range(3)
REPLACE, BLEND = range(2)
RGBA = {"R": (*RED, 255), "G": (*GREEN, 255), "W": (*WHITE, 255), "r": (*RED, 128), "_": (0, 0, 0, 0)}


def apng_chunks(*patches, samples=RGBA):
    """Frames of (left, letters, disposal, blending), after a still that is none of them."""
    chunks = [(b"acTL", struct.pack(">II", len(patches), 0)), pixels([*samples["W"]] * 4)]
    for number, (left, letters, disposal, blending) in enumerate(patches):
        control = struct.pack(">5I2H2B", 2 * number, len(letters), 1, left, 0, 7, 0, disposal, blending)
        _, data = pixels(level for letter in letters for level in samples[letter])
        chunks += [(b"fcTL", control), (b"fdAT", struct.pack(">I", 2 * number + 1) + data)]
    return chunks


@pytest.mark.parametrize(
    ("patches", "expected"),
    [
        ([(0, "GGGG", KEEP, BLEND), (1, "RR", KEEP, BLEND), (0, "_", KEEP, BLEND)], "GGGG GRRG GRRG"),
        ([(0, "GGGG", KEEP, BLEND), (1, "RR", CLEAR, BLEND), (0, "_", KEEP, BLEND)], "GGGG GRRG GBBG"),
        ([(0, "GGGG", KEEP, BLEND), (1, "RR", RESTORE, BLEND), (0, "_", KEEP, BLEND)], "GGGG GRRG GGGG"),
        ([(0, "GGGG", KEEP, BLEND), (1, "R_", KEEP, REPLACE)], "GGGG GRBG"),
        ([(0, "RRRR", RESTORE, BLEND), (3, "G", KEEP, BLEND)], "RRRR BBBG"),
        ([(1, "G_", KEEP, BLEND)], "BGBB"),
    ],
)
def test_apng_disposal_and_blending(patches, expected):
    assert spelled(converted(png(4, 8, 6, *apng_chunks(*patches)), *ON_BLUE)) == expected.split()


def test_a_half_transparent_apng_frame_leaves_an_opaque_picture_opaque():
    frames = converted(png(4, 8, 6, *apng_chunks((0, "WWWW", KEEP, REPLACE), (0, "r", KEEP, BLEND))))
    assert colors(frames[1][0])[:2] == [(255, 127, 127), WHITE]
    assert [delay for _, delay in frames] == [70, 70]


@pytest.mark.parametrize(
    ("color_type", "samples", "shared"),
    [
        (4, {"W": (255, 255), "h": (0, 128)}, []),
        (3, {"W": (0,), "h": (1,)}, [(b"PLTE", bytes([255, 255, 255, 0, 0, 0])), (b"tRNS", b"\xff\x80")]),
    ],
)
def test_grey_and_palette_apng_frames_blend(color_type, samples, shared):
    chunks = apng_chunks((0, "WWWW", KEEP, REPLACE), (0, "hW", KEEP, BLEND), samples=samples)
    assert colors(converted(png(4, 8, color_type, *shared, *chunks))[1][0])[:2] == [(127, 127, 127), WHITE]


def test_a_faulty_apng_is_refused(refusal):
    chunks = apng_chunks((0, "RRRR", KEEP, BLEND), (0, "GG", KEEP, BLEND))
    for faulty, message in (
        (chunks[:-2], "announces 2 frames and holds 1"),
        (chunks[:-1], "pixels are missing"),
        (chunks[:2] + chunks[4:] + chunks[2:4], "out of sequence"),
        (chunks[:1] + chunks, "more than one animation"),
        (apng_chunks((3, "GG", KEEP, BLEND)), "out of range"),
    ):
        assert message in refused(refusal, png(4, 8, 6, *faulty))


@pytest.mark.parametrize(
    ("depth", "row", "clear"),
    [(1, [0b1000_0000], 0), (2, [0b1110_0000], 2), (4, [0xF7], 7), (8, [255, 7], 7)],
)
def test_a_transparent_grey_level_at_any_depth(depth, row, clear):
    data = png(2, depth, 0, (b"tRNS", struct.pack(">H", clear)), pixels(row))
    assert spelled(converted(data, *ON_BLUE, size="2x1")) == ["WB"]


def test_a_transparent_16_bit_colour_is_matched_in_all_its_bits():
    row = struct.pack(">12H", 0xFF00, 0, 0, 0xFF01, 0, 0, 0, 0, 0, 0, 0xFFFF, 0)
    data = png(4, 16, 2, (b"tRNS", row[:6]), pixels(row))
    assert spelled(converted(data, *ON_BLUE)) == ["BR.G"]


def test_a_png_whose_stream_ends_early_is_refused(refusal):
    assert "pixels are missing" in refused(refusal, png(1, 8, 0, pixels([255]), height=2))


def test_a_long_text_does_not_spoil_a_png():
    text = (b"zTXt", b"Comment\0\0" + zlib.compress(bytes(5_000_000)))
    assert spelled(converted(png(1, 8, 0, text, pixels([255])), size="1x1")) == ["W"]


def bmp(depth, rows, compression=0, table=b"", header=40, size=(4, 1), masks=()):
    """Masks follow a 40-byte header, and are part of a longer one."""
    colors = len(table) // 4
    info = struct.pack(f"<IiiHHI12xI4x{len(masks)}I", header, *size, 1, depth, compression, colors, *masks)
    info = info[:header] if header < 40 else info.ljust(header, b"\0")
    return struct.pack("<2s8xI", b"BM", 14 + len(info) + len(table)) + info + table + rows


TABLE = bytes([0, 0, 255, 0, 0, 255, 0, 0, 255, 255, 255, 0])  # R, G, W
BLACK_AND_WHITE = bytes([0, 0, 0, 0, 255, 255, 255, 0])


@pytest.mark.parametrize(
    ("depth", "masks"),
    [
        (32, (0xFF000000, 0x00000FF0, 0x00FF0000)),
        (32, (0xFFE00000, 0x001FFC00, 0x000003FF)),
        (32, (0xFFFFC000, 0x00003FF0, 0x0000000F)),
        (16, (0x0F00, 0x00F0, 0x000F)),
        (16, (0x0001, 0x000E, 0xC000)),
    ],
)
def test_a_bmp_with_any_colour_masks(depth, masks):
    row = struct.pack("<4" + "HI"[depth == 32], *masks, sum(masks))
    assert spelled(converted(bmp(depth, row, 3, masks=masks))) == ["RGBW"]


def test_a_bmps_levels_are_scaled_from_its_masks():
    data = bmp(16, struct.pack("<H2x", 0x05A1), 3, size=(1, 1), masks=(0x0F00, 0x00F0, 0x0003))
    assert colors(converted(data, size="1x1")[0][0]) == [(85, 170, 85)]


ARGB = (0x0F00, 0x00F0, 0x000F, 0xF000)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (bmp(16, struct.pack("<4H", 0xFF00, 0x0F00, 0xF0F0, 0), 3, header=124, masks=ARGB), "RBGB"),
        (bmp(16, struct.pack("<4H", 0xFF00, 0x0F00, 0xF0F0, 0), 6, masks=ARGB), "RBGB"),
        (bmp(16, struct.pack("<4H", 0x0F00, 0x0F00, 0x00F0, 0), 3, header=108, masks=ARGB), "RRG."),
        (bmp(16, struct.pack("<4H", 0x7C00, 0x03E0, 0x801F, 0x7FFF)), "RGBW"),
        (bmp(2, bytes([0b00_01_10_00]), table=TABLE), "RGWR"),
        (bmp(8, bytes([1, 0, 0, 1]), table=BLACK_AND_WHITE), "W..W"),
        (bmp(4, bytes([0x10, 0x01, 0, 0]), table=BLACK_AND_WHITE), "W..W"),
        (bmp(8, bytes([2, 1, 0, 0]), table=TABLE, header=16), "WGRR"),
        (bmp(8, bytes([1, 1, 0, 2, 1, 0, 1, 2, 0, 1]), 1, TABLE), "GBWB"),
        (bmp(4, bytes([0, 3, 0x21, 0x00, 1, 0x10, 0, 1]), 2, TABLE), "WGRG"),
        (bmp(0, png(4, 8, 2, pixels(RED + GREEN + WHITE + RED)), 5), "RGWR"),
    ],
    ids=[
        *(
            "alpha",
            "alpha masks",
            "unused alpha",
            "555",
            "2 bits",
            "8 bits of two greys",
            "4 bits of two greys",
        ),
        *("short OS/2 header", "skipped pixels", "4-bit runs", "PNG inside"),
    ],
)
def test_rarer_kinds_of_bmp(data, expected):
    assert spelled(converted(data, *ON_BLUE)) == [expected]


@pytest.mark.parametrize(("height", "expected"), [(2, "GR"), (-2, "RG")])
@pytest.mark.parametrize(
    ("rows", "compression"), [([0, 0, 0, 0, 1, 0, 0, 0], 0), ([1, 0, 0, 0, 1, 1, 0, 1], 1)]
)
def test_a_bmps_rows_go_either_way(height, expected, rows, compression):
    assert spelled(converted(bmp(8, bytes(rows), compression, TABLE, size=(1, height)), size="1x2")) == [
        expected
    ]


def test_the_true_cause_is_named(refusal, monkeypatch):
    assert "cut short" in refused(refusal, bmp(8, bytes([2, 1]), 1, TABLE))
    for data, feature in ((bmp(64, bytes(32)), "64 bits a pixel"), (png(1, 8, 0, (b"CgBI", b"")), "CgBI")):
        message = refused(refusal, data)
        assert feature in message
        assert "damaged" not in message

    def exhausted(image):
        raise MemoryError

    monkeypatch.setattr(ImageFile.ImageFile, "load_prepare", exhausted)
    assert "picture needs more memory" in refused(refusal, png(1, 8, 0, pixels([255])))


@pytest.mark.parametrize("fit", ["contain", "cover", "stretch"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_shrinking_in_strips_equals_shrinking_whole(fit, orientation, monkeypatch):
    monkeypatch.setattr("tlc59_tools.convert.fit._STRIP_PIXELS", 1000)
    exif = Image.Exif()
    exif[0x0112] = orientation
    Image.effect_mandelbrot((120, 60), (-2, -1, 0.7, 0.4), 30).save("a.png", exif=exif)
    upright = ImageOps.exif_transpose(Image.open("a.png")).convert("RGB")
    whole = {"contain": ImageOps.pad, "cover": ImageOps.fit, "stretch": Image.Image.resize}[fit]
    ((image, _),) = convert("a.png", "--fit", fit, size="12x8")
    difference = ImageChops.difference(image, whole(upright, (12, 8), Image.Resampling.HAMMING))
    assert max(difference.tobytes()) <= 1


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(("name", "copies"), [("a.jpg", 0.25), ("a.png", 1.5)])
def test_a_large_picture_is_never_copied(name, copies):
    strip("RG").resize((5000, 4000), Image.Resampling.NEAREST).save(name, compress_level=1)
    script = f"""
import re, tlc59_tools.cli, tlc59_tools.commands.convert
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
before = peak()
assert tlc59_tools.cli.main(["convert", "{name}", "-o", "out.pnm"]) == 0
print(peak() - before)
"""
    done = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True)
    assert int(done.stdout.split()[-1]) < copies * 5000 * 4000 * 4
    image = Image.open("out.pnm")
    assert image.getpixel((8, 8)) + image.getpixel((23, 8)) == pytest.approx(RED + GREEN, abs=3)
