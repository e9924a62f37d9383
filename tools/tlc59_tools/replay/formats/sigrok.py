"""sigrok's session file, as PulseView saves it: a zip of `metadata` and numbered runs of raw samples."""

import configparser
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ...errors import UserError
from .capture import MOST_BYTES, MOST_PROBES, UNKNOWN, Capture, Change, sample_period

_BLOCK = 1 << 16  # samples
_MOST_METADATA = 1 << 16
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError, OSError)


class SigrokCapture(Capture):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with self._archive() as archive:
            device = self._device(archive)
            self._unit = self._number(device, "unitsize", MOST_PROBES // 8)
            self._runs = self._find_runs(archive, device["capturefile"])
        self.probes = [device.get(f"probe{bit + 1}", "") for bit in range(8 * self._unit)]
        self.sample_ns = sample_period(device.get("samplerate", "")) or 0
        if not self.sample_ns:
            raise self.damaged(f"its sample rate is {device.get('samplerate', 'missing')}")
        self._bytes = sum(run.file_size for run in self._runs)
        if self._bytes > MOST_BYTES:
            raise self.oversized(f"its samples take over {MOST_BYTES >> 30} GiB")
        if not self._bytes or self._bytes % self._unit:
            raise self.damaged("its last sample is cut short" if self._bytes else "it has no samples")
        self.check_length(self._bytes // self._unit * self.sample_ns)

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self.path) as archive:
                yield archive
        except _ZIP_ERRORS as error:
            raise self.damaged(f"its zip archive is cut short or spoilt ({error})") from None

    def _device(self, archive: zipfile.ZipFile) -> configparser.SectionProxy:
        if "meta.json" in archive.namelist():
            raise UserError(f"{self.path} is Saleae Logic's own file; export the raw data as CSV")
        if "metadata" not in archive.namelist():
            raise UserError(f"{self.path} is a zip archive, but no sigrok session; unpack it first")
        if archive.getinfo("metadata").file_size > _MOST_METADATA:
            raise self.damaged(f"its metadata is over {_MOST_METADATA >> 10} KiB")
        metadata = configparser.ConfigParser(interpolation=None, strict=False)
        try:
            metadata.read_string(archive.read("metadata").decode("utf-8-sig", "replace"))
        except configparser.Error:
            raise self.damaged("its metadata cannot be read") from None
        for device in metadata.values():
            if "capturefile" in device:
                return device
        raise UserError(f"{self.path} has no logic probes; analog ones cannot be replayed")

    def _number(self, device: configparser.SectionProxy, key: str, most: int) -> int:
        text = device.get(key, "missing")
        if not re.fullmatch("[0-9]{1,9}", text) or not 0 < int(text) <= most:
            raise self.damaged(f"its {key} is {text}, not from 1 to {most}")
        return int(text)

    def _find_runs(self, archive: zipfile.ZipFile, name: str) -> list[zipfile.ZipInfo]:
        """Version 1 has one, with no number."""
        pattern = re.compile(re.escape(name) + r"(?:-([0-9]{1,9}))?")
        matches = ((pattern.fullmatch(member.filename), member) for member in archive.infolist())
        runs = {int(match[1] or 1): member for match, member in matches if match}
        for number in range(1, len(runs) + 1):
            if number not in runs:
                raise self.damaged(f"{name}-{number} is missing from it")
        return [runs[number + 1] for number in range(len(runs))]

    def _blocks(self) -> Iterator[bytes]:
        """Of whole samples, though a run may end inside one."""
        rest = b""
        with self._archive() as archive:
            for run in self._runs:
                with archive.open(run) as file:
                    while data := file.read(_BLOCK * self._unit):
                        data = rest + data
                        whole = len(data) - len(data) % self._unit
                        rest = data[whole:]
                        if whole:
                            yield data[:whole]

    def changes(self, mask: int) -> Iterator[Change]:
        # Unpacking is far quicker than playing, so damage anywhere is found before the wait.
        if sum(map(len, self._blocks())) != self._bytes:
            raise self.damaged("it has fewer samples than it says")
        unit, period = self._unit, self.sample_ns
        masks = np.frombuffer(mask.to_bytes(unit, "little"), np.uint8)
        done, levels = 0, UNKNOWN
        for block in self._blocks():
            samples = np.frombuffer(block, np.uint8) & np.tile(masks, len(block) // unit)
            changed = np.unique(np.flatnonzero(samples[unit:] != samples[:-unit]) // unit) + 1
            for sample in (0, *changed.tolist()):
                before, levels = (
                    levels,
                    int.from_bytes(block[sample * unit : (sample + 1) * unit], "little") & mask,
                )
                if levels != before:
                    yield (done + sample) * period, levels, None
            done += len(block) // unit
            self.progress = done * unit / self._bytes
        yield done * period, levels, None
