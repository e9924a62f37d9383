import time

import pytest

from host_tests.receiver.packets import LOOPBACK, CircuitPythonPool, MicroPythonPool, Screen
from tlc59 import Receiver


@pytest.fixture(params=[CircuitPythonPool, MicroPythonPool])
def rig(request, monkeypatch):
    class Rig:
        ms = 2**30 - 1000  # about to wrap

        def __init__(self, protocol, width=32, height=16, **options):
            self.pool, screen = request.param(), Screen(width, height)
            self.receiver = Receiver(screen, protocol, host=LOOPBACK, pool=self.pool, **options)
            self.shown = screen.shown

        def feed(self, *packets, after=0):
            """The frames that these packets bring to the panel."""
            if after:
                Rig.ms += round(1000 * after)
                self.receiver.poll()
            self.pool.waiting += packets
            while self.receiver.poll() or self.pool.waiting or self.receiver._at < self.receiver._end:
                pass
            shown, self.shown[:] = self.shown[:], []
            return shown

    monkeypatch.setattr(time, "ticks_ms", lambda: Rig.ms % 2**30, raising=False)
    return Rig
