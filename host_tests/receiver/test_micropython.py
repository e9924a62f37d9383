"""The Receiver on the real MicroPython unix port, with real sockets."""

import random

import pytest

from host_tests.receiver.packets import free_port, packets_of
from host_tests.unix_port import run_micropython

A, B = (random.Random(seed).randbytes(3 * 32 * 16) for seed in range(2))
PRELUDE = """
import micropython, socket, sys, time, tlc59
class Screen:
    def __init__(self):
        self.width, self.height, self.frame = 32, 16, None
    def show(self, frame):
        self.frame = frame
screen, sender = Screen(), socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
def listen(protocol, **options):
    return tlc59.Receiver(screen, protocol, host="127.0.0.1", port=PORT, **options)
def send(packets):
    for packet in packets:
        sender.sendto(packet, socket.getaddrinfo("127.0.0.1", PORT)[0][-1])
    time.sleep(0.02)
def locked(action):
    micropython.heap_lock()
    result = action()  # raises if it allocates
    micropython.heap_unlock()
    return result
"""
pytestmark = pytest.mark.parametrize("protocol", ["ddp", "sacn"])


def run(script):
    return run_micropython(f"PORT = {free_port()}\n{PRELUDE}{script}").split()


def test_nothing_is_allocated_for_frames_junk_silence_or_the_timeout(protocol):
    first, second = packets_of(protocol, A, 1), packets_of(protocol, B, 2)
    assert run(f"""
receiver = listen({protocol!r}, timeout=0.1)
print(locked(receiver.poll))
send({first})
print(locked(receiver.poll), screen.frame.hex())
send({[b"junk" * 20, second[0][:-9], *second]})
print(locked(receiver.poll), screen.frame.hex(), receiver.dropped > 0)
time.sleep(0.1)
print(locked(receiver.poll), any(screen.frame))
print([name[15:] for name in sys.modules if name[15:] in ("ddp", "sacn")])
""") == ["False", "True", A.hex(), "True", B.hex(), "True", "False", "False", str([protocol])]


def test_allow_and_run(protocol):
    packets = packets_of(protocol, A)
    assert run(f"""
import asyncio
with listen({protocol!r}, allow=[]) as receiver:
    send({packets})
    print(receiver.poll(), receiver.dropped)
receiver = listen({protocol!r}, allow=["127.0.0.1"])
async def main():
    task = asyncio.create_task(receiver.run())
    send({packets})
    while not receiver.frames:
        await asyncio.sleep(0.001)
    receiver.deinit()
    await task
asyncio.run(main())
print(screen.frame.hex())
""") == ["False", str(len(packets)), A.hex()]


def test_the_newest_of_a_long_backlog_is_shown(protocol):
    size = 1440 if protocol == "ddp" else 510
    older, newest = (packets_of(protocol, frame[:size])[0] for frame in (A, B))
    assert (
        run(f"""
screen.width, screen.height = {size // 3}, 1
def numbered(packet, number):
    packet = bytearray(packet)
    packet[{1 if protocol == "ddp" else 111}] = number * {protocol == "sacn"}
    return packet
for count in range(63, 81, 2):
    with listen({protocol!r}) as receiver:
        send([numbered({older}, n) for n in range(count)] + [numbered({newest}, count)])
        while receiver.poll():
            pass
        print(screen.frame.hex())
""")
        == [B[:size].hex()] * 9
    )
