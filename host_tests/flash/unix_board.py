"""MicroPython's unix port as a board to flash."""

import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from tlc59_tools.flash.micropython import Firmware, MicroPythonBoard
from tlc59_tools.flash.repl import BoardError

ARMV6M_MPY = 4 << 10 | 3 << 8 | 6
SERVER = """
import json, sys
for line in sys.stdin:
    try:
        exec(json.loads(line))
    except Exception as error:
        print("\\x15%s: %s" % (type(error).__name__, error))
    print("\\x04")
"""
# A Pico W's 848 KiB, mounted as its firmware does.
LITTLEFS = """
import vfs
class Flash:
    data = bytearray(212 * 4096)
    def readblocks(self, block, buffer, offset=0):
        buffer[:] = memoryview(self.data)[4096 * block + offset :][: len(buffer)]
    def writeblocks(self, block, buffer, offset=0):
        self.data[4096 * block + offset : 4096 * block + offset + len(buffer)] = buffer
    def ioctl(self, operation, block):
        if operation == 6:
            self.writeblocks(block, b"\\xff" * 4096)
        return {4: 212, 5: 4096}.get(operation, 0)
vfs.VfsLfs2.mkfs(Flash(), progsize=256)
vfs.mount(vfs.VfsLfs2(Flash(), progsize=256), "/pico")
"""


class UnixRepl:
    port = "the unix port"

    def __init__(self, process):
        self._process = process

    def execute(self, source):
        print(json.dumps(source), file=self._process.stdin, flush=True)
        lines = []
        while (line := self._process.stdout.readline()) != "\x04\n":
            assert line, "".join(lines)
            lines.append(line)
        if lines and lines[-1].startswith("\x15"):
            raise BoardError(lines[-1].strip().replace("[Errno 28] ", ""))
        return "".join(lines)


@contextmanager
def _repl():
    command = [Path(sys.executable).with_name("micropython"), "-X", "heapsize=8M", "-c", SERVER]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        yield UnixRepl(process)


@contextmanager
def unix_board(root):
    """With this folder as its file system. The port can run what it is given."""
    with _repl() as repl:
        mpy_format = int(repl.execute("print(sys.implementation._mpy)"))
        board = MicroPythonBoard(repl, Firmware("micropython", "", "", mpy_format, []))
        board._root = f"{root}/"
        yield board


@contextmanager
def pico_w():
    """With a real littlefs. It is given an RP2040's files."""
    with _repl() as repl:
        repl.execute(LITTLEFS)
        board = MicroPythonBoard(repl, Firmware("micropython", "", "Pico W with RP2040", ARMV6M_MPY, []))
        board._root = "/pico/"
        yield board
