"""`tlc59 flash` without firmware: a folder stands for a CIRCUITPY drive, a pseudo-terminal for a port."""

import errno
import io
import itertools
import os
import shutil
import stat
import sys
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import Mock

import pytest
import serial
from serial.tools.list_ports_common import ListPortInfo

from host_tests.flash.files import BOOT_LOG, PROGRAM, WIRING, contents, write
from tlc59_tools import resources
from tlc59_tools.cli import main
from tlc59_tools.flash import actions, discovery, drivers, repl
from tlc59_tools.flash.board import chip_of
from tlc59_tools.flash.micropython import Firmware
from tlc59_tools.flash.repl import BoardError


@pytest.fixture
def terminal():
    pty = pytest.importorskip("pty")
    descriptors = pty.openpty()
    yield os.ttyname(descriptors[1])
    for descriptor in descriptors:
        os.close(descriptor)


def usb_port(device, interface=None, vid=0x2E8A, serial_number=None, location=None):
    port = ListPortInfo(device, skip_link_detection=True)
    port.vid, port.interface = vid, interface
    port.serial_number, port.location = serial_number, location
    return port


def test_a_found_drive_gets_the_drivers_without_viper_the_wiring_and_the_program(flash, drive):
    assert "Raspberry Pi Pico with rp2040 (CircuitPython 10.0.3)" in flash(
        "scroll_text", "--board", "mine.py", "--tracebacks"
    )
    assert (drive / "code.py").read_text() == (resources.EXAMPLES / "scroll_text.py").read_text()
    assert (drive / "wiring.py").read_text() == WIRING
    names = contents(drive / "lib" / "tlc59").keys()
    assert {"display.mpy", "engines/pio/on_rp2pio.mpy", "port/tasks.py"} <= names
    assert [name for name in names if "viper" in name or "dma" in name or "on_rp2/" in name] == []


def test_only_what_changed_is_copied(flash, drive, small_drivers):
    assert "Copied 4 of 4" in flash("program.py", "--board", "mine.py")
    assert "Copied 0 of 4" in flash("program.py", "--board", "mine.py")
    untouched = (drive / "lib/tlc59/__init__.mpy").stat()
    write(small_drivers / "bus/pins.py", "CHANGED = 3\n")
    assert "Copied 1 of 4" in flash("program.py", "--board", "mine.py")
    assert b"CHANGED" in (drive / "lib/tlc59/_bus_pins.mpy").read_bytes()
    assert (drive / "lib/tlc59/__init__.mpy").stat().st_mtime_ns == untouched.st_mtime_ns


def test_stale_driver_files_go_and_other_libraries_stay(flash, drive, small_drivers):
    for name in ("tlc59/__init__.py", "tlc59/bus/pins/deep/old.py", "neopixel.mpy", "tlc59711.py"):
        write(drive / "lib" / name, "old")
    flash()
    assert set(contents(drive / "lib")) == {
        "tlc59/__init__.mpy",
        "tlc59/_bus_pins.mpy",
        "neopixel.mpy",
        "tlc59711.py",
    }
    assert not (drive / "lib/tlc59/bus").exists()


def test_the_users_files_are_kept_every_time_and_ours_are_not(flash, drive, small_drivers):
    for name in ("code.py", "code.txt", "wiring.py", "main.py"):
        write(drive / name, f"# my {name}")
    assert "Kept your code.py as code.py.bak" in flash("program.py", "--board", "mine.py")
    assert "Kept" not in flash("scroll_text")
    write(drive / "code.py", "# edited on the board")
    assert "Kept your code.py as code.py.bak2" in flash("program.py")
    assert {name: text for name, text in contents(drive).items() if text.startswith("# ")} == {
        "code.py.bak": "# my code.py",
        "code.py.bak2": "# edited on the board",
        "code.txt.bak": "# my code.txt",
        "wiring.py.bak": "# my wiring.py",
        "main.py": "# my main.py",
    }


def test_without_a_program_or_wiring_the_boards_own_stay(flash, drive, small_drivers):
    write(drive / "code.py", "# mine")
    write(drive / "wiring.py", "# also mine")
    flash("--drive", drive)
    assert [(drive / name).read_text() for name in ("code.py", "wiring.py")] == ["# mine", "# also mine"]


def test_a_run_stopped_at_any_step_loses_nothing_and_the_next_mends_it(
    flash, drive, small_drivers, monkeypatch, tmp_path
):
    write(drive / "code.py", "# mine")
    write(drive / "lib/tlc59/old.py", "old")
    shutil.copytree(drive, tmp_path / "before")
    flash("program.py", "--board", "mine.py")
    finished = contents(drive)
    del finished[".tlc59.sha256"]

    def interrupting(function, steps, stop):
        def step(*arguments):
            if next(steps) == stop:
                raise KeyboardInterrupt
            return function(*arguments)

        return step

    for stop in itertools.count():
        shutil.rmtree(drive)
        shutil.copytree(tmp_path / "before", drive)
        steps = itertools.count()
        with monkeypatch.context() as patch:
            for owner, name in ((os, "fsync"), (Path, "replace"), (Path, "rename"), (Path, "unlink")):
                patch.setattr(owner, name, interrupting(getattr(owner, name), steps, stop))
            if main(["flash", "program.py", "--board", "mine.py"]) == 0:
                break
        assert "# mine" in contents(drive).values()
        flash("program.py", "--board", "mine.py")
        assert contents(drive).items() >= finished.items()
    assert stop > 10


def test_a_full_drive_says_so_and_keeps_the_program(flash, drive, small_drivers, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    write(drive / "code.py", "# mine")
    monkeypatch.setattr(os, "fsync", full)
    assert "delete some files" in flash("program.py", "--board", "mine.py", status=2)
    assert contents(drive).keys() == {"boot_out.txt", "code.py"}
    assert (drive / "code.py").read_text() == "# mine"


@pytest.mark.parametrize("old", ["code.py", "code.txt"])
def test_wherever_a_drive_fills_up_the_old_program_stays(flash, drive, small_drivers, monkeypatch, old):
    write(drive / old, "# mine")
    flash("--board", "mine.py")
    for room in itertools.count():
        writes = itertools.count()

        def fills_up(descriptor, room=room, writes=writes):
            if stat.S_ISREG(os.fstat(descriptor).st_mode) and next(writes) == room:
                raise OSError(errno.ENOSPC, "No space left on device")

        monkeypatch.setattr(os, "fsync", fills_up)
        main(["flash", "program.py"])
        if contents(drive).get("code.py") == PROGRAM:
            break
        assert (drive / old).read_text() == "# mine"
    assert room >= 2
    assert (drive / f"{old}.bak").read_text() == "# mine"
    assert [name for name in contents(drive) if name.startswith(".")] == [".tlc59.sha256"]


def test_a_windows_editors_byte_order_mark_is_dropped(flash, drive, small_drivers):
    Path("program.py").write_bytes(b"\xef\xbb\xbfprint('\xc3\xa9')\r\n")
    flash("program.py")
    assert (drive / "code.py").read_bytes() == b"print('\xc3\xa9')\n"


@pytest.mark.parametrize("line", ['TARGET = "circuitpython"', "# no target"])
def test_wirings_for_any_circuitpython_board_are_accepted(flash, drive, small_drivers, line):
    write(Path("mine.py"), line)
    flash("--board", "mine.py")
    assert (drive / "wiring.py").read_text() == line


@pytest.mark.parametrize(
    ("path", "text", "words", "expected"),
    [
        ("mine.py", 'TARGET = "rp2040"', "--board mine.py", "mine.py is wired for rp2040, but the board is"),
        ("mine.py", 'TARGET = "avr"', "--board mine.py", "TARGET = 'avr'; use one of: rp2040, rp2350"),
        ("mine.py", 'TARGET = "blinka"', "--board mine.py", "install tlc59 there with pip"),
        ("program.py", "\nif", "program.py", "program.py is not Python source in UTF-8 (line 2"),
        ("program.py", "\0", "program.py", "program.py is not Python source"),
        ("program.py", PROGRAM, "program.py", "the board has no wiring.py; give --board"),
        ("program.py", PROGRAM, "nothing", "no file or example named 'nothing'"),
        ("program.py", PROGRAM, "--drive .", "is not a CIRCUITPY drive"),
        ("media/CIRCUITPY/tlc59/__init__.py", "", "", "/tlc59 on the board would be imported in place"),
        (
            "media/CIRCUITPY/boot_out.txt",
            "Adafruit CircuitPython 9.2.1 on 2024-11-20; Feather with ESP32S3",
            "--board mine.py",
            "is wired for circuitpython-rp2040, but the board is Feather with ESP32S3",
        ),
    ],
)
def test_a_refusal_changes_nothing(flash, drive, path, text, words, expected):
    write(Path(path), text)
    before = contents(drive)
    assert expected in flash(*words.split(), status=2)
    assert contents(drive) == before


def test_no_board(flash, plugged_in):
    plugged_in.append(usb_port("built-in-uart", vid=None))
    assert "no board found; plug one in" in flash("--board", "pico", status=2)


def test_two_boards_are_listed(flash, plugged_in):
    plugged_in += [usb_port("first"), usb_port("second")]
    message = flash("--board", "pico", status=2)
    assert "--port first" in message
    assert "--port second" in message


def test_the_wiring_decides_between_a_port_and_a_drive(plugged_in, drive, flash):
    plugged_in += [usb_port("pico"), usb_port("console", interface="CircuitPython CDC control")]
    assert discovery.find_board("rp2040") == "pico"
    assert discovery.find_board("circuitpython") == drive
    assert discovery.find_port("circuitpython") == "console"
    message = flash(status=2)
    assert f'--drive "{drive}"' in message
    assert "--port pico" in message
    assert "console" not in message


@pytest.mark.parametrize(
    ("log_line", "vid", "serial_number"),
    [("UID:E66AB1\r\n", 0x303A, "e66ab1"), ("UID:E66AB1\r\n", 0x239A, ""), ("", 0x239A, "E66AB1")],
)
def test_on_windows_a_circuitpython_boards_port_and_drive_are_one_board(
    plugged_in, drive, log_line, vid, serial_number
):
    write(drive / "boot_out.txt", BOOT_LOG + log_line)
    plugged_in.append(usb_port("COM5", vid=vid, serial_number=serial_number))
    assert discovery.find_board(None) == drive
    plugged_in.append(usb_port("COM3", serial_number="0123"))
    assert discovery.find_board("rp2040") == "COM3"
    assert discovery.find_port("circuitpython") == "COM5"


def test_micropython_on_an_adafruit_board_is_a_board_of_its_own(plugged_in, drive):
    write(drive / "boot_out.txt", BOOT_LOG + "UID:E66AB1\r\n")
    plugged_in.append(usb_port("COM3", vid=0x239A, serial_number="0123"))
    assert discovery.find_board("rp2040") == "COM3"


def test_a_circuitpython_boards_data_port_is_passed_over(plugged_in, drive):
    write(drive / "boot_out.txt", BOOT_LOG + "UID:E66AB1\r\n")
    for device, location in (("COM4", "1-2:x.2"), ("COM9", "1-2:x.0")):
        plugged_in.append(usb_port(device, serial_number="E66AB1", location=location))
    assert discovery.find_port("circuitpython") == "COM9"


def test_a_missing_port(flash, tmp_path):
    assert "`mpremote connect list` shows" in flash("--port", tmp_path / "ttyNONE", status=2)


def test_a_busy_port(flash, terminal):
    with serial.Serial(terminal, exclusive=True):
        assert f"{terminal} is busy; close the program" in flash("--port", terminal, status=2)


def test_a_port_without_permission(flash, terminal, monkeypatch):
    real_open = os.open

    # Root may open anything, so chmod would not do.
    def guarded_open(path, *arguments, **keywords):
        if path == terminal:
            raise PermissionError(errno.EACCES, "Permission denied")
        return real_open(path, *arguments, **keywords)

    monkeypatch.setattr(os, "open", guarded_open)
    assert f"no permission to open {terminal}; add yourself" in flash("--port", terminal, status=2)


def test_a_port_where_nothing_answers(flash, terminal, monkeypatch):
    monkeypatch.setattr(repl, "_ANSWER_SECONDS", 0.05)
    message = flash("--port", terminal, status=2)
    assert message.startswith(f"tlc59 flash: no Python prompt answers on {terminal}")


@pytest.mark.parametrize(
    ("machine", "chip"),
    [
        ("Raspberry Pi Pico W with RP2040", "rp2040"),
        ("Raspberry Pi Pico2 with RP2350-RISCV", "rp2350"),
        ("Generic ESP32 module with SPIRAM with ESP32", "esp32"),
        ("TinyPICO with ESP32-PICO-D4", "esp32"),
        ("LOLIN_S2_MINI with ESP32-S2FN4R2", "esp32s2"),
        ("TinyS3 with ESP32-S3-FN8", "esp32s3"),
        ("LOLIN_C3_MINI with ESP32-C3FH4", "esp32c3"),
        ("ESP32C6 module with ESP32C6", "esp32c6"),
        ("Generic ESP32P4 module with ESP32P4", "esp32p4"),
    ],
)
def test_the_chip_is_read_from_the_firmwares_name_for_the_board(machine, chip):
    assert chip_of(machine) == chip


def mpy_format(version, sub_version, architecture):
    return version | sub_version << 8 | architecture << 10


@pytest.mark.parametrize("architecture", [4, 7, 10, 11], ids=["armv6m", "armv7emsp", "xtensawin", "rv32imc"])
def test_viper_is_compiled_for_the_boards_architecture(small_drivers, architecture):
    files = drivers.for_micropython("rp2040", mpy_format(6, 3, architecture))
    assert set(files) == {"__init__.mpy", "_bus_pins.mpy", "_bus_viper.mpy"}
    assert files["_bus_viper.mpy"][:3] == bytes([ord("M"), 6, architecture << 2 | 3])


@pytest.mark.parametrize(
    ("firmware", "expected"),
    [
        (mpy_format(6, 2, 4), {"__init__.mpy", "_bus_pins.mpy", "_bus_viper.py"}),
        (mpy_format(6, 3, 0), {"__init__.mpy", "_bus_pins.mpy", "_bus_viper.py"}),
        (mpy_format(7, 0, 4), {"__init__.py", "bus/pins.py", "bus/viper.py"}),
        (0, {"__init__.py", "bus/pins.py", "bus/viper.py"}),
    ],
    ids=["other native ABI", "no native code", "other bytecode", "no .mpy loader"],
)
def test_source_goes_where_no_mpy_fits(small_drivers, firmware, expected):
    assert set(drivers.for_micropython("rp2040", firmware)) == expected


@pytest.mark.parametrize("mine_is_mounted", [False, True])
def test_a_port_leads_only_to_its_own_boards_drive(flash, small_drivers, drive, monkeypatch, mine_is_mounted):
    def execute(source):
        if "open(" in source:
            raise BoardError("OSError: [Errno 30] Read-only filesystem")
        return "AA01\r\n"

    repl = Mock(execute=execute, **{"first_output.return_value": ""})
    monkeypatch.setattr(actions, "connect", lambda port: nullcontext(repl))
    monkeypatch.setattr(actions, "identify", lambda repl: Firmware("circuitpython", "", "", 0, []))
    write(drive / "boot_out.txt", BOOT_LOG + "UID:BB02\r\n")
    write(drive / "code.py", "# a keyboard")
    before, mine = contents(drive), drive.with_name("CIRCUITPY1")
    if mine_is_mounted:
        write(mine / "boot_out.txt", BOOT_LOG + "UID:AA01\r\n")
    said = flash("program.py", "--board", "mine.py", "--port", "COM5", status=0 if mine_is_mounted else 2)
    assert contents(drive) == before
    assert (mine / "code.py").exists() if mine_is_mounted else "is another board's" in said


def test_a_circuitpython_board_with_no_drive_is_found_by_its_port(plugged_in):
    plugged_in.append(usb_port("console", interface="CircuitPython CDC control"))
    assert discovery.find_board("circuitpython") == discovery.find_board(None) == "console"


def test_the_monitor_takes_the_port_of_the_drives_own_board(plugged_in, drive):
    write(drive / "boot_out.txt", BOOT_LOG + "UID:AA01\r\n")
    for device, number in (("other", "BB02"), ("mine", "aa01")):
        plugged_in.append(usb_port(device, interface="CircuitPython CDC control", serial_number=number))
    assert discovery.port_of(drive) == "mine"


@pytest.mark.parametrize(
    "lines",
    [
        'TARGET: str = "esp32"',
        "TARGET = (\n    'esp32'\n)",
        '"""TARGET = "circuitpython\n"""\nTARGET="esp32"',
    ],
)
def test_a_target_is_seen_however_it_is_written(flash, drive, small_drivers, lines):
    write(Path("mine.py"), lines)
    assert "is wired for esp32" in flash("program.py", "--board", "mine.py", status=2)


@pytest.mark.parametrize("code_page", ["cp1252", "cp437", "ascii"])
def test_a_name_that_the_consoles_code_page_lacks_stops_nothing(drive, small_drivers, monkeypatch, code_page):
    console = io.TextIOWrapper(io.BytesIO(), code_page)
    monkeypatch.setattr(sys, "stdout", console)
    write(Path("табло.txt"), "hello")
    assert main(["flash", "program.py", "табло.txt", "--board", "mine.py"]) == 0
    assert ((drive / "табло.txt").read_text(), (drive / "code.py").read_text()) == ("hello", PROGRAM)
