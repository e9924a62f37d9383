"""The drivers on real MicroPython, judged by the chip models on the emulated Pico's pins."""

import pytest

from host_tests.boards import both_families
from host_tests.firmware.emulator import BoardError
from host_tests.firmware.rig import PICTURE, PRELUDE, ROWS, levels, pins, shares
from host_tests.light import grayscale, is_dark, row_rates, total_light

pytestmark = pytest.mark.firmware


def chain(pico, part, engine, **options):
    options = pins(part, chips=2, **options)
    bus = f"engine={engine!r}"
    if engine == "spi":
        bus = "spi=SPI(0, sck=Pin(2), mosi=Pin(3), miso=Pin(0))"
        del options["sin"], options["sclk"]
    assert pico.execute(f"it = tlc59.{part}({bus}, **{options}); print(it.engine)") == engine


def matrix(pico, part, engine, **options):
    options = pins(part, engine=engine, **ROWS | options)
    pico.construct(f"it = tlc59.Matrix(tlc59.{part}, 16, 4, **{options}); it.buffer[:] = {PICTURE!r}")


@pytest.mark.parametrize(
    ("part", "engine"),
    [(part, "pio") for part in ("TLC59282", "TLC59283", "TLC59284")]
    + [("TLC59281", engine) for engine in ("pio", "viper", "spi", "pins")],
)
def test_an_on_off_chain(pico, part, engine):
    display = pico.wire(part, chips=2, **pins(part))
    chain(pico, part, engine)
    pico.execute("it[0] = it[16] = it[29] = 1")
    assert total_light(display) == 0
    pico.execute("locked(it.show)")
    assert display.sinking() == [0, 16, 29]
    pico.execute("it.brightness = 0.25")
    display.light(0.001)
    assert display.light(0.002)[0][29] == pytest.approx(0.25, abs=0.005)
    pico.execute("it.deinit()")
    assert is_dark(display)


@pytest.mark.parametrize("engine", ["pio", "viper", "spi", "pins"])
def test_a_tlc59482_chain(pico, engine):
    display = pico.wire("TLC59482", chips=2, **pins("TLC59482", sout=22))
    chain(pico, "TLC59482", engine, sout=22)
    values = [2047 * channel for channel in range(31)] + [65535]
    pico.execute(f"it[:] = array('H', {values}); it[3] = 40000")
    values[3] = 40000
    pico.execute("locked(it.show)")
    assert grayscale(display) == values
    # Table 5: LATMODE, TMRSTEN, and BC in bits 4 to 9.
    words = pico.execute("it.chip_brightness = 63, 21; print(it.read_function_control())")
    assert words == str([0x8800 | 63 << 4, 0x8800 | 21 << 4])
    pico.execute("it.deinit()")
    assert is_dark(display)


def test_the_viper_loop_gives_exactly_so_many_clocks(pico):
    display = pico.wire("TLC59482", chips=2, **pins("TLC59482"))
    chain(pico, "TLC59482", "viper", free_run=False)
    edges = []
    display.nets["gsclk"].listeners.append(lambda level, _: edges.append(level))
    for count in (0, 1, 15, 16, 17, 63, 64, 65, 512, 4099):
        edges.clear()
        pico.execute(f"locked(lambda: it.pulse({count}))")
        assert edges == [1, 0] * count


@pytest.mark.parametrize("source", ["it[32] = 1", "it[0] = 65536", "it[:] = array('H', [1])", "it[-33] = 1"])
def test_the_quick_ways_into_a_frame_check_their_bounds(pico, source):
    pico.wire("TLC59482", chips=2, **pins("TLC59482"))
    chain(pico, "TLC59482", "viper")
    with pytest.raises(BoardError, match=r"IndexError: channel|ValueError"):
        pico.execute(source)
    assert pico.execute("print(sum(it))") == "0"


@pytest.mark.parametrize("part", ["TLC59281", "TLC59283"])
def test_a_pio_scan_gives_12_bits_with_the_cpu_halted(pico, part):
    display = pico.wire(part, **pins(part), **ROWS)
    matrix(pico, part, "pio", bits=12)
    assert total_light(display) == 0
    pico.execute("locked(it.show); it.wait()")
    pico.cpu_halted = True
    assert levels(display, 0.011, sweeps=None) == pytest.approx(shares(2.2, 4095), abs=0.51 / 4095)
    pico.cpu_halted = False
    pico.execute("it.deinit()")
    assert is_dark(display)


@pytest.mark.parametrize(("engine", "seconds"), [("pio", 0.002), ("viper", 0.012)])
@pytest.mark.parametrize("recurs", [False, True])
def test_a_multiplexed_tlc59482(pico, engine, seconds, recurs):
    display = pico.wire("TLC59482", lead_in_recurs=recurs, **pins("TLC59482"), **ROWS)
    matrix(pico, "TLC59482", engine, bits=10, gamma=1)
    pico.execute("locked(it.show); locked(lambda: time.sleep_ms(6)); it.wait()")
    display.light(seconds / 2)
    # The viper loop rests between groups of 16 clocks, so they are not all of one length.
    assert levels(display, seconds) == pytest.approx(shares(1), abs=0.002 if engine == "pio" else 0.02)
    pico.execute("it.deinit()")
    assert is_dark(display)


def test_the_viper_scan_weighs_its_planes_and_allocates_nothing(pico):
    display = pico.wire("TLC59283", **pins("TLC59283"), **ROWS)
    matrix(pico, "TLC59283", "viper", gamma=1)
    assert pico.execute("print(it.bits)") == "8"
    pico.execute("locked(it.show); locked(lambda: time.sleep_ms(12)); it.wait()")
    assert levels(display, 0.012) == pytest.approx(shares(1), abs=0.6 / 255)


def test_ctrl_c_during_a_viper_scan_leaves_the_panel_dark(pico):
    display = pico.wire("TLC59283", **pins("TLC59283"), **ROWS)
    matrix(pico, "TLC59283", "viper", background=False)
    pico.start("it.show(); it.refresh(100)")
    assert any(map(any, display.light(0.02)))
    assert "KeyboardInterrupt" in pico.interrupt()
    assert is_dark(display)


def test_a_pio_scan_goes_on_through_garbage_collection_and_a_flash_write(pico):
    display = pico.wire("TLC59283", **pins("TLC59283"), **ROWS)
    matrix(pico, "TLC59283", "pio", bits=8)
    rate = float(pico.execute("it.fill(255); it.show(); it.wait(); print(it.refresh_rate)"))
    flashes = display.record()
    pico.execute("gc.collect()\nwith open('log', 'w') as file: file.write('x' * 5000)")
    display.on_time()
    assert min(row_rates(flashes)) > 0.7 * rate  # the passes are not all of one length
    assert max(flash.end - flash.start for flash in flashes) < 1e9 / rate / 4


def test_twenty_constructions_leave_no_state_machine_or_channel_claimed(pico):
    display = pico.wire("TLC59283", **pins("TLC59283"))
    options = pins("TLC59283", engine="pio")
    free_channel = "import rp2; dma = rp2.DMA(); print(dma.channel); dma.close()"
    before = pico.execute(free_channel)
    pico.construct(f"for _ in range(20): it = tlc59.TLC59283(**{options})")
    pico.construct(f"for _ in range(20): tlc59.TLC59283(**{options}).deinit()")
    assert pico.execute(free_channel) == before
    pico.construct(f"it = tlc59.TLC59283(**{options})")
    pico.execute("it[7] = 1; it.show()")
    assert display.sinking() == [7]


@both_families
@pytest.mark.parametrize("kind", ["scan", "chain"])
def test_a_soft_reset_leaves_the_leds_dark_and_the_next_run_right(pico, part, kind):
    display = pico.wire(part, chips=1 + (kind == "chain"), **pins(part), **ROWS if kind == "scan" else {})
    for _ in range(2):
        if kind == "scan":
            matrix(pico, part, "pio", bits=9)
        else:
            chain(pico, part, "pio")
            pico.execute("it.fill(it.MAX_VALUE); it.brightness = 0.5")
        pico.execute("it.show(); time.sleep_ms(8)")
        assert all(line[0] for line in display.light(0.002))
        assert pico.timeline.violations == []
        assert "Error" not in pico.soft_reset()
        if kind == "scan":
            pico.forgive_a_cut_packet()
        assert is_dark(display)
        assert display.sinking() == []  # and not only hidden by the row switches
        assert not any(channel.active for channel in pico.mcu.dma.channels)
        pico.execute(PRELUDE)
