"""Blinks and pulses, judged by the light over time."""

import asyncio
import time

import pytest

from host_tests.boards import both_families, on, top
from tlc59 import LED

TIMED = ("rp2040/pio", "rp2040/viper", "micropython/pins", "esp32/viper")
UNTIMED = ("rp2040/spi", "esp32/spi", "circuitpython-rp2040/pio", "circuitpython/spi", "blinka/pins")


@pytest.fixture
def leds(board, request):
    part = request.node.callspec.params.get("part") if hasattr(request.node, "callspec") else None
    board.plug(part or "TLC59283")
    return board.chain(part or "TLC59283")


def shares(board, wait, count, seconds):
    """For each of so many stretches of time, the share of it for which each channel was lit."""
    seen = []
    for _ in range(count):
        before, began = board.display.exposure()[0], board.seconds
        wait(seconds)
        seen.append((board.display.exposure()[0] - before) / (1e9 * (board.seconds - began)))
    return seen


def story(board, channel, count, wait=None, seconds=0.1):
    """A # for each stretch in which the channel was mostly lit."""
    return "".join(
        "#" if it[channel] > 0.5 else "." for it in shares(board, wait or time.sleep, count, seconds)
    )


@on(*TIMED)
@both_families
def test_it_blinks_while_the_program_sleeps_and_ends_dark(board, leds, part):
    LED(leds, 3).blink(0.1, 0.2, n=2)
    assert story(board, 3, 9) == "#..#....."
    assert board.timeline.alarms == []


@on(*UNTIMED)
@both_families
def test_with_no_timer_refresh_moves_it(board, leds, part):
    LED(leds, 3).blink(0.2, 0.4, n=2)
    assert story(board, 3, 7, leds.refresh, 0.2) == "#..#..."


@on("circuitpython/spi", "rp2040/pio")
def test_run_moves_it_until_deinit(board, leds):
    async def main():
        task = asyncio.create_task(leds.run())
        await asyncio.sleep(0.05)
        LED(leds, 3).blink(0.1, 0.3)
        await asyncio.sleep(0.79)
        leds.deinit()
        await task

    asyncio.run(main())
    assert board.display.on_time()[0][3] == pytest.approx(0.2e9, rel=0.15)


def test_it_keeps_to_the_clock(board, leds):
    LED(leds, 0).blink(0.033, 0.067)
    time.sleep(20.05)
    assert board.display.on_time()[0][0] == pytest.approx(201 * 0.033e9, abs=201 * 0.01e9)
    assert story(board, 0, 4, seconds=0.05) == ".#.#"


def test_the_shortest_flash_is_seen(board, leds):
    LED(leds, 0).blink(0.001, 0.199, n=5)
    assert all(0 < it[0] < 0.06 for it in shares(board, time.sleep, 5, 0.1999))


@pytest.mark.parametrize(("times", "wanted"), [((0, 0.2), "...."), ((0.2, 0), "####")])
def test_a_time_of_0_is_skipped(board, leds, times, wanted):
    LED(leds, 0).blink(*times)
    assert story(board, 0, 4) == wanted


@pytest.mark.parametrize("part", ["TLC59482"])
def test_a_pulse_fades_with_gamma_at_50_steps_a_second(board, leds, part):
    LED(leds, 5).pulse(1, 0.5, n=1)
    frames = board.display.chips.commands["LATGS"]
    seen = [it[5] ** (1 / 2.2) for it in shares(board, time.sleep, 17, 0.1)]
    rising, falling = [0.04 + 0.1 * at for at in range(10)], [0.93 - 0.2 * at for at in range(5)]
    assert seen == pytest.approx([*rising, *falling, 0, 0], abs=0.04)
    assert board.display.chips.commands["LATGS"] - frames == pytest.approx(75, abs=2)


def test_an_on_off_part_says_which_can_pulse(board, leds):
    with pytest.raises(ValueError, match=r"such as a TLC59482; a TLC59283 can blink\(\)"):
        LED(leds, 0).pulse()
    assert board.is_dark()


@on("rp2040/pio", "micropython/pins", "circuitpython/spi")
@both_families
def test_it_shows_nothing_that_the_program_has_only_set(board, leds, part):
    leds[1] = top(part)
    leds.show()
    leds[1], leds[2] = 0, top(part)
    LED(leds, 3).blink(0.05, 0.05)
    leds[4] = top(part)
    (light,) = shares(board, leds.refresh, 1, 0.4)
    assert {at: round(it, 1) for at, it in enumerate(light) if it} == {1: 1, 3: 0.5}


def test_the_programs_own_frames_neither_break_it_nor_are_changed(board, leds):
    def redraw(seconds):
        for _ in range(20):
            leds.fill(0)
            leds[7] = 1
            leds.show()
            time.sleep(seconds / 20)

    lamp = LED(leds, 3)
    lamp.blink(0.1, 0.1, n=2)
    assert story(board, 3, 6, redraw) == "#.#..."
    leds[3] = 1  # which is the program's again
    leds.show()
    assert board.display.lit() == [3, 7]


@pytest.mark.parametrize(("call", "wanted"), [("on", "####"), ("off", "...."), ("toggle", "....")])
@pytest.mark.parametrize("same_object", [True, False])
def test_the_next_call_ends_it(board, leds, call, wanted, same_object):
    lamp, other = LED(leds, 3), LED(leds, 4)
    lamp.blink(0.2, 0.1)
    other.blink(0.2, 0.2)
    time.sleep(0.1)
    getattr(lamp if same_object else LED(leds, 3), call)()
    assert story(board, 3, 4) == wanted
    assert story(board, 4, 4) == "#..#"


@on("esp32/viper")
def test_sixteen_lamps_take_one_timer_and_give_it_back(board, leds):
    for _ in range(6):
        for channel in range(16):
            LED(leds, channel).blink(0.1, 0.1)
        assert len(board.timeline.alarms) == 1
        assert story(board, 15, 3) == "#.#"
        leds.deinit()
        assert board.timeline.alarms == [] and board.is_dark()
        leds = board.chain("TLC59283")


@both_families
def test_a_closed_chain_refuses_its_lamps(board, leds, part):
    lamp = LED(leds, 0)
    lamp.blink(0.01, 0.01)
    leds.deinit()
    for call in (lamp.on, lamp.blink, leds.refresh):
        with pytest.raises(ValueError, match="after deinit"):
            call()
    assert board.is_dark()


@both_families
def test_it_gives_no_light_in_the_dark(board, leds, part):
    LED(leds, 0).blink(0.02, 0.02)
    with leds.dark():
        assert not shares(board, time.sleep, 1, 0.2)[0].any()
    assert shares(board, time.sleep, 1, 0.2)[0][0] == pytest.approx(0.5, abs=0.06)


@on("rp2040/spi")
def test_no_timer_uses_a_shared_spi_bus_unless_it_is_asked_to(board, leds):
    LED(leds, 0).blink(0.1, 0.1)
    operations = board.operations
    time.sleep(0.5)
    assert board.operations == operations
    LED(board.chain("TLC59283", background=True), 0).blink(0.1, 0.1)
    assert story(board, 0, 4) == "#.#."


@on("circuitpython/spi")
def test_it_waits_for_whoever_has_locked_the_bus(board, leds):
    lamp = LED(leds, 0)
    assert board.spi.try_lock()
    lamp.blink(0.3, 0.3)
    assert story(board, 0, 1, leds.refresh) == "."
    assert not board.spi.try_lock()
    board.spi.unlock()
    assert story(board, 0, 4, leds.refresh) == "##.."


@on("rp2040/pins")
def test_a_slow_bus_leaves_the_program_half_of_the_time(board):
    board.plug("TLC59482", chips=2)
    LED(board.chain("TLC59482", chips=2, baudrate=10_000), 0).pulse()
    frames = board.display.chips.commands["LATGS"]
    time.sleep(1)
    assert 5 <= board.display.chips.commands["LATGS"] - frames <= 10  # of 53 ms each


@on("micropython/pins")
def test_an_error_in_the_timer_comes_with_the_next_call(board, leds):
    def interrupt():
        raise KeyboardInterrupt

    LED(leds, 0).blink(0.1, 0.1)
    board.display.chips.whole_bytes = False  # as a frame is cut short
    board.inject(5, interrupt)
    time.sleep(0.15)
    with pytest.raises(KeyboardInterrupt):
        leds.refresh()
    time.sleep(0.05)
    assert story(board, 0, 4) == "#.#."


@on("micropython/pins")
@pytest.mark.parametrize("after", range(0, 50, 7))
def test_a_callback_may_end_it_in_the_middle_of_a_frame(board, leds, after):
    lamp = LED(leds, 0)
    lamp.blink(0.05, 0.05)
    board.inject(after, lamp.on)
    time.sleep(0.1)
    assert story(board, 0, 3) == "###"


@pytest.mark.parametrize(
    ("arguments", "error", "text"),
    [
        ((-1, 1), ValueError, "on_time must be a number from 0 to 3600, not -1"),
        ((1, "1"), TypeError, "off_time must be"),
        ((0, 0), ValueError, "both be 0"),
        ((1, 1, 1.5), TypeError, "n must be a whole number"),
    ],
)
def test_wrong_times_change_nothing(board, leds, arguments, error, text):
    lamp = LED(leds, 0)
    lamp.blink(0.1, 0.1)
    with pytest.raises(error, match=text):
        lamp.blink(*arguments)
    assert story(board, 0, 4) == "#.#."
