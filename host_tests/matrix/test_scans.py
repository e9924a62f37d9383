"""What a scanned panel's LEDs do."""

import asyncio
import time

import pytest

import tlc59
from host_tests.boards import ON_OFF, Board, both_families, on, row_pins
from host_tests.light import lit_leds, lit_since, row_rates, visits, whole_cycles

PIO = ["rp2040/pio", "circuitpython-rp2040/pio"]
SCANS = [*PIO, "rp2350/pio", "rp2040/viper", "esp32s3/viper", "rp2040/spi", "micropython/pins", "blinka/spi"]
ROWS = {"rows": row_pins(4)}
DECODER = {"address": row_pins(2)}


def open_matrix(board, part, width=16, height=4, wiring=ROWS, **options):
    board.plug(part, chips=-(-width // 16), **wiring)
    wiring = {name: value for name, value in wiring.items() if name not in ("row_lag_us", "lead_in_recurs")}
    if board.engine != "pio" and part == "TLC59482":
        options.setdefault("bits", 9)
    return board.matrix(part, width, height, min_refresh_hz=0, **wiring, **options)


def draw(matrix, pixels):
    matrix.fill(0)
    for x, y in pixels:
        matrix.pixel(x, y, 255)
    matrix.show()
    return set(pixels)


def flat(picture, width=None):
    return [ns for line in picture for ns in line[:width]]


@on(*SCANS)
@pytest.mark.parametrize("part", ["TLC59281", "TLC59282", "TLC59482"])
@pytest.mark.parametrize("wiring", [ROWS, DECODER | {"rows_active_low": True}], ids=["rows", "decoder"])
def test_a_checkerboard_has_no_ghosts_and_is_dark_before_and_after(board, part, wiring):
    matrix = open_matrix(board, part, 20, wiring=wiring)
    matrix.fill(255)
    matrix.refresh()
    assert (matrix.engine, matrix.chips, board.total_light()) == (board.engine, 2, 0)
    squares = draw(matrix, [(x, y) for x in range(20) for y in range(4) if (x + y) % 2])
    assert board.lit_pixels(matrix) == squares
    assert lit_leds(board.display.on_time()) == squares
    matrix.deinit()
    assert board.is_dark()
    assert board.display.nets["lat"].driven == 0


@on("rp2040/pio", "esp32/viper")
@both_families
def test_the_row_gap_hides_slow_row_switches(board, part):
    lit = {}
    for gap in (2, 0) if board.engine == "pio" else (100, 0):
        lag = 2 if board.engine == "pio" else 100
        with open_matrix(board, part, wiring=ROWS | {"row_lag_us": lag}, row_gap_us=gap) as matrix:
            diagonal = draw(matrix, [(n, n) for n in range(4)])
            lit[bool(gap)] = board.lit_pixels(matrix)
        board.display.unplug()
    assert lit[True] == diagonal
    assert lit[False] > diagonal


@on(*PIO)
@pytest.mark.parametrize("part", ON_OFF)
@pytest.mark.parametrize(("bits", "chips"), [(1, 1), (5, 3), (8, 2), (12, 2), (14, 3)])
def test_pio_light_is_the_level_after_gamma(board, part, bits, chips):
    width, top = 16 * chips, (1 << bits) - 1
    with open_matrix(board, part, width, bits=bits) as matrix:
        matrix.buffer[:] = values = bytes(255 - at * 37 % 256 for at in range(4 * width))
        matrix.show()
        light = flat(board.picture(matrix))
    floor = int(bits == 1 or bits >= 8)  # where no value above 0 is dark
    wanted = [value and max(floor, top * (value / 255) ** 2.2) for value in values]
    assert [ns / light[0] * top for ns in light] == pytest.approx(wanted, abs=0.51)


def test_32x16_at_12_bits_is_lit_1500_times_a_second_for_90_percent_of_the_time(board):
    matrix = open_matrix(board, "TLC59283", 32, 16, {"rows": row_pins(16)}, bits=12)
    matrix.fill(255)
    matrix.show()
    matrix.wait()
    flashes = board.display.record()
    board.display.light(0.012)
    light, cycle = whole_cycles(flashes, 16, 32)
    assert min(row_rates(flashes)) >= 1500
    assert 16 * light[0][0] / cycle >= 0.9
    assert matrix.refresh_rate == pytest.approx(8e9 / cycle, rel=0.002)


@on(*PIO)
def test_a_camera_gets_3840_hz_at_85_percent_duty_when_it_is_asked_for(board):
    board.plug("TLC59283", chips=2, rows=row_pins(16))
    matrix = board.matrix("TLC59283", 32, 16, rows=row_pins(16), min_refresh_hz=3840)
    matrix.fill(255)
    matrix.show()
    matrix.wait()
    flashes = board.display.record()
    board.display.light(0.012)
    light, cycle = whole_cycles(flashes, 16, 32)
    assert matrix.bits == 12
    assert min(row_rates(flashes)) >= 3840
    assert 16 * light[0][0] / cycle >= 0.85


@on("esp32/viper", "rp2040/viper", "rp2040/spi")
def test_a_viper_scan_weighs_its_planes(board):
    with open_matrix(board, "TLC59283", bits=4, gamma=1) as matrix:
        matrix.buffer[:] = bytes(17 * (at % 16) for at in range(64))
        matrix.show()
        for line in board.picture(matrix):
            assert [15 * ns / line[15] for ns in line] == pytest.approx(range(16), abs=0.05)
        assert matrix.refresh_rate >= 200


@on("micropython/pins", "circuitpython/spi", "blinka/spi")
def test_a_plain_scan_weighs_its_planes(board):
    with open_matrix(board, "TLC59283", bits=2, gamma=1) as matrix:
        matrix.buffer[:] = bytes(85 * (at % 4) for at in range(64))
        matrix.show()
        for line in board.picture(matrix):
            assert [3 * ns / line[3] for ns in line] == pytest.approx([0, 1, 2, 3] * 4, abs=0.1)


@on("rp2040/pio", "circuitpython-rp2040/pio", "esp32/viper")
@pytest.mark.parametrize("recurs", [False, True])
@pytest.mark.parametrize("bits", [9, 12, 16])
def test_tlc59482_bursts_are_right_under_both_readings_of_the_lead_in(board, recurs, bits):
    if board.engine != "pio":
        bits = min(bits, 10)
    wiring = {"rows": row_pins(2), "lead_in_recurs": recurs}
    with open_matrix(board, "TLC59482", 16, 2, wiring, bits=bits, gamma=1) as matrix:
        matrix.buffer[:] = values = bytes(255 - 8 * at for at in range(31)) + b"\0"
        matrix.show()
        light = flat(board.picture(matrix))
    step = 255 / (511 << bits - 9)
    assert [255 * ns / light[0] for ns in light] == pytest.approx(list(values), abs=1.5 * step)
    assert light[-1] == 0


def test_without_the_lead_in_bursts_are_shorter(board):
    rates = []
    for lead_in in (True, False):
        with open_matrix(board, "TLC59482", bits=10, lead_in=lead_in) as matrix:
            assert draw(matrix, [(1, 2)]) == board.lit_pixels(matrix)
            rates.append(matrix.refresh_rate)
        board.display.unplug()
    assert rates[1] > 1.4 * rates[0]


@on("rp2040/pio", "esp32/viper")
@both_families
def test_a_scan_mends_chips_that_lost_power(board, part):
    with open_matrix(board, part) as matrix:
        pixels = draw(matrix, [(3, 0), (9, 3)])
        matrix.wait()
        board.display.power_cycle()
        matrix.refresh(0.02)
        assert board.lit_pixels(matrix) == pixels


@on(*PIO, "esp32/viper")
@both_families
@pytest.mark.parametrize("pause", [0, 0.0003, 0.0011])
def test_no_pass_mixes_two_frames_and_a_cleared_canvas_never_shows(board, part, pause):
    with open_matrix(board, part) as matrix:
        draw(matrix, [(0, y) for y in range(4)])
        matrix.wait()
        flashes = board.display.record()
        matrix.refresh(0.01)
        for x in range(1, 8):
            matrix.fill(0)
            matrix.refresh(pause)
            draw(matrix, [(x, y) for y in range(4)])
        matrix.refresh(0.02)
        board.display.on_time()
    turns = [(rows, {flash.channels for flash in group}) for rows, group in visits(flashes)]
    turns = turns[[rows for rows, _ in turns].index(1) :]
    columns = []
    for at in range(0, len(turns) - 3, 4):
        assert [rows for rows, _ in turns[at : at + 4]] == [1, 2, 4, 8]
        (column,) = set.union(*(channels for _, channels in turns[at : at + 4]))
        columns.append(column)
    assert columns == sorted(columns)
    assert (columns[0], columns[-1]) == (1, 128)


@on(*PIO, "esp32/viper", "circuitpython/spi")
@pytest.mark.parametrize("wait", ["blocking", "asyncio"])
def test_after_waiting_the_old_frame_is_gone(board, wait):
    with open_matrix(board, "TLC59283") as matrix:
        for x in range(5):
            draw(matrix, [(x, y) for y in range(4)])
            matrix.wait() if wait == "blocking" else asyncio.run(matrix.wait_async())
            time.sleep(0.0002)  # the last plane of the old frame shines while the new one is shifted
            before = board.display.on_time()
            matrix.refresh(0.005 + 0.0007 * x)
            assert {column for column, _ in lit_since(before, board.display)} == {x}


@on("circuitpython/spi", "blinka/spi")
def test_an_asyncio_task_scans_where_nothing_else_can(board):
    async def main():
        task = asyncio.create_task(matrix.run())
        await asyncio.sleep(0.2)
        matrix.deinit()
        await task

    matrix = open_matrix(board, "TLC59283")
    draw(matrix, [(2, y) for y in range(4)])
    assert board.is_dark()
    flashes = board.display.record()
    asyncio.run(main())
    board.display.on_time()
    assert min(row_rates(flashes)) > 150


@on("esp32/viper", "rp2040/spi")
@both_families
def test_a_stall_anywhere_in_a_viper_scan_makes_no_row_flare(board, part):
    with open_matrix(board, part, wiring=DECODER, background=False) as matrix:
        matrix.fill(255)
        matrix.show()
        before = board.operations
        usual = flat(board.picture(matrix, 0))
        for moment in range(0, (board.operations - before) // 3 + 1, 7):
            before = flat(board.display.on_time())
            board.inject(moment, lambda: board.timeline.spend(50e6))
            matrix.refresh()
            board.timeline.spend(50e6)
            assert [new - old for old, new in zip(before, flat(board.display.on_time()), strict=True)] == (
                pytest.approx(usual, rel=0.01)
            )


@both_families
def test_a_pio_scan_goes_on_while_the_cpu_stalls(board, part):
    with open_matrix(board, part) as matrix:
        matrix.fill(255)
        matrix.show()
        matrix.wait()
        flashes = board.display.record()
        board.timeline.spend(50e6)
        board.display.on_time()
        assert min(row_rates(flashes)) > 0.8 * matrix.refresh_rate
        assert max(flashes).end - min(flashes).start > 49e6


@on(*PIO, "esp32/viper")
@both_families
@pytest.mark.parametrize("ending", ["deinit", "soft reset", "nothing"])
def test_twenty_restarts_end_dark_and_leave_nothing_claimed(board, part, ending):
    board.plug(part, **ROWS)
    for run in range(20):
        matrix = board.matrix(part, 16, 4, bits=9 if part == "TLC59482" else 4, **ROWS)
        pixels = draw(matrix, [(run % 16, y) for y in range(4)])
        matrix.refresh(0.005 + 0.0001 * run)
        if run < 19 and ending != "nothing":
            matrix.deinit() if ending == "deinit" else board.soft_reset()
            assert board.is_dark()
    if (part, ending) == ("TLC59482", "soft reset"):  # it stops the PIO in the middle of a word
        board.violations[:] = [it for it in board.violations if it.meaning != "stray clock"]
    assert matrix.engine == board.engine
    assert board.lit_pixels(matrix) == pixels


@on(*PIO, "esp32/viper")
def test_two_displays_scan_side_by_side(board):
    pins = {"sin": 16, "sclk": 17, "lat": 18, "blank": 19, "rows": [21, 22]}
    display = board.wire("TLC59284", **pins)
    with (
        open_matrix(board, "TLC59283", bits=2) as one,
        tlc59.Matrix(tlc59.TLC59284, 16, 2, bits=2, **pins) as two,
    ):
        assert two.engine == one.engine
        first, second = draw(one, [(1, 3)]), draw(two, [(7, 1)])
        assert board.lit_pixels(one) == first
        board.display = display
        assert board.lit_pixels(two) == second


@on("rp2040/pio", "esp32s3/viper")
def test_row_pins_may_come_in_any_order(board):
    rows = [9, 6, 8, 7] if board.engine == "pio" else [40, 6, 39, 7]
    with open_matrix(board, "TLC59283", wiring={"rows": rows, "rows_active_low": True}) as matrix:
        assert draw(matrix, [(n, n) for n in range(4)]) == board.lit_pixels(matrix)


@pytest.mark.parametrize(("flavour", "mhz"), [("rp2040/pio", 48), ("rp2040/pio", 270), ("rp2350/viper", 300)])
@pytest.mark.parametrize("part", [*ON_OFF[:3], "TLC59482"])
def test_the_dimmest_scan_keeps_every_rule_at_any_cpu_speed(flavour, mhz, part):
    with Board(flavour, mhz * 10**6) as board, open_matrix(board, part, row_gap_us=0) as matrix:
        matrix.brightness = 0.001
        assert draw(matrix, [(8, 1), (3, 2)]) == board.lit_pixels(matrix)


@on("rp2040/pio", "esp32/viper", "circuitpython/spi", "blinka/spi")
def test_without_rows_each_tlc59482_channel_has_its_own_led(board):
    board.plug("TLC59482", chips=2)
    with board.matrix("TLC59482", 8, 4, gamma=1) as matrix:
        matrix.pixel(1, 0, 255)
        matrix.pixel(2, 3, 51)
        matrix.show()
        assert {channel: value for channel, value in enumerate(board.values()) if value} == {
            1: 65535,
            26: 13107,
        }


@on("rp2040/pio", "blinka/spi")
def test_without_rows_on_off_chips_hold_the_picture_with_no_scan(board):
    board.plug("TLC59281", chips=2)
    with board.matrix("TLC59281", 8, 4) as matrix:
        matrix.line(0, 0, 3, 3, 9)
        matrix.show()
        assert (board.display.sinking(), matrix.refresh_rate) == ([0, 9, 18, 27], None)
