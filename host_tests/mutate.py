"""`make mutate`: breaks a copy of the drivers in each of these ways, and fails if the tests miss one."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tlc59_tools.resources import DRIVERS

# What goes wrong: the file, its text, and what replaces that.
BREAKS = {
    "LATGS is one clock short": ("protocol/commands.py", "LATGS = const(2)", "LATGS = const(1)"),
    "READFC is one clock short": ("protocol/commands.py", "READFC = const(4)", "READFC = const(3)"),
    "TMGRST is one clock short": ("protocol/commands.py", "TMGRST = const(12)", "TMGRST = const(11)"),
    "FCWRTEN is missing": ("protocol/commands.py", "alone(FCWRTEN) + packet", "packet"),
    "a TLC59482 chain is reversed": (
        "protocol/commands.py",
        "+ chips - (channel >> 4)",
        "+ 1 + (channel >> 4)",
    ),
    "viper stores a chain reversed": (
        "protocol/copy_viper.py",
        "+ chips - (channel >> 4)",
        "+ 1 + (channel >> 4)",
    ),
    "viper takes one channel too many": (
        "protocol/copy_viper.py",
        "channel >= 16 * chips",
        "channel > 16 * chips",
    ),
    "an on/off chain is reversed": ("tlc5928x.py", "-1 - (channel >> 3)", "2 + (channel >> 3)"),
    "a second latch": ("bus/pins.py", "at += total >> 3", "lat(1); lat(0); at += total >> 3"),
    "the TLC59281 gets no rest after LAT": ("tlc5928x.py", "LATCH_NS = 50", "LATCH_NS = 20"),
    "a short BLANK pulse": ("tlc5928x.py", "BLANK_LOW_NS = 50", "BLANK_LOW_NS = 30"),
    "BLANK falls before the latch settles": ("tlc5928x.py", "SETTLE_NS = 135", "SETTLE_NS = 30"),
    "BLANK starts low": ("tlc5928x.py", "blank.output(1)\n        bus", "blank.output(0)\n        bus"),
    "brightness is inverted": ("tlc5928x.py", "65535 - 65535 * self._steps", "65535 * self._steps"),
    "SCLK is too fast for a TLC59482": ("tlc59482.py", "SCLK_HZ = 25_000_000", "SCLK_HZ = 30_000_000"),
    "the address counter is not reset": ("tlc59482.py", "send(self._latgs)  #", "#"),
    "deinit() leaves a TLC59482 lit": ("tlc59482.py", "undo.append(self._shut_down)", "pass"),
    "a failed frame is forgotten": ("tlc59482.py", "self._lost = True\n                raise", "raise"),
    "PWM may round above 33 MHz": ("port/pwm.py", "<= self._limit_hz", "<= 2 * self._limit_hz"),
    "viper drops the last clocks": ("protocol/gsclk_viper.py", "count &= 15", "count = 0"),
    "viper ignores the CPU's speed": ("port/gpio.py", "max(1, -int(-ns // least))", "1"),
    "a wrong register on the ESP32-C6": ("port/gpio.py", "0x60091000", "0x60004000"),
    "SPI latches before the last bit": ("bus/spi.py", "self._sleep_us(piece[1])", "pass"),
    "SPI frees someone else's lock": ("bus/spi.py", "if self._locked:", "if True:"),
    "LAT floats after deinit()": ("bus/__init__.py", "self.lat.output(0)", "self.lat.input()"),
    "PIO rounds its clock upward": ("port/pio/__init__.py", "-(-cpu_hz() // hz)", "cpu_hz() // hz"),
    "show() writes to the playing frame": ("matrix/pio_planes.py", "self._loop.free()", "0"),
    "the row gap is ignored": ("matrix/pio_planes.py", "cycles(1000 * self._gap_us)", "1"),
    "a soft reset leaves a scan running": ("matrix/pio_scan.py", "guard(self.lease, self._halt)", "pass"),
    "Ctrl-C leaves a row lit": ("matrix/cpu_scan.py", "self._go_dark()\n            raise", "raise"),
    "the lead-in is not clocked": ("matrix/bursts.py", " + SEGMENT * lead_in", ""),
    "the budget is ignored": ("matrix/tone.py", "self._total > self._allowed", "False"),
    "plain planes get equal weights": ("matrix/cpu_planes.py", "setup[7] << plane", "setup[7]"),
    "serpentine bands all run one way": ("matrix/layout.py", "band % 2 == 1", "False"),
}
SUITES = ["host_tests/chains", "host_tests/matrix", "host_tests/test_unix_port.py"]


def first_failure(file=None, text="", replacement=""):
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(DRIVERS, Path(folder, "tlc59"), ignore=shutil.ignore_patterns("__pycache__"))
        if file:
            source = (copy / file).read_text()
            assert text in source, f"{file} no longer has {text!r}"
            broken = source.replace(text, replacement)
            compile(broken, file, "exec")
            (copy / file).write_text(broken)
        suites = sorted(SUITES, key=lambda suite: not (file or "").startswith(Path(suite).name))
        command = [sys.executable, "-m", "pytest", "-xq", "--tb=no", "-rfE", "--timeout=60", *suites]
        done = subprocess.run(
            command, env=os.environ | {"PYTHONPATH": folder}, capture_output=True, text=True
        )
    failures = re.findall(r"^(?:FAILED|ERROR) ([^\s\[]+)", done.stdout, re.MULTILINE)
    assert failures or done.returncode == 0, done.stdout + done.stderr
    return failures[0] if failures else None


if __name__ == "__main__":
    assert first_failure() is None, "the tests fail with nothing broken"
    names = sys.argv[1:] or list(BREAKS)
    noticed = 0
    for name in names:
        failure = first_failure(*BREAKS[name])
        noticed += bool(failure)
        print(f"{name}: {failure.rpartition('::')[2] if failure else 'UNNOTICED'}", flush=True)
    print(f"{noticed} of {len(names)} breaks were noticed")
    sys.exit(noticed < len(names))
