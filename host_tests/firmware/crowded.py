"""A program of the kind that people run, on an emulated Pico with no more heap than a Pico W has."""

import random

PICO_W_KB = 200
_OWN_OBJECTS = ("{'id': n, 'name': 'item %d' % n}", "[n, n / 7]", "'line %d' % n * 3", "bytearray(n % 40)")
# There is no radio, so a stand-in socket gives the packets.
_POOL = """
from io import BytesIO
class Pool:
    AF_INET = SOCK_DGRAM = 2
    waiting = []
    def socket(self, *kind): return self
    def getaddrinfo(self, *address): return [[address]]
    def setblocking(self, blocking): pass
    def bind(self, address): pass
    def close(self): pass
    def readinto(self, buffer): return self.waiting.pop().readinto(buffer) if self.waiting else None
"""
_STEPS = {
    "text": "it.text('Hé', 0, 0); it.show()",
    "receiver": "from tlc59 import Receiver; receiver = Receiver(it, pool=Pool())",
    "dark": "with it.dark(): it.show()",
    "garbage": "for n in range(200): log = 'step %d' % n * 4",
}


def ballast(kb=PICO_W_KB):
    """It stands for the radio's share of the heap."""
    return f"import gc; gc.collect(); ballast = bytearray(gc.mem_free() - {kb} * 1024)\n"


def program(wiring, seed):
    """Makes 150 small objects, and then a matrix `it` with its text, receiver and dark(), in any order."""
    rng = random.Random(seed)
    kinds = ", ".join(rng.choices(_OWN_OBJECTS, k=3))
    steps = "\n".join(rng.sample(list(_STEPS.values()), len(_STEPS)))
    return f"""{_POOL}
own = [({kinds})[n % 3] for n in range(150)]
from {wiring} import hardware
it = hardware.matrix()
{steps}
"""


def kb_left(pico):
    return int(pico.construct("gc.collect(); print(gc.mem_free())")) / 1024
