"""The ways to install: wheel, mip and circup. Nothing here uses the network."""

import json
import os
import runpy
import subprocess
import sys
import zipfile
from importlib.metadata import PathDistribution
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tlc59_tools.flash import mip

CHECKOUT = Path(__file__).resolve().parents[1]
BOOT_LOG = "Adafruit CircuitPython 10.0.3 on 2025-10-17; Raspberry Pi Pico with rp2040\nBoard ID:pico\n"


def modules(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.py")}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder that holds the wheel's files, as site-packages would."""
    folder = tmp_path_factory.mktemp("wheel")
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, CHECKOUT]
    subprocess.run(command, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


@pytest.fixture
def drive(tmp_path):
    (tmp_path / "CIRCUITPY").mkdir()
    (tmp_path / "CIRCUITPY" / "boot_out.txt").write_text(BOOT_LOG)
    return tmp_path / "CIRCUITPY"


@pytest.mark.parametrize(
    ("source", "installed"),
    [
        ("drivers/tlc59", "tlc59"),
        ("boards", "tlc59_tools/bundled/boards"),
        ("examples", "tlc59_tools/bundled/examples"),
    ],
)
def test_the_wheel_holds_the_drivers_boards_and_examples(site, source, installed):
    assert modules(site / installed) == modules(CHECKOUT / source) != {}


def test_the_plain_package_requires_only_blinka(site):
    requirements = map(Requirement, PathDistribution(next(site.glob("*.dist-info"))).requires)
    assert {requirement.name for requirement in requirements if requirement.marker is None} == {
        "adafruit-blinka",
        "adafruit-circuitpython-busdevice",
    }


def test_the_wheels_command_flashes_a_bundled_example_outside_the_checkout(site, drive, tmp_path):
    (command,) = PathDistribution(next(site.glob("*.dist-info"))).entry_points.select(group="console_scripts")
    assert command.name == "tlc59"
    script = (
        f"import sys, {command.module} as module, tlc59_tools.resources as found\n"
        "print(found.DRIVERS, found.BOARDS, found.EXAMPLES, sep='\\n')\n"
        f"sys.exit(module.{command.attr}())"
    )
    words = ["flash", "scroll_text", "--board", "circuitpython_rp2040", "--drive", drive]
    done = subprocess.run(
        [sys.executable, "-c", script, *words],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert all(Path(line).is_relative_to(site.resolve()) for line in done.stdout.splitlines()[:3])
    assert (drive / "code.py").read_text() == (CHECKOUT / "examples" / "scroll_text.py").read_text()
    assert (drive / "wiring.py").read_text() == (CHECKOUT / "boards" / "circuitpython_rp2040.py").read_text()


def test_package_json_is_current():
    committed = (CHECKOUT / "package.json").read_text()
    assert committed == mip.manifest(), "run: python -m tlc59_tools.flash.mip"
    listed = {target: (CHECKOUT / source).read_bytes() for target, source in json.loads(committed)["urls"]}
    assert listed == modules(CHECKOUT / "drivers")


def test_circup_installs_the_drivers_folder(drive, tmp_path):
    # With no bundles listed, circup has nothing to download.
    script = "import circup.commands as c; c.get_bundles_list = lambda *_: []; c.main()"
    subprocess.run(
        [sys.executable, "-c", script, "--offline", "--path", drive, "install", "./drivers/tlc59"],
        cwd=CHECKOUT,
        env={**os.environ, "XDG_DATA_HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)},
        check=True,
        capture_output=True,
    )
    assert modules(drive / "lib") == modules(CHECKOUT / "drivers")


def test_the_manifest_freezes_the_drivers_at_the_packages_version(site):
    calls = {}
    functions = {
        name: lambda *words, name=name, **more: calls.update({name: (words, more)})
        for name in ("metadata", "package")
    }
    runpy.run_path(CHECKOUT / "manifest.py", functions)
    assert calls["metadata"][1]["version"] == PathDistribution(next(site.glob("*.dist-info"))).version
    (name,), where = calls["package"]
    assert modules(CHECKOUT / where["base_path"] / name) == modules(site / "tlc59")
