"""What a Receiver costs on the emulated Pico. It has no radio, so a stand-in socket gives the packets."""

from collections.abc import Iterator

from host_tests.firmware import crowded
from host_tests.firmware.emulator import Pico, compiled_drivers
from host_tests.receiver.packets import packets_of
from tlc59_tools.resources import find_board

from .figure import Figure
from .pico import boot, numbers

FRAMES_PER_SECOND = 40
POLLS_PER_SECOND = 500  # a pause of 2 ms, as in run()
SOCKET = """
import tlc59
from io import BytesIO
class Pool:
    AF_INET = SOCK_DGRAM = 2
    def __init__(self): self.waiting = []
    def socket(self, *kind): return self
    def getaddrinfo(self, *address): return [[address]]
    def setblocking(self, blocking): pass
    def bind(self, address): pass
    def readinto(self, buffer): return self.waiting.pop().readinto(buffer) if self.waiting else None
pool = Pool()
m = tlc59.Matrix(tlc59.TLC59283, 32, 16, order="RGB", blank=5, rows=range(6, 22), **BUS)
def cost(packets, lock=False):
    # Each packet comes by itself, which takes the most polls.
    total = 0
    for packet in packets:
        pool.waiting.append(BytesIO(packet))
        if lock: micropython.heap_lock()  # poll() then raises if it allocates
        total += timed(poll)
        if lock: micropython.heap_unlock()
    return total
"""


def receiver() -> Iterator[Figure]:
    """Receiver: 32x16 RGB, 12 bits, PIO, 40 frames a second"""
    for protocol in ("ddp", "sacn"):
        pico = boot()
        first, second = (packets_of(protocol, bytes(range(256)) * 6, sequence) for sequence in (1, 2))
        pico.execute(SOCKET, 60)
        (ram,) = numbers(
            pico,
            f"before = used(); r = tlc59.Receiver(m, {protocol!r}, host='127.0.0.1', pool=pool)\n"
            "poll = r.poll; print(used() - before)",
        )
        frame_us, idle_us, frames, read_us = numbers(
            pico,
            f"cost({first}, True); m.wait(); print(cost({second}), locked(poll), r.frames)\n"
            "read = pool.readinto; print(locked(lambda: read(None)))",
        )
        # The stand-in is Python, where a real socket is C. A poll with a packet reads twice.
        frame_us, idle_us = frame_us - 2 * len(second) * read_us, idle_us - read_us
        idle_polls = POLLS_PER_SECOND - FRAMES_PER_SECOND * len(second)
        share = (FRAMES_PER_SECOND * frame_us + idle_polls * idle_us) / 1e4
        yield Figure(f"{protocol}: frames shown, of 2", frames, "", at_least=2)
        yield Figure("  one frame's polls, with show()", frame_us / 1e3, "ms")
        yield Figure("  a poll that finds nothing", idle_us, "us")
        yield Figure("  CPU for the frames alone", FRAMES_PER_SECOND * frame_us / 1e4, "%", at_most=25)
        yield Figure("  CPU, polling 500 times a second", share, "%", at_most=25)
        yield Figure("  RAM, modules included", ram / 1024, "KB")


def pico_w() -> Iterator[Figure]:
    """Left of a Pico W's 200 KB, after 150 small objects, a matrix, a Receiver, a font and dark()"""
    for name in ("pico", "pico_hub75", "interstate75", "pico_tlc59482"):
        pico = Pico(compiled_drivers() | {"wiring.py": find_board(name).read_bytes()})
        pico.construct(crowded.ballast() + crowded.program("wiring", seed=0))
        yield Figure(name, crowded.kb_left(pico), "KB", at_least=40)
