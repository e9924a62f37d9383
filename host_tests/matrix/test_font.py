import hashlib
import random
from contextlib import nullcontext

import pytest

from host_tests.unix_port import run_micropython
from tlc59.matrix.canvas import Canvas
from tlc59.matrix.framebuffer import MONO_HLSB, FrameBuffer
from tlc59_tools.sim import Simulator

FONTS = {"8x8": (7, 8), "5x7": (5, 7), "3x5": (3, 5)}
PRINTABLE = "".join(map(chr, range(32, 127)))
LATIN = "".join(filter(str.isalpha, map(chr, range(128, 256)))) + "°€"
UNKNOWN = "\0\n\x7f\x80\x9f¤Āπ₭😀"


@pytest.fixture(params=["plain", "viper"])
def runtime(request):
    with Simulator("rp2040") if request.param == "viper" else nullcontext():
        yield


def rows(canvas):
    text = "".join(".#"[value > 0] for value in canvas.buffer)
    return [text[at : at + canvas.width] for at in range(0, len(text), canvas.width)]


def picture(text, x=0, y=0, width=8, height=8, font="8x8"):
    canvas = Canvas(width, height, None)
    canvas.text(text, x, y, font=font)
    return rows(canvas)


def glyphs(characters, font):
    canvas, found = Canvas(10, 10, None), {}
    for character in characters:
        canvas.fill(0)
        canvas.text(character, 0, 0, font=font)
        found[character] = tuple(rows(canvas))
    return found


def test_letters_are_upright_and_eight_pixels_apart(runtime):
    assert picture("Fg", width=16) == [
        ".######.........",
        ".#..............",
        ".#........#####.",
        ".#####...#....#.",
        ".#.......#....#.",
        ".#........#####.",
        ".#............#.",
        ".........#####..",
    ]


def test_the_small_fonts_are_proportional(runtime):
    assert picture("Lié°", width=16, height=7, font="5x7") == [
        "#....#....#..#..",
        "#........#..#.#.",
        "#....#..##...#..",
        "#....#.#..#.....",
        "#....#.####.....",
        "#....#.#........",
        "####.#..###.....",
    ]
    assert picture("7:f €", width=16, height=5, font="3x5") == [
        "###...###....##.",
        "..#.#.#.....##..",
        "..#...##....#...",
        "..#.#.#.....##..",
        "..#...#......##.",
    ]


def test_the_default_fonts_ascii_is_as_released():
    digest = hashlib.sha256("".join(picture(PRINTABLE + "\n", width=768)).encode()).hexdigest()
    assert digest[:16] == "2c198b6e94e4ade8"


@pytest.mark.parametrize("font", FONTS)
def test_every_character_has_a_glyph_that_keeps_to_its_size(font):
    width, height = FONTS[font]
    found, canvas = glyphs(PRINTABLE + LATIN + "\n", font), Canvas(1, 1, None)
    for character, glyph in found.items():
        advance = canvas.text_width(character, font)
        assert advance == 8 if font == "8x8" else advance <= width + 1
        assert "#" not in "".join(glyph[height:]) + "".join(row[advance - 1 :] for row in glyph)
        assert ("#" in "".join(glyph)) == (character != " ")
        assert (glyph == found["\n"]) == (character == "\n")
    if font == "3x5":
        found = {character: found[character] for character in PRINTABLE.upper()}
    assert len(set(found.values())) == len(found)


@pytest.mark.parametrize("font", FONTS)
def test_an_unknown_character_is_one_box_and_a_no_break_space_is_a_space(runtime, font):
    box = picture("\n!", width=16, font=font)
    assert [picture(character + "!", width=16, font=font) for character in UNKNOWN] == [box] * len(UNKNOWN)
    assert picture("\xa0!", width=16, font=font) == picture(" !", width=16, font=font)


def test_a_clock_fits_32_columns_and_keeps_still():
    canvas = Canvas(32, 8, None)
    for digit in "0123456789":
        assert canvas.text_width("00:00".replace("0", digit), font="5x7") == 26
        assert canvas.text_width("00:00:00".replace("0", digit), font="3x5") == 28
    assert (canvas.text_width(""), canvas.text_width("5 €")) == (0, 24)


@pytest.mark.parametrize("font", FONTS)
def test_the_next_text_starts_at_text_width(runtime, font):
    canvas = Canvas(90, 8, None)
    canvas.text("Wi ß😀,", 0, 0, font=font)
    canvas.text("next", canvas.text_width("Wi ß😀,", font=font), 0, font=font)
    assert rows(canvas) == picture("Wi ß😀,next", width=90, font=font)


@pytest.mark.parametrize("font", FONTS)
def test_clipped_text_is_a_window_on_the_whole_however_it_moves(runtime, font):
    texts = [f"{number}: MéW€i😀T. " * 3 for number in range(6)]
    wholes = [picture(text, 20, 10, width=380, height=28, font=font) for text in texts]
    pick, canvas = random.Random(font).randint, Canvas(11, 6, None)
    sweep = [(0, x, 0) for x in [*range(13, -300, -1), *range(-300, 13)]]
    for which, x, y in sweep + [(pick(0, 5), pick(-300, 13), pick(-9, 7)) for _ in range(300)]:
        canvas.fill(0)
        canvas.text(texts[which], x, y, font=font)
        assert rows(canvas) == [row[20 - x : 31 - x] for row in wholes[which][10 - y : 16 - y]]


@pytest.mark.parametrize("font", FONTS)
def test_scrolling_reads_only_the_characters_in_sight(font):
    reads = []

    class Watched(str):
        def __getitem__(self, index):
            reads.append(index)
            return super().__getitem__(index)

    canvas, upper, lower = Canvas(16, 16, None), Watched("M" * 5000), Watched("W" * 5000)
    for x in (-4000, -4001, -3990):
        reads.clear()
        canvas.text(upper, x, 0, font=font)
        canvas.text(lower, x - 900, 8, font=font)
    assert 4 <= len(reads) <= 20


def test_text_is_white_or_the_colour_given_and_leaves_the_rest(runtime):
    for order, white, color in ((None, 255, 0x34), ("RG", 0xFFFF, 0x1234)):
        canvas = Canvas(6, 1, order)
        canvas.fill(7)
        canvas.text("!", 0, 0, font="3x5")
        canvas.text("!", 2, 0, 0x1234, "3x5")
        canvas.text("!", 4, 0, 0, "3x5")
        assert [canvas.pixel(x, 0) for x in range(6)] == [white, 7, color, 7, 0, 7]


@pytest.mark.parametrize("warm", [False, True])
@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((12, 0, 0), TypeError, "text must be a str, not 12"),
        ((b"A", 0, 0), TypeError, "text must be a str"),
        (("A", 0.5, 0), TypeError, "not 0.5"),
        (("A", 0, None), TypeError, "not None"),
        (("A", 0, 0, "red"), TypeError, "not 'red'"),
        (("A", 0, 0, 1, "7x5"), ValueError, '"5x7" or "3x5", not \'7x5\''),
        (("A", 0, 0, 1, []), ValueError, "font must be"),
    ],
)
def test_bad_text_is_refused_and_draws_nothing(runtime, warm, arguments, error, message):
    canvas = Canvas(8, 8, None)
    if warm:
        canvas.text(" ", 0, 0)
    with pytest.raises(error, match=message):
        canvas.text(*arguments)
    assert canvas.buffer == bytes(64)


def test_the_plain_framebuffer_writes_in_any_format():
    data = bytearray(8)
    FrameBuffer(data, 8, 8, MONO_HLSB).text("é", 0, 0)
    assert [f"{row:08b}".replace("0", ".").replace("1", "#") for row in data] == picture("é")


def test_real_viper_draws_the_same_and_stays_inside_the_canvas():
    script = f"""
from binascii import crc32
from tlc59.matrix.canvas import Canvas
text, results = {PRINTABLE + LATIN + UNKNOWN!r}, []
for order in (None, "RGB"):
    canvas = Canvas(19, 6, order)
    for font in {list(FONTS)}:
        for x in [2**31 - 1, -(2**31)] + list(range(25, -1500, -13)) + list(range(-1400, 30, 97)):
            canvas.fill(9)
            canvas.text(text, x, x % 17 - 9, 0xABCD, font)
            canvas.text("far", 0, 2**31 - 1, 1, font)
            canvas.text("far", 0, -(2**31), 1, font)
            results.append(crc32(canvas.buffer))
        results.append(canvas.text_width(text, font))
"""
    expected = {}
    exec(script, expected)
    printed = run_micropython(script + "assert canvas._writer.quick_text\nprint(results)")
    assert eval(printed) == expected["results"]


def test_fonts_take_ram_only_when_used():
    printed = run_micropython("""
import gc, sys
from tlc59.matrix.canvas import Canvas
canvas = Canvas(8, 8, None)
assert not [name for name in sys.modules if "font" in name]
for font in ("8x8", "5x7"):  # so that the interpreter's own tables have grown
    Canvas(8, 8, None).text("é", 0, 0, font=font)
assert not [name for name in sys.modules if "ascii" in name or "latin" in name]
canvas.text("A", 0, 0)
for text, font in (("B", "8x8"), ("é", "8x8"), ("A", "5x7"), ("€", "5x7")):
    gc.collect()
    before = gc.mem_alloc()
    canvas.text(text, 0, 0, font=font)
    gc.collect()
    print(gc.mem_alloc() - before)
""")
    same, *sheets = map(int, printed.split())
    assert same < 300
    assert min(sheets) > 500  # each came only now
    assert sum(sheets) < 4000  # their tables, and not their art
