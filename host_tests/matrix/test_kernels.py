"""The plain kernels against the viper ones, on the MicroPython unix port, with seeded random jobs."""

import pytest

from host_tests.unix_port import run_micropython

SCRIPT = """
import micropython, random
from array import array
from tlc59.scan import kernels, kernels_viper

def noise(count, limit):
    return [random.randrange(limit) for _ in range(count)]

def paint(module, seed):
    random.seed(seed)
    bits, runs, rows, places = random.randint(1, 14), random.randint(1, 3), random.randint(1, 3), 32
    height, stride, keep = runs * rows, random.choice((20, -20)), random.randrange(2)
    pixels = bytearray(noise(60 * SIZE, 256))
    levels = array("H", noise(768, 1 << bits))
    # A colour of a pixel in the top row, or in the bottom one where rows run upwards; or nothing.
    sources = [4 * (at + 40 * (stride < 0)) + random.randrange(3) for at in noise(runs * places, 20)]
    sources = array("H", (0xFFFF if random.randrange(8) < seed % 8 else it for it in sources))
    by_bytes = [0, 0, 0, SIZE // 2, 256, 0, SIZE - 1, 512, 0]
    colors = [0, 0, 1, 0, 64, 32, 0, 128, 2048] if SIZE == 2 else by_bytes
    def setup(shift, planes):
        return array("I", [places, runs, rows, stride * SIZE + 65536, SIZE, keep, shift, planes] + colors)

    # A row switch's bit is the same in all of the row's planes.
    frame = bytearray(b"".join(bytes(noise(4, 256 if keep else 1)) * bits for _ in range(height)))
    weights = []
    for shift in range(0, bits, 12):
        planes = min(12, bits - shift)
        offsets = [4 * (row * bits + shift + n * (n < planes)) for row in range(height) for n in range(12)]
        offsets = array("I", offsets)
        job = module.table_for(levels, rows, False), sources, offsets, setup(shift, planes)
        micropython.heap_lock()
        module.spread(levels, job)
        module.planes(pixels, frame, job)
        weight = module.weigh(frame, job)
        micropython.heap_unlock()
        weights.append(weight)
    stream = bytearray(2 * places * height)
    offsets = array("I", range(0, len(stream), 2 * places))
    job = module.table_for(levels, rows, True), sources, offsets, setup(16 - bits, 0)
    micropython.heap_lock()
    total = module.words(pixels, stream, job)
    micropython.heap_unlock()
    assert keep or sum(weights) == total
    return frame, weights, stream, total

light = 0
for seed in range(100):
    painted = paint(kernels, seed)
    assert painted == paint(kernels_viper, seed), seed
    light += painted[-1]
print(light)
"""


@pytest.mark.parametrize("size", [1, 2, 3], ids=["grey", "RGB565", "RGB888"])
def test_both_paint_the_same_bytes_and_allocate_nothing(size):
    assert int(run_micropython(f"SIZE = {size}{SCRIPT}")) > 0
