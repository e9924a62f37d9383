"""MicroPython's `_thread` on the virtual clock. One thread runs at a time, as on one core.

Each is a real thread that an alarm wakes, and that hands control back when it sleeps or its turn is over.
One that is left when the board stops is woken only to be ended, as the simulator closes.
"""

import _thread
import sys
import threading
from collections.abc import Callable
from typing import Any

from ...timeline import Alarm
from ..absent import NotSimulated
from ..errors import print_error
from ..mcu import current

_TURN_NS = 1e6
_ENDING_SECONDS = 1
_RETRY_NS = 50_000  # of a lock


class _Thread:
    def __init__(self, run: Callable[[], object]) -> None:
        self._mcu, self._run = current(), run
        self._go, self._back = threading.Semaphore(0), threading.Semaphore(0)
        self._failure: BaseException | None = None
        self._ending = False
        self._thread = threading.Thread(target=self._main, daemon=True)
        self._thread.start()
        self.ident = self._thread.ident or 0
        self._mcu.thread_enders.append(self._end)
        self._mcu.threads.add(self.ident)
        self._wake_in(0)

    def _wake_in(self, ns: float) -> None:
        timeline = self._mcu.timeline
        timeline.alarms.append(Alarm(timeline.clock + ns, None, self._take_turn, sleeps=self._sleep))

    def _take_turn(self) -> None:
        self._turn_ends = self._mcu.timeline.clock + _TURN_NS
        self._go.release()
        self._back.acquire()
        if self._failure:
            raise self._failure

    def _sleep(self, ns: float) -> None:
        if ns or self._mcu.timeline.clock > self._turn_ends:
            self._wake_in(ns)
            self._back.release()
            self._wait_for_turn()

    def _wait_for_turn(self) -> None:
        if not self._ending:
            self._go.acquire()
        if self._ending:
            raise SystemExit

    def _end(self) -> None:
        self._ending = True
        self._go.release()
        self._thread.join(_ENDING_SECONDS)

    def _main(self) -> None:
        try:
            self._wait_for_turn()
            self._run()
        except NotSimulated as error:
            self._failure = error
        except Exception as error:  # MicroPython prints it, and the other threads go on
            print("Unhandled exception in thread", file=sys.stderr)
            print_error(error)
        except BaseException as error:
            self._failure = None if type(error) is SystemExit else error  # a reset is for the whole board
        self._mcu.threads.discard(self.ident)
        self._back.release()


def start_new_thread(function: Callable[..., object], args: Any, kwargs: dict[str, Any] | None = None) -> int:
    mcu = current()
    if mcu.target.pio and mcu.threads:
        raise OSError("core1 in use")
    return _Thread(lambda: function(*args, **kwargs or {})).ident


class LockType:
    def __init__(self) -> None:
        self._locked = False

    def acquire(self, waitflag: int = 1, timeout: float = -1) -> bool:
        """As on a board, the timeout counts for nothing."""
        while self._locked and waitflag:
            current().timeline.sleep(_RETRY_NS)
        free, self._locked = not self._locked, True
        return free

    def release(self) -> None:
        if not self._locked:
            raise RuntimeError("release unlocked lock")
        self._locked = False

    def locked(self) -> bool:
        return self._locked

    __enter__ = acquire

    def __exit__(self, *exception: object) -> None:
        self.release()


# With CPython's other names, for a library of the PC's that is first imported meanwhile.
MEMBERS: dict[str, Any] = vars(_thread) | {
    "start_new_thread": start_new_thread,
    "allocate_lock": LockType,
    "LockType": LockType,
    "stack_size": lambda size=0: 0,
}
