"""Calls that land inside another call, as a timer's callback does, and `dark()`."""

import pytest

from host_tests.boards import ENGINES, SOUT, Board, both_families, on, top

# Those whose transfers a callback can get into, and one of each kind whose settings it can.
FLAVOURS = ["micropython/pins", "rp2040/spi", "esp32/spi", "rp2040/pio", "rp2040/viper"]


def picture(part, seed):
    return [(channel * 40503 + seed * (channel // 3 + 1)) % (top(part) + 1) for channel in range(16)]


def moments(board, action):
    before = board.operations
    action()
    count = board.operations - before
    return sorted({*range(0, count, count // 12 | 1), *range(max(0, count - 4), count)})


def watch_latched(board):
    """Every picture that the chips are given to show."""
    chips, seen = board.display.chips, []

    def on_lat(level, _):
        if not level:
            grey = chips.sheet.name == "TLC59482"
            seen.append(chips.chips[0].second[:] if grey else [chips.latched >> n & 1 for n in range(16)])

    board.display.nets["lat"].listeners.append(on_lat)
    return seen


@on(*FLAVOURS)
@pytest.mark.parametrize("part", ["TLC59281", "TLC59283", "TLC59482"])
def test_a_show_inside_a_show_ends_with_the_newest_picture_and_tears_none(board, part):
    board.plug(part)
    leds = board.chain(part)
    old, new = picture(part, 1), picture(part, 2)

    def show(values):
        leds[:] = values
        leds.show()

    def outer():
        show(old)
        leds.brightness = 1

    outer()
    seen = watch_latched(board)
    for moment in moments(board, outer):
        board.inject(moment, lambda: show(new))
        outer()
        assert board.values() == new, moment
    assert all(values in (old, new) for values in seen)


CALLS = {
    "leds.brightness = 0; leds.brightness = 1": ["TLC59283", "TLC59482"],
    "leds.blank = True; leds.blank = False": ["TLC59283"],
    "with leds.dark(): assert board.is_dark()": ["TLC59283"],
    "leds.restore()": ["TLC59482"],
    "assert leds.verify()": ["TLC59482"],
    "leds.reset_timing(); leds.auto_refresh = not leds.auto_refresh": ["TLC59482"],
    "leds.latch_mode = 1 - leds.latch_mode if leds.engine == 'pins' else 1": ["TLC59482"],
}


@on("micropython/pins", "rp2040/spi")
@pytest.mark.parametrize(
    ("source", "part"), [(call, part) for call, parts in CALLS.items() for part in parts]
)
def test_any_other_call_inside_a_show_leaves_its_picture_whole(board, part, source):
    extra = {"sout": SOUT} if part == "TLC59482" else {}
    board.plug(part, **extra)
    leds = board.chain(part, **extra)
    leds.show()
    for moment in moments(board, leds.show)[:-4:2]:
        leds[:] = values = picture(part, moment)
        board.inject(moment, lambda: exec(source, {"leds": leds, "board": board}))
        leds.show()
        assert board.values() == values, moment


@on("micropython/pins")
@both_families
def test_a_setting_made_inside_a_show_holds_when_it_returns(board, part):
    board.plug(part)
    leds = board.chain(part)
    leds.fill(top(part))
    board.inject(20, lambda: setattr(leds, "brightness", 0))
    leds.show()
    assert board.is_dark()


@on("micropython/pins", "rp2040/spi")
@both_families
def test_a_deinit_inside_a_show_ends_dark(board, part):
    board.plug(part)
    leds = board.chain(part)
    for moment in moments(board, leds.show)[:-4:3]:
        leds = board.chain(part)
        leds.fill(top(part))
        board.inject(moment, leds.deinit)
        leds.show()
        assert board.is_dark(), moment
        with pytest.raises(ValueError, match="after deinit"):
            leds.show()


@on("micropython/pins")
def test_a_watchdog_that_only_ever_lands_in_a_show_hears_of_lost_power_at_its_next_turn(board):
    display = board.plug("TLC59482", sout=SOUT)
    leds = board.chain("TLC59482", sout=SOUT)
    leds[:] = values = picture("TLC59482", 1)
    display.power_cycle()
    for _ in range(2):
        board.inject(50, lambda: leds.verify() or leds.restore())
        leds.show()
    assert board.values() == values


@on("micropython/pins")
def test_pulses_asked_for_inside_a_show_follow_its_frame(board):
    board.plug("TLC59482", counted=True)
    leds = board.chain("TLC59482", free_run=False)
    leds[0], leds[1] = 2 * 128, 3 * 128
    board.inject(50, lambda: leds.pulse(3))
    leds.show()
    assert board.display.lit() == [1]


@on(*FLAVOURS)
@pytest.mark.parametrize(("part", "wiring"), [("TLC59281", {"blank": None}), ("TLC59482", {})], ids=str)
def test_with_no_blank_dark_can_still_interrupt_any_call(board, part, wiring):
    def nap():
        with leds.dark():
            dark.append(board.is_dark())

    def outer():
        leds.show()
        leds.brightness = 1

    board.plug(part, **wiring)
    leds, dark = board.chain(part, **wiring), []
    leds[:] = values = picture(part, 1)
    outer()
    for moment in moments(board, outer):
        board.inject(moment, nap)
        outer()
        assert dark.pop() and board.values() == values, moment
    board.violations[:] = [
        it for it in board.violations if it.symbol not in ("SCLK", "Table 6")
    ]  # cut packets


@pytest.mark.parametrize("flavour", ENGINES)
@pytest.mark.parametrize(
    ("part", "wiring"), [("TLC59281", {}), ("TLC59281", {"blank": None}), ("TLC59482", {})], ids=str
)
def test_dark_goes_dark_and_comes_back_to_the_frame_last_shown(flavour, part, wiring):
    with Board(flavour) as board:
        board.plug(part, **wiring)
        with board.chain(part, **wiring) as leds:
            leds[:] = first = picture(part, 1)
            leds.show()
            leds[:] = second = picture(part, 2)
            with leds.dark():
                with leds.dark():
                    assert board.is_dark()
                assert board.is_dark()
            assert board.values() == first
            with pytest.raises(KeyboardInterrupt), leds.dark():
                leds.show()
                assert board.is_dark()
                raise KeyboardInterrupt
            assert board.values() == second
            with leds.dark():
                leds.deinit()
            assert board.is_dark()


@on("rp2040/pio", "esp32/viper")
def test_dark_leaves_no_pwm_for_a_sleep_to_freeze(board):
    display = board.plug("TLC59283")
    with board.chain("TLC59283") as leds:
        leds.fill(1)
        leds.brightness = 0.5
        leds.show()
        with leds.dark():
            assert (display.nets["blank"].clock, display.nets["blank"].driven) == (None, 1)
        assert board.values() == [0.5] * 16
