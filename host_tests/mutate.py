"""`make mutate`: breaks a copy of the drivers in each of these ways, and fails if the tests miss one."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tlc59_tools.resources import DRIVERS

# For each file: what goes wrong, its text, what replaces that, and how the test that must notice begins.
FILES = {
    "tlc5928x.py": [
        (
            "the TLC59281 gets no rest after LAT",
            "LATCH_NS = 50",
            "LATCH_NS = 20",
            "the_dimmest_scan_keeps_every_rule",
        ),
        (
            "a short BLANK pulse",
            "BLANK_LOW_NS = 50",
            "BLANK_LOW_NS = 30",
            "the_dimmest_scan_keeps_every_rule",
        ),
        (
            "BLANK falls before the latch settles",
            "SETTLE_NS = 135",
            "SETTLE_NS = 30",
            "with_no_blank_the_slowest_output",
        ),
        ("brightness is inverted", "65535 - 65535 * steps", "65535 * steps", "blank_and_brightness_gate"),
        ("with no LAT, bits show on their way", "(due or not link.lat)", "due", "with_lat_tied_high_no_bit"),
    ],
    "format.py": [
        (
            "a chain is reversed",
            "16 * self.words - (channel % on_a_line + 1) * self.bits",
            "channel % on_a_line * self.bits",
            "as_a_chain",
        )
    ],
    "chain_setup.py": [
        (
            "BLANK starts low",
            "link.start_dark()",
            "link.gate and link.gate.output(0)",
            "a_chain_is_dark_then_shows",
        ),
        ("deinit() leaves a chain lit", ", chain._shut_down]", "]", "a_chain_is_dark_then_shows"),
    ],
    "channels.py": [
        (
            "a lamp shows what the program has only set",
            "_request(AGAIN)",
            "show()",
            "pixels_that_are_not_written_yet",
        )
    ],
    "blinks.py": [
        ("a blink drifts", "self._began + self._ms & _NEVER", "now", "it_keeps_to_the_clock"),
        (
            "a blink's timer outlives its chain",
            "chain._lease.undo.append(self._timer.stop)",
            "pass",
            "sixteen_lamps_take_one_timer",
        ),
    ],
    "port/timer.py": [
        (
            "a timer cuts into a shared SPI bus",
            "link.spi is None if",
            "True if",
            "no_timer_uses_a_shared_spi_bus",
        )
    ],
    "port/guard_setup.py": [
        ("a sleep is not dark", "if dark.lease.needs_clocks]", "if False]", "a_sleep_is_dark_however"),
        ("a new clock is ignored", "retime(hz)", "pass", "the_chips_limits_hold_at_the_clock"),
    ],
    "engines/unattended.py": [
        ("deinit() leaves a plane latched", "self._latch_zeros()", "pass", "the_end_leaves_zeros_latched")
    ],
    "fm6126a.py": [
        ("an FM6126A is not turned on", "(0x0040, 12)", "(0x0000, 12)", "an_fm6126a_is_dark_until")
    ],
    "rows.py": [
        (
            "a row register is not flushed",
            "[0] * (self.count - used) + [1]",
            "[1]",
            "every_kind_of_rows_shows_the_picture",
        ),
        (
            "a row counter is not reset",
            "if row else [2, 0]",
            "if row else [1, 0]",
            "every_kind_of_rows_shows_the_picture",
        ),
        (
            "a row counter is clocked too fast",
            "step_ns = 1000",
            "step_ns = 100",
            "every_kind_of_rows_shows_the_picture",
        ),
    ],
    "tlc59482/commands.py": [
        ("LATGS is too short", "LATGS = const(3)", "LATGS = const(1)", "both_latch_modes"),
        ("READFC is too short", "READFC = const(5)", "READFC = const(3)", "function_control_reads_back"),
        ("TMGRST is too short", "TMGRST = const(13)", "TMGRST = const(11)", "a_counted_frame_shows"),
        ("FCWRTEN is missing", "form.command(FCWRTEN)", "form.command(WRTGS)", "function_control_reads_back"),
        (
            "a TLC59482 chain is reversed",
            "self.chips - 1 - chip % self.chips",
            "chip % self.chips",
            "brightness_is_six_bits",
        ),
    ],
    "tlc59482/copy_viper.py": [
        (
            "viper stores a chain reversed",
            "for chip in chips]",
            "for chip in reversed(chips)]",
            "channel_16c_plus_n",
        ),
        (
            "viper takes one channel too many",
            "channel >= table[_CHANNELS]",
            "channel > table[_CHANNELS]",
            "the_first_channel_beyond",
        ),
    ],
    "chain.py": [
        (
            "a failed frame is forgotten",
            "& _CLOSE | RECOVER | SETTINGS",
            "& _CLOSE",
            "the_next_show_is_right",
        ),
        ("a chain's show() cuts into another", " and turn.mode != BUSY", "", "a_show_inside_a_show"),
    ],
    "tlc59482/__init__.py": [
        ("the address counter is not reset", "send(self._alone[LATGS])  #", "#", "the_first_frame_is_right"),
        (
            "SCLK is too fast for a TLC59482",
            "SCLK_HZ = 25_000_000",
            "SCLK_HZ = 30_000_000",
            "no_rule_is_broken_at_any_cpu_speed",
        ),
    ],
    "tlc59482/counted.py": [
        ("GSCLK outruns the chip on a fast CPU", "hz <= 4 * self._limit_hz", "True", "pulse_keeps_to_33_mhz")
    ],
    "tlc59482/gsclk_viper.py": [
        ("viper drops the last clocks", "count &= 15", "count = 0", "pulse_gives_exactly")
    ],
    "engines/__init__.py": [
        ("LAT floats after deinit()", "self.lat.output(0)", "self.lat.input()", "a_chain_is_dark_then_shows")
    ],
    "engines/link_setup.py": [
        ("SIN is never inverted", '"sin" in link.invert', "False", "inverted_lines_show_the_same")
    ],
    "engines/cpu/__init__.py": [("a second latch", "lat(0)", "lat(0); lat(1); lat(0)", "channel_16c_plus_n")],
    "engines/cpu/lines_viper.py": [
        (
            "a line stays high",
            "sin_clear[0] = every ^ high",
            "sin_clear[0] = 0",
            "a_tlc59482s_currents_follow",
        )
    ],
    "engines/spi.py": [
        ("SPI frees someone else's lock", "if self._locked:", "if True:", "ctrl_c_while_waiting_for_the_lock")
    ],
    "port/pwm.py": [
        ("PWM may round above 33 MHz", "<= self._limit_hz", "<= 2 * self._limit_hz", "a_free_running_gsclk")
    ],
    "port/gpio.py": [
        (
            "viper ignores the CPU's speed",
            "max(1, -int(-ns // least))",
            "1",
            "no_rule_is_broken_at_any_cpu_speed",
        ),
        ("a wrong register on the ESP32-C6", "0x60091000", "0x60004000", "a_chain_is_dark_then_shows"),
    ],
    "port/heap.py": [
        (
            "set-up code stays in RAM",
            "unload(name, self._threshold != _GARBAGE_BYTES)",
            "pass",
            "construction_frees_its_modules",
        )
    ],
    "engines/pio/program_setup.py": [
        (
            "PIO rounds its clock upward",
            "-(-cpu_hz() // hz)",
            "cpu_hz() // hz",
            "no_rule_is_broken_at_any_cpu_speed",
        )
    ],
    "engines/pio/on_rp2/loop.py": [
        (
            "show() paints the playing frame",
            "index = (coming + 1) %",
            "index = coming %",
            "no_pass_mixes_two_frames",
        )
    ],
    "engines/dma/ram.py": [
        (
            "PSRAM is taken for DMA",
            "low <= addressof(buffer) <= high - len(buffer)",
            "True",
            "an_s3_with_psram",
        )
    ],
    "engines/cpu/planes_viper.py": [
        ("shifting adds to the light", "            light -= run_light\n", "", "planes_that_shine_while")
    ],
    "port/radio_setup.py": [
        ("the heap takes Wi-Fi's RAM", "heap) < FOR_THE_RADIO", "heap) < 0", "a_small_panel_leaves_wifi")
    ],
    "scan/plan.py": [
        (
            "a split plane shines too long",
            "(plane, (1 << plane) // count)",
            "(plane, 1 << plane)",
            "a_cycle_gives_each_plane",
        )
    ],
    "scan/request_setup.py": [
        (
            "the chain selects the wrong row",
            "row == selected",
            "row == selected + 1",
            "the_chips_own_outputs_switch",
        )
    ],
    "tlc59482/visits_setup.py": [
        (
            "the lead-in is not clocked",
            "SEGMENT * (segments + lead_in)",
            "SEGMENT * segments",
            "tlc59482_bursts_are_right",
        ),
        (
            "every visit has the low bits",
            "[0] + [1] * (fit.visits - 1)",
            "[0] * fit.visits",
            "light_is_in_proportion",
        ),
    ],
    "segments.py": [
        (
            "digits are aligned to the left",
            '[""] * (self._digits - len(lit)) + lit',
            "lit",
            "text_on_a_chain_is_aligned",
        )
    ],
    "engines/pio/scan/planes_setup.py": [
        ("the row gap is ignored", "cycles(1000 * request.gap_us, blanker.divider)", "1", "the_row_gap_hides")
    ],
    "engines/pio/scan/__init__.py": [
        (
            "a soft reset leaves a scan running",
            "guard(self.lease, self._halt)",
            "pass",
            "twenty_restarts_end_dark",
        ),
        ("dark() returns while a row is lit", "not self._loop.resting()", "False", "nothing_lights_inside"),
        ("a large panel tears", "if not self._loop.waits:", "if True:", "a_panel_with_room_for_only_two"),
    ],
    "engines/cpu/scan.py": [
        ("Ctrl-C leaves a row lit", "if not whole:", "if False:", "ctrl_c_in_a_scan_leaves")
    ],
    "engines/cpu/planes.py": [
        (
            "the CPU gives planes equal weights",
            "weight * shares.unit_ns",
            "shares.unit_ns",
            "a_plain_scan_weighs",
        )
    ],
    "engines/dma/scan.py": [
        (
            "DMA runs on after a soft reset",
            "not guard(lease, self._halt)",
            "not guard(lease, bool)",
            "a_soft_reset_stops_it_dark",
        ),
        (
            "a single DMA frame tears",
            "if self._single:  #",
            "if False:  #",
            "no_cycle_mixes_two_frames_however",
        ),
    ],
    "matrix/paint/viper.py": [
        ("viper loses a row switch's bit", "masked = switches_rows", "masked = 0", "all_paint_the_same_bytes")
    ],
    "matrix/__init__.py": [
        (
            "a frame of any length is taken",
            "if len(frame) != count and",
            "if False and",
            "a_wrong_frame_is_refused",
        )
    ],
    "matrix/tone.py": [
        ("the budget is ignored", "if total <= allowed:", "if True:", "the_budget_dims_a_frame"),
        ("a matrix's show() cuts into another", " and turn[_PAINTING] is None", "", "a_show_at_any_line"),
    ],
    "matrix/paint/job_setup.py": [("colour 1 is dark", ") or least", ")", "from_eight_bits_colour_one")],
    "engines/pio/on_rp2pio.py": [
        ("show() inside dark() lights the panel", " and not self._resting:", ":", "nothing_lights_inside")
    ],
    "matrix/layout/panel_setup.py": [
        ("serpentine bands all run one way", "row % 2 == 1", "False", "a_second_band_of_tiles"),
        (
            "interleaved bands come in the wrong order",
            "if layout._lower_first:",
            "if False:",
            "an_outdoor_panel_interleaves",
        ),
    ],
    "matrix/fonts/__init__.py": [
        ("the euro is a box", "code == 0x20AC", "False", "every_character_has_a_glyph")
    ],
    "receiver/sacn.py": [
        (
            "a late universe is shown",
            "if not _is_late(sequence, universe.newest):",
            "if True:",
            "sacn_drops_a_packet_up_to_19",
        ),
        (
            "any header passes for a known one",
            "if data.find(header, at, at + _SLOTS) != at:",
            "if not any(header):",
            "a_bad_packet_is_counted",
        ),
    ],
    "receiver/frames.py": [
        (
            "a frame shows before its push",
            "self._arriving.seek(offset)",
            "self.finish(); self._arriving.seek(offset)",
            "a_frame_is_shown_when_its_last",
        )
    ],
}
BREAKS = {name: (file, *rest) for file, breaks in FILES.items() for name, *rest in breaks}
HERE = Path(__file__).parent


def tests_named(start):
    sources = [path for path in HERE.rglob("test_*.py") if path.parent.name != "firmware"]
    pattern = re.compile(rf"^def (test_{start}\w*)", re.MULTILINE)
    found = [f"{path}::{name}" for path in sources for name in pattern.findall(path.read_text())]
    assert found, f"no test begins with {start}"
    return found


def passes(tests, folder):
    """With the drivers that are in this folder."""
    command = [sys.executable, "-m", "pytest", "-xq", "--tb=no", "--timeout=60", *tests]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(folder)}, capture_output=True, text=True
    )
    failed = re.search(r"^(FAILED|ERROR) ", done.stdout, re.MULTILINE)
    assert failed or done.returncode == 0, done.stdout + done.stderr
    return not failed


def is_noticed(name):
    file, text, replacement, test = BREAKS[name]
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(DRIVERS, Path(folder, "tlc59"), ignore=shutil.ignore_patterns("__pycache__"))
        source = (copy / file).read_text()
        assert text in source, f"{file} no longer has {text!r}"
        broken = source.replace(text, replacement)
        compile(broken, file, "exec")
        (copy / file).write_text(broken)
        return not passes(tests_named(test), folder)


if __name__ == "__main__":
    names = sys.argv[1:] or list(BREAKS)
    judges = {test for name in names for test in tests_named(BREAKS[name][-1])}
    assert passes(sorted(judges), DRIVERS.parent), "the tests fail with nothing broken"
    noticed = 0
    for name in names:
        failed = is_noticed(name)
        noticed += failed
        print(f"{name}: {'noticed' if failed else 'UNNOTICED'}", flush=True)
    print(f"{noticed} of {len(names)} breaks were noticed")
    sys.exit(noticed < len(names))
