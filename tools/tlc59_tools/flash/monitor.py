"""`tlc59 flash --monitor`: shows what a board prints. It sends nothing, so the program goes on."""

import codecs
import contextlib
import time
from collections.abc import Callable

import serial

from ..errors import UserError
from .repl import close, open_port, without_terminal_codes

_RETRY_SECONDS = 0.5


def follow(port: str, opened: serial.Serial | None, show: Callable[[str], None]) -> None:
    """Until Ctrl-C. A board that resets takes its USB port away for a while, so that is opened again."""
    with contextlib.suppress(KeyboardInterrupt):
        if opened:
            _until_it_leaves(opened, show)
        while True:
            with contextlib.suppress(UserError):
                transport = open_port(port)
                try:
                    _until_it_leaves(transport.serial, show)
                finally:
                    close(transport)
            time.sleep(_RETRY_SECONDS)


def _until_it_leaves(opened: serial.Serial, show: Callable[[str], None]) -> None:
    decode = codecs.getincrementaldecoder("utf-8")("replace").decode
    with contextlib.suppress(serial.SerialException):
        opened.timeout = 0.1
        while True:
            if text := decode(opened.read(4096)):
                show(without_terminal_codes(text).replace("\r", ""))
    opened.close()
    show("\nThe board has left; waiting for it\n")
