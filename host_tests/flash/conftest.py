import pytest
from serial.tools import list_ports

from host_tests.flash.files import BOOT_LOG, PROGRAM, VIPER, WIRING, write
from tlc59_tools import resources
from tlc59_tools.cli import main
from tlc59_tools.flash import bundle, discovery


@pytest.fixture(autouse=True)
def plugged_in(monkeypatch, tmp_path):
    """The serial ports that the command sees. No test may find a developer's real board."""
    ports = []
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    monkeypatch.setattr(discovery, "_DRIVE_PATTERNS", [str(tmp_path / "media" / "CIRCUITPY*")])
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "program.py", PROGRAM)
    write(tmp_path / "mine.py", WIRING)
    return ports


@pytest.fixture
def small_drivers(monkeypatch, tmp_path):
    for name, source in {"__init__.py": "A = 1\n", "bus/pins.py": "B = 2\n", "bus/viper.py": VIPER}.items():
        write(tmp_path / "drivers" / name, source)
    monkeypatch.setattr(bundle, "BUNDLES", {})
    monkeypatch.setattr(resources, "DRIVERS", tmp_path / "drivers")
    return tmp_path / "drivers"


@pytest.fixture
def drive(tmp_path):
    return write(tmp_path / "media" / "CIRCUITPY" / "boot_out.txt", BOOT_LOG).parent


@pytest.fixture
def flash(capsys):
    def run(*words, status=0):
        assert main(["flash", *map(str, words)]) == status
        return "".join(capsys.readouterr())

    return run
