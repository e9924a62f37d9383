"""Rewrites a checkout's packages for `mpremote mip`: python -m tlc59_tools.flash.mip"""

import json
import re
import sys
from importlib.metadata import version
from pathlib import PurePosixPath

from .. import resources
from .modules import sources_for

CHECKOUT = resources.DRIVERS.parents[1]

_RP2, _ESP32, _OTHER = ("rp2040",), ("esp32", "esp32s3"), ("stm32",)
_CHECK = r"check/.*|tlc59482/readings\.py"
_RECEIVER = r"receiver/.*|port/udp\.py"
_MATRIX = (
    r"(matrix|scan|engines/dma|engines/pio/scan)/.*|(rows|player|tlc59482/visits_setup)\.py"
    r"|port/(radio|padding)_setup\.py"
    r"|engines/(unattended|scan_setup|cpu/(scan|bursts|planes|planes_viper)|pio/on_rp2/(loop|\w+_viper))\.py"
)
_FRONT_PANEL = r"(pixels|segments|bar_graph|led|blinks|channels|channels_viper)\.py"
_EXTRAS = f"{_CHECK}|{_RECEIVER}"

# Each package's place in the checkout, its boards, and the paths of its modules. None has `deps`, as mip
# would look for a local one in the user's folder.
_PACKAGES = {
    "package.json": (_RP2 + _ESP32 + _OTHER, r".*"),
    "drivers/chains.json": (_RP2 + _ESP32, rf"(?!{_MATRIX}|{_EXTRAS}).*"),
    "drivers/matrix-rp2.json": (_RP2, rf"(?!{_FRONT_PANEL}|{_EXTRAS}).*"),
    "drivers/matrix-esp32.json": (_ESP32, rf"(?!{_FRONT_PANEL}|{_EXTRAS}).*"),
    "drivers/receiver.json": (_RP2, _RECEIVER),
    "drivers/check.json": (_RP2, _CHECK),
}
PACKAGES = tuple(_PACKAGES)


def manifest(package: str = "package.json") -> str:
    targets, paths = _PACKAGES[package]
    # mip resolves each source against the package's own place, so this serves a checkout and a URL alike.
    folder = PurePosixPath("drivers/tlc59").relative_to(PurePosixPath(package).parent)
    names = [name for name in sources_for(*targets) if re.fullmatch(paths, name)]
    urls = ",\n    ".join(json.dumps([f"tlc59/{name}", f"{folder}/{name}"]) for name in names)
    return f'{{\n  "version": "{version("tlc59")}",\n  "urls": [\n    {urls}\n  ]\n}}\n'


if __name__ == "__main__":
    if resources.DRIVERS.parent.name != "drivers":
        sys.exit("the packages belong to a checkout; run this from an editable install of one")
    for name in PACKAGES:
        (CHECKOUT / name).write_text(manifest(name), encoding="utf-8", newline="\n")
        print(f"Wrote {CHECKOUT / name}")
