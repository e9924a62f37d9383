"""An exception at each pin or bus operation in turn."""

import pytest

from host_tests.boards import ENGINES, SOUT, Board, both_families, row_pins, top
from host_tests.light import lit_since

PARTS = ["TLC59281", "TLC59283", "TLC59482"]
_AT_EACH_END, _BETWEEN = 30, 25


def interrupt():
    raise KeyboardInterrupt


def moments(board, action):
    """Which of the action's operations to fail: all, or of a long bit-banged run its ends and a spread."""
    before = board.operations
    action()
    count = board.operations - before
    spread = range(0, count, count // _BETWEEN | 1)
    return sorted({*range(min(count, _AT_EACH_END)), *range(max(0, count - _AT_EACH_END), count), *spread})


def fails(board, moment, action):
    assert not board.violations
    board.inject(moment, interrupt)
    with pytest.raises(KeyboardInterrupt):
        action()


def forgive_cut_packets(board):
    """One may leave odd clocks, or read as another command."""
    board.violations[:] = [it for it in board.violations if it.symbol not in ("SCLK", "Table 6", "tH3")]


def shows_right(board, leds, part, seed):
    leds[:] = values = [(channel * 40503 + seed) % (top(part) + 1) for channel in range(16)]
    leds.show()
    forgive_cut_packets(board)
    return board.values() == values


@pytest.mark.parametrize("flavour", ENGINES)
@pytest.mark.parametrize("part", PARTS)
def test_construction(flavour, part):
    with Board(flavour) as board:
        board.plug(part)
        options = board.options(part)
        board.chain(part).deinit()
        made = []
        for moment in moments(board, lambda: made.append(board.chain(part, **options))):
            made.pop().deinit()
            fails(board, moment, lambda: board.chain(part, **options))
            assert board.is_dark(), moment
            made.append(board.chain(part, **options))
            assert made[0].engine == board.engine
            assert shows_right(board, made[0], part, moment), moment


ACTIONS = {
    "show": ("leds.show()", PARTS),
    "brightness": (
        "leds.brightness = 0.5; leds.brightness = 0; leds.brightness = 1",
        ["TLC59283", "TLC59482"],
    ),
    "blank": ("leds.blank = True; leds.blank = False", ["TLC59283"]),
    "commands": ("leds.reset_timing(); leds.verify(); leds.auto_refresh = False; leds.show()", ["TLC59482"]),
    "restore": ("leds.restore()", ["TLC59482"]),
}


@pytest.mark.parametrize("flavour", ENGINES)
@pytest.mark.parametrize(
    ("part", "source"),
    [
        pytest.param(part, source, id=f"{name}-{part}")
        for name, (source, parts) in ACTIONS.items()
        for part in parts
    ],
)
def test_the_next_show_is_right(flavour, part, source):
    with Board(flavour) as board:
        extra = {"sout": SOUT} if part == "TLC59482" else {}
        board.plug(part, **extra)
        leds = board.chain(part, **extra)

        def action():
            # Compiled, as a KeyboardInterrupt that leaves exec() of a string spoils CPython's exit status.
            exec(compile(source, "<call>", "exec"), {"leds": leds})

        action()
        leds.show()
        for moment in moments(board, action):
            fails(board, moment, action)
            if "brightness" in source:
                leds.brightness = 1
            elif "blank" in source:
                leds.blank = False
            assert shows_right(board, leds, part, moment), moment


@pytest.mark.parametrize("flavour", ENGINES)
@both_families
def test_deinit_still_ends_dark(flavour, part):
    with Board(flavour) as board:
        board.plug(part)

        def lit_chain():
            leds = board.chain(part)
            leds.fill(top(part))
            leds.show()
            forgive_cut_packets(board)
            assert all(board.values())
            return leds

        for moment in moments(board, lit_chain().deinit):
            fails(board, moment, lit_chain().deinit)
            assert board.is_dark(), moment
        forgive_cut_packets(board)


# A frame on the viper engine makes no call that could raise.
CPU_SCANS = ["rp2040/spi", "micropython/pins", "circuitpython/spi"]


def small_matrix(board, part, wiring, **options):
    bits = 9 if part == "TLC59482" else 2
    return board.matrix(part, 16, 2, bits=bits, min_refresh_hz=0, **wiring, **options)


def shows_two_dots(board, matrix, x):
    matrix.fill(0)
    matrix.pixel(x, 0, 255)
    matrix.pixel(15 - x, 1, 255)
    matrix.show()
    lit = board.lit_pixels(matrix)
    forgive_cut_packets(board)
    return lit == {(x, 0), (15 - x, 1)}


@pytest.mark.parametrize("flavour", CPU_SCANS)
@both_families
@pytest.mark.parametrize("wiring", [{"rows": row_pins(2)}, {"address": row_pins(1)}], ids=["rows", "decoder"])
def test_ctrl_c_in_a_scan_leaves_the_panel_dark(flavour, part, wiring):
    with Board(flavour) as board:
        board.plug(part, **wiring)
        matrix = small_matrix(board, part, wiring, background=False)
        for moment in moments(board, matrix.refresh):
            matrix.fill(255)
            matrix.show()
            fails(board, moment, matrix.refresh)
            assert board.is_dark(), moment
            forgive_cut_packets(board)
            matrix.fill(0)
            matrix.pixel(moment % 16, 1, 255)
            matrix.show()
            before = board.display.on_time()
            matrix.refresh()
            assert lit_since(before, board.display) == {(moment % 16, 1)}, moment
            forgive_cut_packets(board)


@both_families
def test_ctrl_c_in_a_timer_scan_reaches_the_program_with_the_panel_dark(part):
    wiring = {"rows": row_pins(2)}
    with Board("rp2040/spi") as board:
        board.plug(part, **wiring)
        matrix = small_matrix(board, part, wiring, background=True)
        for moment in range(5):
            matrix.fill(255)
            matrix.show()
            fails(board, moment, lambda: matrix.refresh(1))
            assert board.is_dark()
            assert shows_two_dots(board, matrix, moment)


@pytest.mark.parametrize(
    "flavour", ["rp2040/pio", "circuitpython-rp2040/pio", "esp32/viper", "circuitpython/spi"]
)
@both_families
def test_construction_and_deinit_of_a_matrix(flavour, part):
    wiring = {"address": row_pins(1)}
    with Board(flavour) as board:
        board.plug(part, **wiring)
        small_matrix(board, part, wiring).deinit()
        made = []
        for moment in moments(board, lambda: made.append(small_matrix(board, part, wiring)))[::2]:
            made.pop().deinit()
            fails(board, moment, lambda: small_matrix(board, part, wiring))
            assert board.is_dark(), moment
            made.append(small_matrix(board, part, wiring))
            assert shows_two_dots(board, made[0], moment % 16), moment
        for moment in moments(board, made.pop().deinit)[::2]:
            matrix = small_matrix(board, part, wiring)
            assert shows_two_dots(board, matrix, moment % 16), moment
            fails(board, moment, matrix.deinit)
            assert board.is_dark(), moment
        forgive_cut_packets(board)
