"""A board's raw REPL, through mpremote, with failures put in words a user can act on."""

import contextlib
import errno
import io
import os
import re
import threading
import time
from collections.abc import Callable, Iterator

import serial
from mpremote.transport import TransportError  # type: ignore[import-untyped, unused-ignore]
from mpremote.transport_serial import SerialTransport  # type: ignore[import-untyped, unused-ignore]

from ..errors import UserError
from . import watchdog

_ANSWER_SECONDS = 10
_WATCH_SECONDS = 2
_BOOT_SECONDS = 1.5  # that boot.py gets, before it is interrupted
_ENDED = re.compile(rb"\n>>> $|Code done running\.")  # by each runtime
_CTRL_C, _CTRL_D = b"\x03", b"\x04"
# CircuitPython sets the window title and clears lines.
_TERMINAL_CODES = re.compile(r"\x1b\].*?\x1b\\|\x1b\[[0-9;]*[A-Za-z]")


class BoardError(UserError):
    """Code on the board raised; the message holds its traceback."""


class BoardLost(UserError):
    """It has stopped answering in the middle of the work."""


class Repl:
    def __init__(self, port: str, transport: SerialTransport, feeds_a_watchdog: bool = False) -> None:
        """If it feeds one, `restart()` resets the whole chip, as nothing less ends that."""
        self.port = port
        self._transport = transport
        self._feeding = watchdog.FEED if feeds_a_watchdog else ""  # code that goes before each piece of ours

    @property
    def serial(self) -> serial.Serial:
        opened: serial.Serial = self._transport.serial
        return opened

    def reset(self) -> None:
        """Stops whatever the board is running, and starts a fresh interpreter."""
        tame, answered = watchdog.SLOW if self._feeding else watchdog.STOP, False
        # Twice: opening the port resets some ESP32 boards, which then miss the first keys.
        for _ in range(2):
            with contextlib.suppress(TransportError):
                self._enter(soft_reset=False)
                answered = True
                with contextlib.suppress(TransportError, BoardError):  # the old program's timers may print
                    self._run(tame)
                self._enter(soft_reset=True)
                self._run(tame)  # boot.py may have started one
                return
        if answered:
            raise TransportError("its prompt came and went")
        raise UserError(
            f"no Python prompt answers on {self.port}; check that the board has MicroPython or "
            "CircuitPython firmware, close other programs that use the port, reset the board and try again"
        )

    def _enter(self, soft_reset: bool) -> None:
        """Ctrl-C goes on meanwhile, as boot.py runs before any prompt, and a program may swallow one."""
        entered = threading.Event()

        def interrupt() -> None:
            with contextlib.suppress(OSError):
                while not entered.wait(_BOOT_SECONDS):
                    self.serial.write(_CTRL_C)

        interrupting = threading.Thread(target=interrupt)
        interrupting.start()
        try:
            # mpremote prints the bytes that it did not expect.
            with contextlib.redirect_stdout(io.StringIO()):
                self._transport.enter_raw_repl(soft_reset, timeout_overall=_ANSWER_SECONDS)
        finally:
            entered.set()
            interrupting.join()

    def execute(self, source: str) -> str:
        """What a short piece of code prints."""
        return self._run(self._feeding + source)

    def _run(self, source: str) -> str:
        output, traceback = self._transport.exec_raw(source, timeout=_ANSWER_SECONDS)
        _raise_traceback(traceback)
        return _text(output)

    def stream(self, source: str, echo: Callable[[str], None]) -> None:
        """Runs code for as long as it takes, handing over each line as it is printed."""
        line = bytearray()

        def take(byte: bytes) -> None:
            if byte not in (b"\n", _CTRL_D):
                line.extend(byte)
            elif line or byte == b"\n":
                echo(_text(line).rstrip("\r"))
                line.clear()

        try:
            _, traceback = self._transport.exec_raw(source, timeout=None, data_consumer=take)
        except BaseException:
            # Left running, the code would keep LEDs lit.
            with contextlib.suppress(OSError):
                self._transport.serial.write(_CTRL_C)
            raise
        _raise_traceback(traceback)

    def restart(self) -> None:
        """Resets into the start-up program."""
        if self._feeding:
            self._transport.exec_raw_no_follow(watchdog.END)
            self._transport.in_raw_repl = False
            return
        self._transport.exit_raw_repl()
        self._transport.read_until(1, b">>> ", timeout_overall=_ANSWER_SECONDS)
        self.serial.write(_CTRL_D)
        if not self._transport.read_until(1, b"reboot\r\n", timeout=_ANSWER_SECONDS).endswith(b"reboot\r\n"):
            raise TransportError("no soft reboot")

    def first_output(self) -> str:
        """What the program prints in its first moments."""
        printed = b""
        deadline = time.monotonic() + _WATCH_SECONDS
        # Not read_until(): it looks at the time only when the board falls silent.
        with contextlib.suppress(serial.SerialException):  # a hard reset takes a USB port away
            self.serial.timeout = 0.1
            while time.monotonic() < deadline and not _ENDED.search(printed):
                printed += self.serial.read(256)
        output = without_terminal_codes(_text(printed))
        # A program that has ended is followed by the REPL's banner.
        return output.rpartition("MicroPython v")[0] if output.endswith("\n>>> ") else output


def without_terminal_codes(text: str) -> str:
    return _TERMINAL_CODES.sub("", text)


def open_port(port: str, wait_seconds: int = 0) -> SerialTransport:
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # mpremote prints that it waits
            return SerialTransport(port, wait=wait_seconds)
    except (TransportError, ValueError):
        raise UserError(_why_not_open(port)) from None


def close(transport: SerialTransport) -> None:
    with contextlib.suppress(OSError):
        if transport.in_raw_repl:
            transport.exit_raw_repl()
    with contextlib.suppress(OSError):
        transport.close()
    transport.serial.close()


@contextlib.contextmanager
def connect(port: str, wait_seconds: int = 0, feeds_a_watchdog: bool = False) -> Iterator[Repl]:
    transport = open_port(port, wait_seconds)
    try:
        transport.serial.timeout = _ANSWER_SECONDS
        repl = Repl(port, transport, feeds_a_watchdog)
        repl.reset()
        yield repl
    except BrokenPipeError:  # our own output was closed; pyserial wraps the port's errors
        raise
    except (TransportError, OSError) as error:
        raise BoardLost(
            f"lost the board on {port} ({error}); it was reset or unplugged, so check its cable and its "
            "power, and run the same command again"
        ) from None
    finally:
        close(transport)


def _why_not_open(port: str) -> str:
    # mpremote drops the cause, so ask pyserial for it.
    try:
        serial.serial_for_url(port, exclusive=True).close()
    except (OSError, ValueError) as error:
        code = getattr(error, "errno", None)
        if code in (errno.EACCES, errno.EPERM):
            return (
                f"no permission to open {port}; add yourself to its group "
                f"(sudo usermod -aG {_group_of(port)} $USER), then log in again"
            )
        # Windows calls a port in use "denied", and pyserial passes that on only as text.
        if code not in (errno.EBUSY, errno.EAGAIN) and "PermissionError" not in str(error):
            return f"cannot open {port} ({error}); `mpremote connect list` shows the ports there are"
    return f"{port} is busy; close the program that has it open (Thonny, mpremote, a serial terminal)"


def _group_of(port: str) -> str:
    import grp  # not on Windows, which never gets here

    try:
        group = grp.getgrgid(os.stat(port).st_gid).gr_name
    except (OSError, KeyError):
        return "dialout"
    return "dialout" if group == "root" else group


def _raise_traceback(traceback: bytes) -> None:
    if traceback:
        raise BoardError(f"the board raised an error:\n{_text(traceback).rstrip()}")


def _text(data: bytes | bytearray) -> str:
    return data.decode(errors="replace").replace("\r\n", "\n")
