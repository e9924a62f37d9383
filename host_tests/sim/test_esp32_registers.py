"""The ESP32 family's fakes, set up step by step as ESP-IDF's drivers do it, with none of our driver."""

import struct
import time

import pytest

from tlc59_tools.sim import Simulator
from tlc59_tools.sim.board.esp32.registers import SetupError

I2S1, I2S0, LCD, GDMA2 = 0x3FF6D000, 0x3F40F000, 0x60041000, 0x6003F000 + 2 * 0xC0
OUT_SEL = {"esp32": 0x3FF44530, "esp32s2": 0x3F404554, "esp32s3": 0x60004554}
GPIO_IN = {"esp32": 0x3FF4403C, "esp32s2": 0x3F40403C, "esp32s3": 0x6000403C}
PINS = (4, 5, 12, 13)


def i2s_steps(base, conf, bits, link):
    return {
        "dividers": [(base + 0xB0, bits << 12 | 2)],
        "lcd mode": [(base + 0xA8, 1 << 5)],
        "mono": [(base + 0x2C, 1)],
        "resets": [(base + 0x08, conf | 5), (base + 0x08, conf), (base + 0x60, 0x102), (base + 0x60, 0x100)],
        "link": [(base + 0x30, 1 << 29 | link & 0xFFFFF)],
        "start": [(base + 0x08, conf | 1 << 4)],
    }


def steps(target, bits, link):
    """Each gives a sample every 100 ns, but for the ESP32's bytes, which take half that."""
    if target == "esp32":
        first = {"clock": [(0x3FF000C0, 1 << 21)], "fifo": [(I2S1 + 0x20, 1 << 19 | 1 << 13 | 1 << 12)]}
        return first | i2s_steps(I2S1, 0x34300, bits, link)
    if target == "esp32s2":
        first = {"clock": [(0x3F4C0040, 1 << 4)], "source": [(I2S0 + 0xAC, 2 << 21 | 4)]}
        return first | i2s_steps(I2S0, 0x10C0300, bits, link)
    user = 1 << 24 | (bits == 16) << 23 | 1 << 13
    return {
        "clock": [(0x600C001C, 0x140), (0x600C0024, 0xBE)],
        "dividers": [(LCD, 7 << 29 | 8 << 9 | 1)],
        "resets": [(LCD + 0x14, user | 1 << 28), (LCD + 0x18, 3 << 26), (GDMA2 + 0x60, 9), (GDMA2 + 0x60, 8)],
        "connect": [(GDMA2 + 0xA8, 5)],
        "link": [(GDMA2 + 0x80, 1 << 21 | link & 0xFFFFF)],
        "update": [(LCD + 0x14, user | 1 << 20)],
        "start": [(LCD + 0x14, user | 1 << 27)],
    }


def play(target, bits, signal, values, without=None, loop=True):
    from machine import Pin, mem32
    from uctypes import addressof

    data, descriptor = bytearray(struct.pack(f"<8{'B' if bits == 8 else 'H'}", *values)), bytearray(12)
    link = addressof(descriptor)
    struct.pack_into("<3I", descriptor, 0, 3 << 30 | len(data) * 0x1001, addressof(data), link * loop)
    for bit, pin in enumerate(PINS):
        Pin(pin, Pin.OUT, value=0)
        mem32[OUT_SEL[target] + 4 * pin] = signal + bit
    for name, writes in steps(target, bits, link).items():
        for address, word in writes * (name != without):
            mem32[address] = word


def watch(sim, every_ns, count):
    seen = []
    sim.timeline.spend(every_ns / 2)
    for _ in range(count):
        seen.append(sum(sim.timeline.nets[pin].level << bit for bit, pin in enumerate(PINS)))
        sim.timeline.spend(every_ns)
    return seen


@pytest.mark.parametrize(
    ("target", "bits", "signal", "ns", "order"),
    [
        ("esp32", 8, 166, 50, [3, 4, 1, 2, 7, 8, 5, 6]),
        ("esp32", 16, 174, 100, [2, 1, 4, 3, 6, 5, 8, 7]),
        ("esp32s2", 8, 159, 100, [1, 2, 3, 4, 5, 6, 7, 8]),
        ("esp32s2", 16, 151, 100, [1, 2, 3, 4, 5, 6, 7, 8]),
        ("esp32s3", 8, 133, 100, [1, 2, 3, 4, 5, 6, 7, 8]),
        ("esp32s3", 16, 133, 100, [1, 2, 3, 4, 5, 6, 7, 8]),
    ],
)
def test_samples_reach_the_pins_in_each_chips_order_and_loop(target, bits, signal, ns, order):
    with Simulator(target) as sim:
        play(target, bits, signal, range(1, 9))
        assert watch(sim, ns, 16) == order * 2


NEEDED = [(it, step) for it in OUT_SEL for step in steps(it, 16, 0) if step != "start"]
HAVE_DEFAULTS = [("esp32", "dividers"), ("esp32s2", "dividers")]


@pytest.mark.parametrize(("target", "without"), [it for it in NEEDED if it not in HAVE_DEFAULTS])
def test_a_missing_step_is_refused(target, without):
    with Simulator(target), pytest.raises(SetupError):
        play(target, 16, 133, range(8), without)


@pytest.mark.parametrize("target", OUT_SEL)
def test_dma_cannot_read_psram(target):
    with Simulator(target) as sim:
        sim.mcu.soc.use_psram()
        with pytest.raises(SetupError, match=r"internal RAM|outside any buffer"):
            play(target, 16, 133, range(8))


def test_the_matrix_inverts_and_pin_init_takes_a_pad_back():
    with Simulator("esp32s3") as sim:
        from machine import Pin, mem32

        play("esp32s3", 8, 133, [15] * 8, loop=False)
        time.sleep(1e-3)
        mem32[OUT_SEL["esp32s3"] + 4 * 5] = 134 | 1 << 9
        Pin(12, Pin.OUT, value=0)
        assert mem32[GPIO_IN["esp32s3"]] == 1 << 4 | 1 << 13
        assert watch(sim, 100, 1) == [0b1001]


def test_a_soft_reset_does_not_stop_it_and_a_long_sleep_is_skipped():
    with Simulator("esp32s2") as sim:
        play("esp32s2", 8, 159, range(1, 9))
        time.sleep(100)
        assert sim.timeline.skipped > 99e9
        sim.soft_reset()
        assert sorted(watch(sim, 100, 8)) == list(range(1, 9))
