"""Lets a test run a program for a while, look, and let it go on.

The program has a thread of its own. It and the test take turns, so only one of them ever runs.
"""

import gc
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from types import FrameType, ModuleType
from unittest.mock import patch

from tlc59 import Matrix
from tlc59.chain import Chain
from tlc59.engines.cpu.scan import Scanner
from tlc59.matrix.tone import Tone

from .board.mcu import Mcu
from .program import Program
from .timeline import Alarm

_RETRY_NS = 100_000
_PATIENCE_NS = 1e9  # for a transfer to end
_IDLE_NS = 1e9
_ENDING_SECONDS = 5
# To stop inside one of these would leave half a frame on the LEDs.
_TRANSFERS = {it.__code__ for it in (Chain.show, Chain._request, Scanner.once, Tone.show)}


class Runner:
    def __init__(self, program: Program, wiring: Path | ModuleType | None, mcu: Mcu) -> None:
        self._program, self._wiring, self._mcu, self._timeline = program, wiring, mcu, mcu.timeline
        self._thread = threading.Thread(target=self._main, name="tlc59 program", daemon=True)
        self._its_turn, self._our_turn = threading.Semaphore(0), threading.Semaphore(0)
        self._alarm = Alarm(0, _RETRY_NS, self._pause_if_due, watches=True)
        self._until = 0.0
        self._ending = self._over = False
        self._failure: BaseException | None = None
        program.on_turn = self._pause_if_due
        self._thread.start()
        mcu.program_thread = self._thread.ident

    def run(self, ns: float) -> None:
        """Raises what the program raises. Time then goes on without it."""
        if self._over:
            self._timeline.sleep(ns)
            return
        self._until = self._alarm.due = self._timeline.clock + ns
        self._timeline.alarms.append(self._alarm)
        try:
            self._its_turn.release()
            self._our_turn.acquire()
        except BaseException:  # Ctrl-C, or pytest's timeout
            self._ending, self._until = True, 0
            raise
        finally:
            self._timeline.alarms.remove(self._alarm)
        failure, self._failure = self._failure, None
        if failure:
            raise failure

    def end(self) -> None:
        """The LEDs stay as they are, whatever the program's `with` and `finally` do."""
        self._ending = True
        with ExitStack() as unwinding:
            unwinding.enter_context(patch.multiple(Chain, show=_nothing, _request=_nothing))
            unwinding.enter_context(patch.multiple(Matrix, show=_nothing, deinit=_nothing))
            self._its_turn.release()
            self._thread.join(_ENDING_SECONDS)
        self._mcu.program_thread, self._over = None, True
        gc.collect()  # which closes its sockets and files

    def _main(self) -> None:
        self._its_turn.acquire()
        try:
            with suppress(SystemExit):
                self._program.run(self._wiring, self._idle)
        except BaseException as error:
            self._failure = error
        self._over = True
        self._our_turn.release()

    def _idle(self) -> None:
        while True:
            self._timeline.sleep(_IDLE_NS)

    def _pause_if_due(self) -> None:
        late = self._timeline.clock - self._until
        if self._timeline.is_paused:  # so this is a timer's callback, while the test looks
            return
        if late >= 0 and not self._ending and (late > _PATIENCE_NS or not _in_a_transfer(sys._getframe())):
            with self._timeline.paused():
                self._our_turn.release()
                self._its_turn.acquire()
        if self._ending:
            self._program.end()


def _in_a_transfer(frame: FrameType | None) -> bool:
    while frame and frame.f_code not in _TRANSFERS and not frame.f_code.co_filename.endswith("_setup.py"):
        frame = frame.f_back
    return frame is not None


def _nothing(*arguments: object, **named: object) -> None:
    pass
