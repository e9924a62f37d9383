"""Lets real senders reach a simulated board's Receiver."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic, sleep  # the real ones: the simulator replaces those in `time`
from typing import Any
from unittest.mock import patch

from tlc59.port.udp import NOTHING, Udp, ipv4
from tlc59.receiver import Receiver

from ..timeline import Timeline

LOOPBACK = "127.0.0.1"
_EMPTY_READ_NS = 500_000  # so that a loop that only polls keeps up with real time
_CATCH_UP_SECONDS = 0.05


class _Pace:
    """Holds virtual time back to real time. Time lost by a slow simulation is not made up in a rush."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self.restart()

    def restart(self) -> None:
        self._virtual_ns, self._due = self._timeline.clock, monotonic()

    def keep(self) -> None:
        passed = (self._timeline.clock - self._virtual_ns) / 1e9
        self._virtual_ns = self._timeline.clock
        self._due = max(self._due + passed, monotonic() - _CATCH_UP_SECONDS)
        sleep(max(0, self._due - monotonic()))


@contextmanager
def listening(timeline: Timeline, host: str = LOOPBACK) -> Iterator[None]:
    """Every Receiver binds to `host`, reads no faster than real time, and says why it drops packets."""
    host = ipv4("--listen", host)
    bind, read, pace = Udp._bind, Udp.read, _Pace(timeline)
    drop, told = Receiver._drop, set[str]()

    def bind_here(udp: Any, pool: Any, _: str, port: int) -> None:
        try:
            bind(udp, pool, host, port)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise
            print(f"Port {port} is taken, so a free one stands in for it.")
            bind(udp, pool, host, 0)
        print("The simulated board listens on {}:{}".format(*udp._socket.getsockname()), flush=True)
        pace.restart()

    def read_in_time(udp: Any) -> int:
        pace.keep()
        size: int = read(udp)
        if size == NOTHING:
            timeline.sleep(_EMPTY_READ_NS)
        return size

    def drop_aloud(receiver: Any, reason: str) -> None:
        if reason not in told:
            told.add(reason)
            print(f"The Receiver dropped a packet: {reason}.", flush=True)
        drop(receiver, reason)

    with patch.multiple(Udp, _bind=bind_here, read=read_in_time), patch.object(Receiver, "_drop", drop_aloud):
        yield
