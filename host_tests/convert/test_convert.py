import random
import re
import struct
import zlib
from pathlib import Path
from types import SimpleNamespace

import pytest
from PIL import Image, ImageCms, ImageFont, ImageOps, features

from host_tests.convert.frames import BLACK, BLUE, GREEN, RED, WHITE, colors, convert, row_of, spelled, strip
from tlc59 import Player


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        ("côté d'été 日本.PNG", "RGB"),
        ("palette.png", "P"),
        ("palette.bmp", "P"),
        ("still.gif", "P"),
        ("print.tif", "CMYK"),
        ("plain.ppm", "RGB"),
    ],
)
def test_ordinary_pictures_keep_their_colours(name, mode):
    strip("RGB.").convert(mode).save(name)
    frames = convert(name)
    assert (spelled(frames), frames[0][1]) == (["RGB."], 1000)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_text_pgm_saved_on_windows(encoding):
    Path("a.pgm").write_bytes("P2\r\n4 1\r\n9\r\n9 0 0 9".encode(encoding))
    assert spelled(convert("a.pgm")) == ["W..W"]


def test_a_cmyk_profile_is_applied():
    # A press whose cyan ink prints black: a lut8 table from the 16 corners of CMYK to Lab.
    ramp = bytes(range(256))
    corners = bytes([255, 128, 128] * 8 + [0, 128, 128] * 8)
    identity = struct.pack(">9i", *(65536 * (index % 4 == 0) for index in range(9)))
    table = struct.pack(">4s4x3Bx", b"mft1", 4, 3, 2) + identity + ramp * 4 + corners + ramp * 3
    header = struct.pack(">I4xI12s12x4s88x", 144 + len(table), 0x02100000, b"prtrCMYKLab ", b"acsp")
    profile = header + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table
    row_of("CMYK", [(255, 0, 0, 0), (0, 0, 0, 0)]).save("a.tif", icc_profile=profile)
    ink, paper = colors(convert("a.tif", size="2x1")[0][0])
    assert (*ink, *paper) == pytest.approx(BLACK + WHITE, abs=2)


def test_a_cmyk_jpeg_is_not_inverted():
    Image.new("CMYK", (8, 8), (0, 255, 255, 0)).save("red.jpg", quality=100)
    assert spelled(convert("red.jpg", size="1x1")) == ["R"]


@pytest.mark.parametrize(
    ("name", "mode", "white"),
    [("a.png", "I;16", 65535), ("a.tif", "I;16B", 65535), ("a.pgm", "I", 65535), ("a.tif", "F", 1.0)],
)
def test_deep_grey_is_scaled_not_clipped(name, mode, white):
    row_of(mode, [type(white)(white * level / 255) for level in (0, 1, 128, 255)]).save(name)
    assert [red for red, _, _ in colors(convert(name)[0][0])] == [0, 1, 128, 255]


@pytest.mark.parametrize(
    ("image", "options"),
    [
        (row_of("RGBA", [(*WHITE, 255), (*RED, 0)]), {}),
        (row_of("LA", [(255, 255), (90, 0)]), {}),
        (strip("WR"), {"transparency": RED}),
        (strip("WR").quantize(), {"transparency": strip("WR").quantize().getpixel((1, 0))}),
        (row_of("I;16", [65535, 65534]), {"transparency": 65534}),
    ],
)
def test_transparent_pixels_show_the_background(image, options):
    image.save("a.png", **options)
    assert spelled(convert("a.png", size="2x1")) == ["W."]
    assert spelled(convert("a.png", "--background", "#00f", size="2x1")) == ["WB"]


def test_half_transparent_is_half_as_bright():
    row_of("RGBA", [(*RED, 128)]).save("a.png")
    assert colors(convert("a.png", size="1x1")[0][0]) == [(128, 0, 0)]


def test_a_colour_profile_is_applied_and_a_broken_one_ignored():
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = re.sub(rb"[rb]XYZ", lambda tag: b"bXYZ" if tag[0] == b"rXYZ" else b"rXYZ", srgb)
    for profile, expected in ((swapped, "BGR."), (b"not a profile", "RGB.")):
        strip("RGB.").save("a.png", icc_profile=profile)
        assert spelled(convert("a.png")) == [expected]


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.webp"])
@pytest.mark.parametrize(
    ("orientation", "size", "expected"), [(3, "4x1", "WBGR"), (6, "1x4", "RGBW"), (8, "1x4", "WBGR")]
)
def test_exif_rotation_is_applied(name, orientation, size, expected):
    exif = Image.Exif()
    exif[0x0112] = orientation
    strip("RGBW").save(name, exif=exif, lossless=True)
    assert spelled(convert(name, size=size)) == [expected]


def test_a_phone_photo_with_a_second_picture_is_one_upright_still():
    photo = strip("W.").resize((32, 16), Image.Resampling.NEAREST)
    exif = Image.Exif()
    exif[0x0112] = 8
    photo.save("a.jpg", "MPO", save_all=True, append_images=[photo], exif=exif, quality=100)
    assert spelled(convert("a.jpg", size="16x32")) == ["." * 256 + "W" * 256]


@pytest.mark.parametrize(
    ("fit", "size", "expected"),
    [("contain", "4x3", "....RGBW...."), ("cover", "4x2", "GGBBGGBB"), ("stretch", "4x2", "RGBWRGBW")],
)
def test_fit(fit, size, expected):
    strip("RGBW").save("a.png")
    assert spelled(convert("a.png", "--fit", fit, size=size)) == [expected]


def test_shrinking_averages_and_keeps_a_thin_picture():
    strip("W." * 200).save("a.png")
    assert [red for red, _, _ in colors(convert("a.png")[0][0])] == pytest.approx([128] * 4, abs=2)


def gif(*patches):
    """A 4x1 GIF from (left, letters, disposal, centiseconds); `_` is a transparent pixel."""
    letters = "RGB_"
    data = struct.pack("<6sHHBBx", b"GIF89a", 4, 1, 0x81, 1) + bytes(RED + GREEN + BLUE + WHITE)
    for left, pixels, disposal, centiseconds in patches:
        # A clear code before each pixel keeps every LZW code three bits long.
        codes = [code for pixel in pixels for code in (4, letters.index(pixel))] + [5]
        packed = sum(code << 3 * index for index, code in enumerate(codes)).to_bytes(4, "little")
        data += struct.pack("<3sBHBx", b"!\xf9\x04", disposal << 2 | ("_" in pixels), centiseconds, 3)
        data += struct.pack("<c4HxBB4sx", b",", left, 0, len(pixels), 1, 2, 4, packed)
    return data + b";"


@pytest.mark.parametrize(("disposal", "last"), [(0, "RGRB"), (1, "RGRB"), (2, "R..B"), (3, "RRRB")])
def test_gif_disposal_and_delays(disposal, last):
    Path("a.gif").write_bytes(gif((0, "RRRR", 1, 7), (1, "G_", disposal, 0), (3, "B", 1, 250)))
    frames = convert("a.gif")
    assert spelled(frames) == ["RRRR", "RGRR", last]
    assert [delay for _, delay in frames] == [70, 100, 2500]


def test_interlaced_gif_frames_with_their_own_palettes():
    pictures = [Image.frombytes("RGB", (12, 20), random.Random(seed).randbytes(720)) for seed in range(3)]
    pictures[0].save("a.gif", save_all=True, append_images=pictures[1:], interlace=True, loop=0, comment="hi")
    assert [colors(image) for image, _ in convert("a.gif", size="12x20")] == list(map(colors, pictures))


@pytest.mark.parametrize("name", ["a.gif", "a.png", "a.webp"])
def test_animations_keep_their_frames_and_delays(name):
    first, *rest = map(strip, ["RRRR", "RGGR", "B..W"])
    first.save(name, save_all=True, append_images=rest, duration=[30, 120, 500], lossless=True)
    frames = convert(name)
    assert spelled(frames) == ["RRRR", "RGGR", "B..W"]
    assert [delay for _, delay in frames] == [30, 120, 500]
    assert [delay for _, delay in convert(name, "--delay", "0")] == [0, 0, 0]


def test_the_fallback_still_of_an_animated_png_is_left_out():
    strip("WWWW").save(
        "a.png", save_all=True, default_image=True, append_images=[strip("RRRR"), strip("GGGG")]
    )
    assert spelled(convert("a.png")) == ["RRRR", "GGGG"]


def test_player_shows_what_convert_wrote():
    Path("a.gif").write_bytes(gif((0, "RGB_", 2, 7), (0, "___G", 1, 20)))
    convert("a.gif", "--grey")
    assert Path("out.pnm").read_bytes().startswith(b"P5")
    matrix = SimpleNamespace(width=4, height=1, order=None, buffer=bytearray(4), show=lambda: None)
    with Player(matrix, "out.pnm") as player:
        played = [(seconds, list(matrix.buffer)) for seconds in iter(player.step, None)]
    assert played == [(0.07, [76, 150, 29, 0]), (0.2, [0, 0, 0, 150])]


@pytest.mark.parametrize("name", ["a.gif", "a.png", "a.webp", "a.jpg", "a.bmp"])
def test_a_cut_file_is_refused(name, refusal):
    first, *rest = (Image.frombytes("RGB", (8, 8), random.Random(n).randbytes(192)) for n in range(3))
    first.save(name, **({} if name in ("a.jpg", "a.bmp") else {"save_all": True, "append_images": rest}))
    data = Path(name).read_bytes()
    for length in range(3, len(data) - 8, len(data) // 12):
        Path(name).write_bytes(data[:length])
        assert f"{name} is damaged" in refusal(name)


def test_a_gif_cut_between_frames_is_refused(refusal):
    Path("a.gif").write_bytes(gif((0, "RRRR", 1, 7), (0, "GGGG", 1, 7))[:-1])
    assert "cut short" in refusal("a.gif")


def test_a_png_with_a_wrong_checksum_is_refused(refusal):
    strip("RGBW").save("a.png")
    data = bytearray(Path("a.png").read_bytes())
    data[-13] ^= 1
    Path("a.png").write_bytes(data)
    assert "a.png is damaged" in refusal("a.png")


@pytest.mark.parametrize("side", [9000, 10_000, 60_000])
def test_an_oversized_picture_is_refused_from_its_header(side, refusal, recwarn):
    strip("R").save("a.png")
    data = bytearray(Path("a.png").read_bytes())
    data[16:24] = struct.pack(">II", side, side)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    Path("a.png").write_bytes(data)
    assert "limit of 65 megapixels" in refusal("a.png")
    assert not recwarn


def test_other_limits(refusal):
    Path("long.gif").write_bytes(gif(*[(0, "R", 1, 5)] * 10_001))
    assert "has 10001 frames" in refusal("long.gif")
    wide = gif(*[(0, "R", 1, 5)] * 21)
    Path("wide.gif").write_bytes(wide[:6] + struct.pack("<HH", 5000, 5000) + wide[10:])
    assert "500 megapixels in all" in refusal("wide.gif")
    Path("short.gif").write_bytes(gif(*[(0, "R", 1, 5)] * 6))
    assert "16 MB at frame 6" in refusal("short.gif", "--size", "1024x1024")
    with open("huge.png", "wb") as file:
        file.truncate(100_000_001)
    assert "limit of 100 MB" in refusal("huge.png")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.png"], "cannot read absent.png"),
        (["."], "out.pnm is also one of the inputs"),
        (["a.png", "--delay", "50mA"], "'50mA' is not a time such as 50ms"),
        (["a.png", "--delay", "0.05"], "less than 1 ms"),
        (["a.png", "--fps", "10"], "--fps applies only to a video"),
        (["a.png", "--board", "pcio"], "no file or board named 'pcio'"),
        (["a.png", "--size", "32"], "--size is '32'"),
        (["a.png", "--size", "0x8"], "1..1024"),
        (["a.png", "--delay", "-1"], "--delay is -1"),
        (["a.png", "--background", "#ff000080"], "opaque colour"),
        (["a.png", "--font", "x.ttf"], "--font applies only to text"),
        (["a.png", "-o", "a.png"], "must end in .pnm"),
        (["a.png", "-o", "absent/out.pnm"], "cannot write absent/out.pnm"),
        (["a.png", "-o", "x" * 300 + ".pnm"], "cannot write"),
        (["out.pnm"], "also the input"),
        (["--text", " "], "nothing to draw"),
        (["--text", "日本"], "no '日' (U+65E5)"),
        (["--text", "H\0i"], "U+0000"),
        (["--text", "W" * 2001], "limit is 2000"),
        (["--text", "W" * 2000], "limit of 10000 frames"),
        (["--text", "Hi", "--color", "reddish"], "--color is 'reddish'"),
        (["--text", "Hi", "--font", "a.png"], "cannot use font 'a.png'"),
        (["--text", "Hi", "--font-size", "40"], "the panel has 16"),
        (["--text-file", "a.png"], "give --encoding"),
        (["--text-file", "a.png", "--encoding", "ansi?"], "'ansi?' is unknown"),
    ],
)
def test_mistakes_are_named(words, message, refusal):
    strip("R").save("a.png")
    assert message in refusal(*words)


@pytest.fixture
def bitmap_font():
    """A 2x2 font. Its first glyph, a full block, also stands in for missing characters."""
    glyphs = "".join(
        f"STARTCHAR u{ord(character):x}\nENCODING {ord(character)}\nSWIDTH 1000 0\nDWIDTH 2 0\n"
        f"BBX 2 2 0 0\nBITMAP\n{rows}\nENDCHAR\n"
        for character, rows in {"?": "C0\nC0", "é": "40\nC0", "日": "80\n40"}.items()
    )
    Path("tiny font.bdf").write_text(
        "STARTFONT 2.1\nFONT tiny\nSIZE 2 72 72\nFONTBOUNDINGBOX 2 2 0 0\nSTARTPROPERTIES 5\nPIXEL_SIZE 2\n"
        'FONT_ASCENT 2\nFONT_DESCENT 0\nCHARSET_REGISTRY "ISO10646"\nCHARSET_ENCODING "1"\nENDPROPERTIES\n'
        f"CHARS 3\n{glyphs}ENDFONT\n"
    )
    return ["--font", "tiny font.bdf"]


def test_text_that_fits_is_a_centred_still(bitmap_font):
    frames = convert("--text", "e\u0301日", "--color", "red", *bitmap_font, size="6x4")
    assert spelled(frames) == ["......" + "..RR.." + ".RR.R." + "......"]


def test_a_font_with_tall_cells_is_drawn_if_its_ink_fits(bitmap_font):
    font = Path(bitmap_font[1])
    tall = font.read_text().replace("BBX 2 2 0 0\nBITMAP\n", "BBX 2 5 0 0\nBITMAP\n00\n00\n00\n")
    font.write_text(re.sub(r"(SIZE|ASCENT|BOX 2) 2", r"\1 5", tall))
    assert spelled(convert("--text", "é", *bitmap_font, "--font-size", "5", size="2x2")) == [".WWW"]


def test_a_bitmap_font_is_checked_for_missing_characters(bitmap_font, refusal):
    assert spelled(convert("--text", "?", *bitmap_font, size="2x2")) == ["WWWW"]
    assert "no '本'" in refusal("--text", "日本", *bitmap_font)


def test_wider_text_scrolls_in_and_out(bitmap_font):
    frames = convert("--text", "é日", *bitmap_font, size="2x2")
    assert spelled(frames) == ["...W", ".WWW", "WWW.", "W..W", "..W.", "...."]
    assert {delay for _, delay in frames} == {50}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "gbk"])
def test_text_files(encoding, bitmap_font):
    Path("a.txt").write_bytes("é日\r\n".encode(encoding))
    option = ["--encoding", encoding] if encoding == "gbk" else []
    assert spelled(convert("--text-file", "a.txt", *option, *bitmap_font, size="4x2")) == [".WW.WW.W"]


def test_the_default_font_fills_the_panel_without_clipping():
    ((image, _),) = convert("--text", "Ag", size="32x16")
    ((roomy, _),) = convert("--text", "Ag", "--font-size", "16", size="64x32")
    assert image.crop(image.getbbox()).height >= 13
    assert colors(image.crop(image.getbbox())) == colors(roomy.crop(roomy.getbbox()))


def test_arabic_is_joined_and_scrolls_to_the_right():
    try:
        font = ImageFont.truetype("DejaVuSans.ttf").path
    except OSError:
        pytest.skip("needs the DejaVu Sans font")
    if not features.check("raqm"):
        pytest.skip("needs the FriBiDi library")
    joined_forms = "\ufeb3\ufefc\ufee1"
    frames = convert("--text", "سلام", "--font", font, size="8x16")
    assert frames == convert("--text", joined_forms, "--font", font, size="8x16")
    assert ImageOps.grayscale(frames[2][0]).getbbox()[2] == 3


def test_text_that_needs_shaping_is_refused_without_it(refusal, monkeypatch):
    monkeypatch.setattr(features, "check", lambda feature: False)
    assert "FriBiDi" in refusal("--text", "שלום")


@pytest.mark.parametrize(
    ("text", "ms"), [("50", 50), ("50ms", 50), ("50 MS", 50), ("0.05s", 50), ("2,5 s", 2500), ("1/30s", 33)]
)
def test_delays_as_people_type_them(text, ms):
    strip("R").save("a.png")
    assert convert("a.png", "--delay", text)[0][1] == ms


@pytest.mark.parametrize("text", ["blue", "#0000FF", "0000ff", "0x0000FF", "0,0,255", "(0, 0, 255)"])
def test_colours_as_people_type_them(text):
    strip("R").save("a.png")
    assert spelled(convert("a.png", "--background", text, size="3x1")) == ["BRB"]


def wiring(arguments, first_line=""):
    Path("mine.py").write_text(f"{first_line}\nfrom tlc59 import Wiring\nhardware = Wiring({arguments})\n")
    return "mine.py"


PINS = "sin=3, sclk=2, lat=4, blank=5"


def test_a_board_gives_the_size_and_whether_there_is_colour():
    strip("RGBW").save("a.png")
    colour = wiring(f"'TLC59283', 4, 2, order='GRB', rows=(6, 7), {PINS}", "import machine")
    assert spelled(convert("a.png", "--board", colour, "--fit", "stretch", size=None)) == ["RGBWRGBW"]
    assert spelled(convert("a.png", "--board", colour, size="4x1")) == ["RGBW"]
    ((image, _),) = convert("a.png", "--board", "circuitpython_rp2040", size=None)
    assert (image.size, image.getpixel((0, 4))) == ((32, 8), (76, 76, 76))


def test_a_faulty_wiring_is_explained_in_the_drivers_words(refusal):
    message = refusal("--text", "Hi", "--board", wiring(f"'TLC59283', 4, 2, order='XYZ', {PINS}"))
    assert "mine.py" in message
    assert "'XYZ'" in message


@pytest.mark.parametrize(
    ("size", "board", "crowded"),
    [
        ("600x600", [], None),
        ("700x700", [], "a Pico,"),
        ("700x700", ["--board", "mine.py"], None),
        ("1024x1024", ["--board", "mine.py"], "a Pico 2,"),
    ],
)
def test_an_output_that_will_not_fit_is_written_with_a_warning(size, board, crowded, capsys):
    wiring(f"'TLC59283', 4, 1, order='RGB', {PINS}", "TARGET = 'rp2350'")
    strip("R").save("a.png")
    assert len(convert("a.png", *board, size=size)) == 1
    warning = capsys.readouterr().err
    assert f"will not fit on {crowded}" in warning if crowded else warning == ""
