"""Real senders and real sockets, all on 127.0.0.1."""

import random
import time

import pytest
import sacn

from host_tests.receiver.packets import LOOPBACK, Screen, free_port
from tlc59 import Receiver


def poll_until(receiver, done):
    deadline = time.monotonic() + 10
    while not done():
        assert time.monotonic() < deadline, f"{receiver.frames} frames, {receiver.dropped} dropped"
        receiver.poll()
        time.sleep(0.001)


@pytest.mark.parametrize("allow", [None, [LOOPBACK]])
def test_ledfx_sends_ddp(allow):
    senders = pytest.importorskip("ledfx_senders", reason="it needs Python 3.11")
    screen, port = Screen(64, 32), free_port()
    frames = [random.Random(seed).randbytes(3 * 64 * 32) for seed in range(20)]  # past a wrap of the sequence
    sender = senders.DDPSender(len(frames[0]), destination=LOOPBACK, port=port)
    with Receiver(screen, "ddp", host=LOOPBACK, port=port, allow=allow, timeout=None) as receiver:
        for frame in frames:
            sender.send(frame)
            poll_until(receiver, lambda frame=frame: frame in screen.shown)
    sender.close()
    assert (screen.shown, receiver.dropped) == (frames, 0)


def test_the_sacn_package_sends_only_the_universes_that_change(monkeypatch):
    screen, port, frame = Screen(32, 16), free_port(), random.Random(1).randbytes(3 * 32 * 16)
    monkeypatch.setattr("sacn.sending.sender_socket_udp.DEFAULT_PORT", port)
    sender = sacn.sACNsender(bind_address=LOOPBACK, bind_port=0, universeDiscovery=False)
    for index in range(4):
        sender.activate_output(7 + index)
        sender[7 + index].multicast, sender[7 + index].destination = False, LOOPBACK
        sender[7 + index].dmx_data = tuple(frame[510 * index :][:510])
    with Receiver(screen, "sacn", host=LOOPBACK, port=port, universe=7, timeout=None) as receiver:
        sender.start()
        try:
            poll_until(receiver, lambda: frame in screen.shown)
            sender[8].dmx_data = (9,) * 510
            poll_until(receiver, lambda: frame[:510] + b"\t" * 510 + frame[1020:] in screen.shown)
        finally:
            sender.stop()
    assert receiver.dropped == 0


def test_a_port_that_is_taken_is_named():
    port = free_port()
    with Receiver(Screen(1, 1), host=LOOPBACK, port=port), pytest.raises(OSError, match=f"{LOOPBACK}:{port}"):
        Receiver(Screen(1, 1), host=LOOPBACK, port=port)
