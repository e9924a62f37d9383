"""Ordinary firmware starts in the simulator, and gets the answers that its board would give."""

import time

import pytest

from host_tests import light
from host_tests.unix_port import run_micropython
from tlc59 import TLC59283, Matrix
from tlc59_tools.errors import UserError
from tlc59_tools.sim import Simulator
from tlc59_tools.sim.board.absent import NotSimulated
from tlc59_tools.sim.session import Session

PINS = dict(sin=3, sclk=2, lat=4, blank=5, rows=(6, 7, 8, 9))
PANEL = f"from tlc59 import TLC59283, Matrix\nm = Matrix(TLC59283, 16, 4, **{PINS})\nm.fill(255)\nm.show()\n"


@pytest.fixture
def run(tmp_path, capsys):
    def run(source, target="rp2040", seconds=1, files=(), presses=()):
        for name, text in {"main.py": source, "wiring.py": "", **dict(files)}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(text.encode("latin-1"))
        run.session = Session(target, seconds)
        for press in presses:
            run.session.simulator.press(*press)
        run.session.run(tmp_path / "main.py", tmp_path / "wiring.py")
        return capsys.readouterr().out.split()

    return run


@pytest.mark.parametrize(
    ("target", "source", "printed"),
    [
        ("rp2040", "print(round(27 - (ADC(4).read_u16() * 3.3 / 65535 - 0.706) / 0.001721))", "27"),
        ("esp32", "a = ADC(Pin(34)); a.atten(ADC.ATTN_11DB); print(a.read())", "2048"),
        (
            "rp2040",
            "RTC().datetime((2024, 2, 28, 0, 23, 59, 59, 0)); time.sleep(1.1); print(*time.localtime())",
            "2024 2 29 0 0 0 3 60",
        ),
        ("rp2040", "print(I2C(0, scl=Pin(1), sda=Pin(0)).scan(), UART(0, 9600).read())", "[] None"),
        ("rp2040", "import ujson, uos, ustruct, utime, umachine; print(utime is time)", "True"),
        ("rp2040", "import gc; N = const(3); gc.collect(); print(N, gc.mem_free() > 0)", "3 True"),
        ("esp32", "import sys; sys.print_exception(KeyError(4)); print(sys.platform)", "KeyError: 4 esp32"),
        (
            "rp2040",
            "import network; w = network.WLAN(0); w.active(1); w.connect('a', 'b'); print(w.ifconfig()[0])",
            "127.0.0.1",
        ),
        ("rp2040", "import bluetooth; from machine import I2S; print('unused')", "unused"),
        (
            "rp2040",
            "import uasyncio as a\nasync def f():\n await a.sleep_ms(1500)\n print(time.ticks_ms() // 100)\n"
            "a.create_task(f()); a.get_event_loop().run_forever()",
            "15",
        ),
        ("circuitpython", "import analogio, board; print(analogio.AnalogIn(board.A0).value)", "32768"),
        ("circuitpython", "print(len(time.localtime()), type(time.time()).__name__)", "9 int"),
        ("blinka", "import pathlib; print(pathlib.Path('a.b').stem)", "a"),
    ],
)
def test_common_modules_work(run, target, source, printed):
    prelude = "import time\n" + ("from machine import *\n" if target in ("rp2040", "esp32") else "")
    assert run(prelude + source, target, seconds=2) == printed.split()


@pytest.mark.parametrize(
    ("target", "source", "error", "message"),
    [
        ("rp2040", "import bluetooth; bluetooth.BLE()", NotSimulated, "^bluetooth.BLE is not simulated$"),
        ("esp32", "from umqtt.simple import MQTTClient as C; C()", NotSimulated, "MQTTClient is not"),
        ("rp2040", "import machine; machine.I2S(0, mode=machine.I2S.TX)", NotSimulated, "machine.I2S is"),
        ("blinka", "import threading; threading.Thread(target=print)", NotSimulated, "threading.Thread"),
        ("rp2040", PANEL + "m.scroll(dx=1, dy=0)", TypeError, "keyword"),
        ("rp2040", PANEL + "m.palette.pixel(x=0, y=0)", TypeError, "keyword"),
        ("rp2040", "import time; time.monotonic()", AttributeError, "monotonic"),
        ("rp2040", "import time; time.sleep_ms(0.5)", TypeError, "float to int"),
        ("rp2040", "import random; random.shuffle([])", AttributeError, "shuffle"),
        ("circuitpython", "import os; os.path", AttributeError, "path"),
        ("circuitpython", "import dataclasses", ImportError, "dataclasses"),
        ("circuitpython", "import utime", ImportError, "utime"),
        ("rp2040", "match 1:\n case 1: pass", SyntaxError, "on a board"),
        ("rp2040", "import helper", UserError, "UTF-8"),
    ],
)
def test_it_refuses_what_it_or_the_board_lacks(run, target, source, error, message):
    with pytest.raises(error, match=message):
        run(source, target, files={"helper.py": "# 20 \N{DEGREE SIGN}C"})


STRUCTURES = """
from uctypes import *
point = {"x": 0 | INT16, "on": 2 | BFUINT8 | 3 << BF_POS | 2 << BF_LEN}
whole = {"id": 0 | UINT32, "raw": (4 | ARRAY, 2 | UINT8), "words": (6 | ARRAY, 2 | UINT16),
         "points": (10 | ARRAY, 2, point), "inner": (18, point), "f": 24 | FLOAT32, "last": 28 | UINT8}
for layout in (LITTLE_ENDIAN, BIG_ENDIAN, NATIVE):
    memory = bytearray(range(32))
    it = struct(addressof(memory), whole, layout)
    it.id, it.words[1], it.points[1].x, it.inner.on, it.f = 0x1020304, 0x1234, -2, 3, 1.5
    print(sizeof(whole, layout), list(memory), list(it.raw), it.points[1].x, it.points[0].on, it.f)
"""


def test_uctypes_lays_structures_out_as_the_real_one_does(run):
    assert run(STRUCTURES) == run_micropython(STRUCTURES).split()


def test_files_and_modules_beside_the_program_are_found(run, tmp_path):
    files = {"message.txt": "Hi", "lib/tools.py": "N = 1", "app/__init__.py": "", "app/b.py": "N = 2"}
    files["app/a.py"] = "from .b import N\nwhile N == 3: pass"
    source = """import os, tools
from app import a
print(open("message.txt").read(), open("/message.txt").read(), tools.N, a.N, os.stat("message.txt")[6])
with open("/score", "w") as file:
    file.write("7")
print("score" in os.listdir())"""
    assert run(source, files=files) == ["Hi", "Hi", "1", "2", "2", "True"]
    assert (tmp_path / "score").read_text() == "7"


@pytest.mark.parametrize(
    "source",
    [
        "import helper",
        "from machine import Timer\ndef f(_):\n while True: pass\nTimer(period=10, callback=f)",
        "import _thread\ndef f():\n while True: pass\n_thread.start_new_thread(f, ())",
        "import machine; machine.lightsleep()",
    ],
)
def test_the_clock_goes_on_wherever_a_program_waits(run, source):
    run(source, seconds=0.2, files={"helper.py": "while True: pass"})
    assert run.session.simulator.seconds == pytest.approx(0.2, abs=0.03)


@pytest.mark.parametrize("target", ["rp2040", "circuitpython-rp2040", "esp32s3"])
def test_waiting_for_an_unchanged_picture_returns(run, target):
    assert run(PANEL + "for _ in range(3):\n m.refresh(0.05); m.show(); m.wait()\nprint(1)", target) == ["1"]


def test_threads_share_the_virtual_clock_and_their_locks(run):
    source = """import _thread, time
lock = _thread.allocate_lock()
def hold():
    with lock:
        time.sleep(0.6)
        print("second", time.ticks_ms())
_thread.start_new_thread(hold, ())
time.sleep(0.1)
try:
    _thread.start_new_thread(hold, ())
except OSError as error:
    print(error)
with lock:
    print("first", time.ticks_ms())"""
    assert " ".join(run(source)) == "core1 in use second 600 first 600"


def test_a_starved_watchdog_and_a_deep_sleep_start_the_program_again(run):
    source = """import machine, time
print(machine.reset_cause() == machine.DEEPSLEEP_RESET, machine.RTC().memory())
if machine.reset_cause() == machine.PWRON_RESET:
    machine.RTC().memory(b"kept")
    machine.deepsleep(300)
dog = machine.WDT(timeout=100)
for _ in range(5):
    time.sleep(0.05)
    dog.feed()
time.sleep(1)"""
    printed = " ".join(run(source, "esp32", seconds=0.9))
    assert printed.startswith("False b'' True b'kept' The watchdog was not fed, and reset the board at 0.75")
    assert printed.endswith("False b'kept'")


@pytest.mark.parametrize("sleep", ["lightsleep", "deepsleep"])
def test_the_firmwares_own_sleep_holds_a_row_on(run, sleep):
    run(f"import machine\nunguarded = [machine.{sleep}]\n{PANEL}m.refresh(0.05)\nunguarded[0](700)")
    assert any("row" in violation.meaning for violation in run.session.simulator.violations)


def test_a_light_sleep_stops_pwm_and_timers_until_it_ends(tlc59_sim):
    import machine

    pins = {line: PINS[line] for line in ("sin", "sclk", "lat", "blank")}
    display, leds, ticks = tlc59_sim.wire("TLC59283", **pins), TLC59283(**pins), []
    leds.fill(1)
    leds.brightness = 0.5
    leds.show()
    machine.Timer(period=10, callback=ticks.append)
    before = display.on_time()[0][0]
    machine.lightsleep(1000)
    assert round((display.on_time()[0][0] - before) / 1e9, 2) in (0, 1)
    assert not ticks
    assert display.light(0.1)[0][0] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("target", "source"),
    [
        ("rp2040", "b = Pin(20, Pin.IN, Pin.PULL_UP)\nwhile b.value(): pass"),
        ("rp2040", "Pin(20, Pin.IN, Pin.PULL_DOWN).irq(id, Pin.IRQ_RISING)\nlightsleep()"),
        ("esp32", "s = []\nPin(20, Pin.IN, Pin.PULL_UP).irq(s.append, Pin.IRQ_FALLING)\nwhile not s: idle()"),
        ("circuitpython", "b = DigitalInOut(D20)\nb.pull = Pull.UP\nwhile b.value: pass"),
        ("circuitpython", "k = Keys([D20], value_when_pressed=False)\nwhile not k.events.get(): pass"),
    ],
)
def test_a_button_is_pressed(run, target, source):
    modules = ["board", "digitalio", "keypad"] if target == "circuitpython" else ["machine"]
    now = "time.monotonic()" if target == "circuitpython" else "time.ticks_ms() / 1000"
    source = "".join(f"from {name} import *\n" for name in modules) + f"{source}\nimport time\nprint({now})"
    assert float(*run(source, target, presses=[(20, 0.1, 0.5)])) == pytest.approx(0.505, abs=0.006)
    assert run.session.simulator.buttons == [20]


def test_polling_a_button_leaves_a_scan_steady():
    with Simulator() as sim:
        from machine import Pin

        display, matrix = sim.wire("TLC59283", **PINS), Matrix(TLC59283, 16, 4, **PINS)
        matrix.pixel(2, 1, 255)
        matrix.show()
        button, led = Pin(20, Pin.IN, Pin.PULL_UP), Pin("LED", Pin.OUT)
        sim.press(20, after=2)
        while button.value():
            led.toggle()
        assert sim.timeline.skipped > 1.9e9
        assert light.lit_leds(display.on_time()) == {(2, 1)}


def test_a_timer_lands_inside_a_show(run):
    source = """import time
from machine import Timer
inside, seen = False, set()
Timer(freq=997, callback=lambda _: seen.add(inside))
for _ in range(20):
    inside = True
    m.show()
    inside = False
    time.sleep_ms(3)
print(len(seen))"""
    assert run(PANEL + source) == ["2"]


def test_the_pc_keeps_its_own_time_and_names():
    with Simulator():
        import logging

        assert len(time.localtime()) == 8
        assert logging.Formatter("%(asctime)s").format(logging.makeLogRecord({}))
    assert len(time.localtime()) == 9
    with pytest.raises(NameError):
        const(1)  # noqa: F821


def test_the_rtc_gives_the_date():
    with Simulator():
        import machine

        machine.RTC().datetime((2024, 2, 29, 0, 12, 30, 0, 0))
        assert machine.RTC().datetime()[:6] == (2024, 2, 29, 3, 12, 30)  # a Thursday
