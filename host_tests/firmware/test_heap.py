"""The drivers beside a program of the user's, in the heap of a Pico W."""

import re
import runpy

import pytest

from host_tests.firmware import crowded
from host_tests.firmware.emulator import BoardError, Pico, compiled_drivers
from host_tests.light import is_dark, lit_leds
from host_tests.receiver.packets import packets_of
from tlc59_tools import resources

pytestmark = pytest.mark.firmware

WIRINGS = [it for it in sorted(resources.BOARDS.glob("*.py")) if "rp2040" in resources.board_targets(it)]
HUB75 = {"sin": range(6), "sclk": 11, "lat": 12, "blank": 13, "address": (6, 7, 8, 9, 10)}


@pytest.fixture(scope="module")
def booted(micropython_image):
    return Pico(compiled_drivers() | {path.name: path.read_bytes() for path in WIRINGS})


@pytest.fixture
def fresh(booted):
    booted.unplug()
    booted.interrupt()
    booted.soft_reset()
    return booted


@pytest.mark.parametrize(("seed", "wiring"), list(enumerate(WIRINGS)), ids=[it.stem for it in WIRINGS])
def test_a_bundled_wiring_runs_a_receiver_text_and_dark(fresh, seed, wiring):
    hardware = runpy.run_path(str(wiring))["hardware"]
    fresh.construct(crowded.ballast() + crowded.program(wiring.stem, seed))
    assert crowded.kb_left(fresh) >= 40
    (packet,) = packets_of("ddp", b"\xff\xff\xff", 1)
    source = f"Pool.waiting.append(BytesIO({packet!r})); print(receiver.poll(), it.current_ma > 0)"
    assert fresh.construct(source) == "True True"
    printed = fresh.construct("print(it.engine, it.paint_fallback_reason, it.width); it.deinit()")
    assert printed == f"pio None {hardware.width}"


def test_what_does_not_fit_is_refused_with_a_depth_that_does(fresh):
    display = fresh.wire("TLC59283", chips=8, **HUB75)
    make = f"it = tlc59.Matrix(tlc59.TLC59283, 128, 64, order='RGB', bits=%d, **{HUB75})"
    fresh.construct(crowded.ballast() + "import tlc59; gc.threshold(50_000); gc.disable()")
    with pytest.raises(BoardError, match=r"128x64 does not fit in RAM: it needs about 2\d\d KB") as refusal:
        fresh.construct(make % 12)
    assert is_dark(display)
    source = (
        "import rp2, tlc59.chain as c; print(c.claims, rp2.DMA().channel, gc.threshold(), gc.isenabled())"
    )
    assert fresh.execute(source) == "{} 0 50000 False"
    bits = int(re.search(r"bits=(\d+) would fit", str(refusal.value))[1])
    fresh.soft_reset()
    fresh.construct(
        crowded.ballast() + f"import tlc59; {make % bits}; it.pixel(0, 0, 0xF800); it.show(); it.wait()"
    )
    assert lit_leds(display.light(0.01)) == {(0, 0)}


def test_fewer_bits_take_less_ram(fresh):
    left = []
    for bits in (12, 8, 5):
        wiring = "from pico_hub75 import hardware"
        fresh.construct(f"import gc; {wiring}; it = hardware.matrix(bits={bits})")
        left.append(int(fresh.construct("it.deinit(); gc.collect(); print(gc.mem_free())")))
        fresh.soft_reset()
    assert left[0] + 4096 < left[1] < left[2] - 4096
