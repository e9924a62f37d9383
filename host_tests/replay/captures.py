"""Captures of made-up firmware, in each format, that owe nothing to the drivers or the simulator."""

import math
import zipfile
from itertools import pairwise

import pytest

every_format = pytest.mark.parametrize("kind", ["sr", "vcd", "csv"])


class Pins:
    """Each `set` takes `step` nanoseconds."""

    def __init__(self, *names, step=50, **high):
        self.names, self.step, self.now = [*names, *high], step, step
        self.levels = sum(1 << self.names.index(name) for name in high)
        self.changes = [(0, self.levels)]

    def set(self, ns=None, **levels):
        for name, level in levels.items():
            bit = self.names.index(name)
            self.levels = self.levels & ~(1 << bit) | int(level) << bit
        self.changes.append((self.now, self.levels))
        self.now += self.step if ns is None else ns

    def pulse(self, name, ns=None):
        self.set(ns, **{name: 1})
        self.set(**{name: 0})

    def shift(self, clocks=16, under_lat=0, **words):
        """A word for each data line, the highest bit first."""
        for bit in reversed(range(clocks)):
            latch = {"lat": 1} if bit < under_lat else {}
            self.set(sclk=0, **latch, **{line: word >> bit & 1 for line, word in words.items()})
            self.set(sclk=1)
        self.set(sclk=0)
        if under_lat:
            self.set(lat=0)

    def sampled(self, hz, since):
        """For each sample that differs from the one before, and for the end, its number and its levels."""
        samples = {max(0, math.ceil((time - since) * hz / 1e9)): levels for time, levels in self.changes}
        return [*samples.items(), (math.ceil((self.now - since) * hz / 1e9) + 1, self.levels)]

    def save(self, path, hz=100e6, since=0):
        {".sr": _save_sr, ".vcd": _save_vcd, ".csv": _save_csv}[path.suffix](
            path, self.names, self.sampled(hz, since), hz
        )
        return path


def metadata(names, rate, unit):
    probes = "".join(f"probe{number}={name}\n" for number, name in enumerate(names, 1))
    return f"[global]\n\n[device 1]\ncapturefile=logic-1\nsamplerate={rate}\n{probes}unitsize={unit}\n"


def save_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def _save_sr(path, names, samples, hz):
    unit = -(-len(names) // 8)
    data = b"".join(
        levels.to_bytes(unit, "little") * (end - at) for (at, levels), (end, _) in pairwise(samples)
    )
    size = len(data) // 11 + 1  # runs that end inside a sample, and whose names do not sort
    runs = {f"logic-1-{at // size + 1}": data[at : at + size] for at in range(0, len(data), size)}
    save_zip(path, {"version": "2", "metadata": metadata(names, f"{hz / 1e6:g} MHz", unit), **runs})


def _save_vcd(path, names, samples, hz):
    lines = [
        "$timescale 1 ns $end",
        *(f"$var wire 1 {chr(33 + n)} {name} $end" for n, name in enumerate(names)),
    ]
    lines.append("$enddefinitions $end")
    before = ~samples[0][1]
    for at, levels in samples:
        flips = (f"{levels >> n & 1}{chr(33 + n)}" for n in range(len(names)) if (levels ^ before) >> n & 1)
        lines.append(" ".join([f"#{round(at * 1e9 / hz)}", *flips]))
        before = levels
    path.write_text("\n".join(lines) + "\n")


def _save_csv(path, names, samples, hz):
    rows = (f"{at / hz:.9f}," + ",".join(f"{levels:0{len(names)}b}"[::-1]) for at, levels in samples)
    path.write_text("\n".join([",".join(["Time [s]", *names]), *rows]) + "\n")
