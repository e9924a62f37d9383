"""`make mutate`: breaks a copy of the drivers in each of these ways, and fails if the tests miss one."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tlc59_tools.resources import DRIVERS

# For each file: what goes wrong, its text, and what replaces that.
FILES = {
    "tlc5928x.py": [
        ("the TLC59281 gets no rest after LAT", "LATCH_NS = 50", "LATCH_NS = 20"),
        ("a short BLANK pulse", "BLANK_LOW_NS = 50", "BLANK_LOW_NS = 30"),
        ("BLANK falls before the latch settles", "SETTLE_NS = 135", "SETTLE_NS = 30"),
        ("brightness is inverted", "65535 - 65535 * steps", "65535 * steps"),
        ("with no LAT, bits show on their way", "(due or not link.lat)", "due"),
    ],
    "format.py": [
        (
            "a chain is reversed",
            "16 * self.words - (channel % on_a_line + 1) * self.bits",
            "channel % on_a_line * self.bits",
        )
    ],
    "chain_setup.py": [
        ("BLANK starts low", "link.start_dark()", "link.gate and link.gate.output(0)"),
        ("deinit() leaves a chain lit", ", chain._shut_down]", "]"),
    ],
    "channels.py": [("a lamp shows what the program has only set", "_request(AGAIN)", "show()")],
    "blinks.py": [
        ("a blink drifts", "self._began + self._ms & _NEVER", "now"),
        ("a blink's timer outlives its chain", "chain._lease.undo.append(self._timer.stop)", "pass"),
    ],
    "port/timer.py": [("a timer cuts into a shared SPI bus", "link.spi is None if", "True if")],
    "port/guard_setup.py": [
        ("a sleep is not dark", "if dark.lease.needs_clocks]", "if False]"),
        ("a new clock is ignored", "retime(hz)", "pass"),
    ],
    "engines/unattended.py": [("deinit() leaves a plane latched", "self._latch_zeros()", "pass")],
    "fm6126a.py": [("an FM6126A is not turned on", "(0x0040, 12)", "(0x0000, 12)")],
    "rows.py": [
        ("a row register is not flushed", "[0] * (self.count - used) + [1]", "[1]"),
        ("a row counter is not reset", "if row else [2, 0]", "if row else [1, 0]"),
        ("a row counter is clocked too fast", "step_ns = 1000", "step_ns = 100"),
    ],
    "tlc59482/commands.py": [
        ("LATGS is too short", "LATGS = const(3)", "LATGS = const(1)"),
        ("READFC is too short", "READFC = const(5)", "READFC = const(3)"),
        ("TMGRST is too short", "TMGRST = const(13)", "TMGRST = const(11)"),
        ("FCWRTEN is missing", "form.command(FCWRTEN)", "form.command(WRTGS)"),
        ("a TLC59482 chain is reversed", "self.chips - 1 - chip % self.chips", "chip % self.chips"),
    ],
    "tlc59482/copy_viper.py": [
        ("viper stores a chain reversed", "for chip in chips]", "for chip in reversed(chips)]"),
        ("viper takes one channel too many", "channel >= table[_CHANNELS]", "channel > table[_CHANNELS]"),
    ],
    "chain.py": [
        ("a failed frame is forgotten", "& _CLOSE | RECOVER | SETTINGS", "& _CLOSE"),
        ("a chain's show() cuts into another", " and turn.mode != BUSY", ""),
    ],
    "tlc59482/__init__.py": [
        ("the address counter is not reset", "send(self._alone[LATGS])  #", "#"),
        ("SCLK is too fast for a TLC59482", "SCLK_HZ = 25_000_000", "SCLK_HZ = 30_000_000"),
    ],
    "tlc59482/counted.py": [("GSCLK outruns the chip on a fast CPU", "hz <= 4 * self._limit_hz", "True")],
    "tlc59482/gsclk_viper.py": [("viper drops the last clocks", "count &= 15", "count = 0")],
    "engines/__init__.py": [("LAT floats after deinit()", "self.lat.output(0)", "self.lat.input()")],
    "engines/link_setup.py": [("SIN is never inverted", '"sin" in link.invert', "False")],
    "engines/cpu/__init__.py": [("a second latch", "lat(0)", "lat(0); lat(1); lat(0)")],
    "engines/cpu/lines_viper.py": [("a line stays high", "sin_clear[0] = every ^ high", "sin_clear[0] = 0")],
    "engines/spi.py": [("SPI frees someone else's lock", "if self._locked:", "if True:")],
    "port/pwm.py": [("PWM may round above 33 MHz", "<= self._limit_hz", "<= 2 * self._limit_hz")],
    "port/gpio.py": [
        ("viper ignores the CPU's speed", "max(1, -int(-ns // least))", "1"),
        ("a wrong register on the ESP32-C6", "0x60091000", "0x60004000"),
    ],
    "port/heap.py": [("set-up code stays in RAM", "unload(name, self._threshold != _GARBAGE_BYTES)", "pass")],
    "engines/pio/program_setup.py": [("PIO rounds its clock upward", "-(-cpu_hz() // hz)", "cpu_hz() // hz")],
    "engines/pio/on_rp2/loop.py": [
        ("show() paints the playing frame", "index = (coming + 1) %", "index = coming %")
    ],
    "engines/dma/ram.py": [
        ("PSRAM is taken for DMA", "low <= addressof(buffer) <= high - len(buffer)", "True")
    ],
    "engines/cpu/planes_viper.py": [("shifting adds to the light", "            light -= run_light\n", "")],
    "port/radio_setup.py": [("the heap takes Wi-Fi's RAM", "heap) < _ENOUGH", "heap) < 0")],
    "scan/plan.py": [
        ("a split plane shines too long", "(plane, (1 << plane) // count)", "(plane, 1 << plane)")
    ],
    "scan/request_setup.py": [("the chain selects the wrong row", "row == selected", "row == selected + 1")],
    "tlc59482/visits_setup.py": [
        ("the lead-in is not clocked", "SEGMENT * (segments + lead_in)", "SEGMENT * segments"),
        ("every visit has the low bits", "[0] + [1] * (fit.visits - 1)", "[0] * fit.visits"),
    ],
    "segments.py": [("digits are aligned to the left", '[""] * (self._digits - len(lit)) + lit', "lit")],
    "engines/pio/scan/planes_setup.py": [
        ("the row gap is ignored", "cycles(1000 * request.gap_us, blanker.divider)", "1")
    ],
    "engines/pio/scan/__init__.py": [
        ("a soft reset leaves a scan running", "guard(self.lease, self._halt)", "pass"),
        ("dark() returns while a row is lit", "not self._loop.resting()", "False"),
        ("a large panel tears", "if not self._loop.waits:", "if True:"),
    ],
    "engines/cpu/scan.py": [("Ctrl-C leaves a row lit", "if not whole:", "if False:")],
    "engines/cpu/planes.py": [
        ("the CPU gives planes equal weights", "weight * shares.unit_ns", "shares.unit_ns")
    ],
    "engines/dma/scan.py": [
        ("DMA runs on after a soft reset", "not guard(lease, self._halt)", "not guard(lease, bool)"),
        ("a single DMA frame tears", "if self._single:  #", "if False:  #"),
    ],
    "matrix/paint/viper.py": [("viper loses a row switch's bit", "masked = switches_rows", "masked = 0")],
    "matrix/__init__.py": [("a frame of any length is taken", "if len(frame) != count and", "if False and")],
    "matrix/tone.py": [
        ("the budget is ignored", "if total <= allowed:", "if True:"),
        ("a matrix's show() cuts into another", " and turn[_PAINTING] is None", ""),
    ],
    "matrix/paint/job_setup.py": [("colour 1 is dark", ") or least", ")")],
    "engines/pio/on_rp2pio.py": [("show() inside dark() lights the panel", " and not self._resting:", ":")],
    "matrix/layout/panel_setup.py": [
        ("serpentine bands all run one way", "row % 2 == 1", "False"),
        ("interleaved bands come in the wrong order", "if layout._lower_first:", "if False:"),
    ],
    "matrix/fonts/__init__.py": [("the euro is a box", "code == 0x20AC", "False")],
    "receiver/sacn.py": [
        ("a late universe is shown", "if not _is_late(sequence, universe.newest):", "if True:"),
        (
            "any header passes for a known one",
            "if data.find(header, at, at + _SLOTS) != at:",
            "if not any(header):",
        ),
    ],
    "receiver/frames.py": [
        (
            "a frame shows before its push",
            "self._arriving.seek(offset)",
            "self.finish(); self._arriving.seek(offset)",
        )
    ],
}
BREAKS = {name: (file, *change) for file, breaks in FILES.items() for name, *change in breaks}
SUITES = [
    "chains",
    "matrix",
    "safety",
    "engines",
    "front_panel",
    "receiver",
    "test_unix_port.py",
    "flash/test_bundle.py",
]
# The suite to try first, by the start of a file's name.
LIKELIEST = {
    "port/guard": "safety",
    "engines/unattended": "safety",
    "scan": "matrix",
    "matrix": "matrix",
    "rows": "matrix",
    "fm6126a": "matrix",
    "segments": "front_panel",
    "channels": "front_panel",
    "blinks": "front_panel",
    "port/timer": "front_panel",
    "tlc59482/visits_setup": "matrix",
    "engines/dma": "engines",
    "port/radio": "engines",
    "engines/pio": "matrix",
    "engines/cpu/scan": "matrix",
    "engines/cpu/planes": "matrix",
    "receiver": "receiver",
}


def first_failure(file=None, text="", replacement=""):
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(DRIVERS, Path(folder, "tlc59"), ignore=shutil.ignore_patterns("__pycache__"))
        if file:
            source = (copy / file).read_text()
            assert text in source, f"{file} no longer has {text!r}"
            broken = source.replace(text, replacement)
            compile(broken, file, "exec")
            (copy / file).write_text(broken)
        first = [suite for start, suite in LIKELIEST.items() if (file or "").startswith(start)]
        suites = [f"host_tests/{suite}" for suite in sorted(SUITES, key=lambda suite: suite not in first)]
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
