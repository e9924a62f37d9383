"""Every painter against a slow and obvious one, on the MicroPython unix port, with seeded random panels."""

from pathlib import Path

import pytest

from host_tests.unix_port import run_micropython

PAINTING = Path(__file__).with_name("painting.py").read_text()
SCRIPT = """
import micropython
from tlc59.matrix.paint import job_setup, pairs_viper, plain, viper, words

def plain_words(job):
    viper.IN_VIPER = False
    painter = words.WordPainter(job)
    viper.IN_VIPER = True
    return painter

def check(seed, job, frame, painters, put):
    for share, cut in (WHOLE, WHOLE), noise(2, WHOLE):
        picture = bytes(noise(job.pixels * FORM, 256))
        wanted = expected(job, frame, picture, share, cut, put)
        for painter in painters:
            painted = bytearray(frame)
            micropython.heap_lock()
            painter.paint(picture, painted, share, cut)
            total = painter.weigh(painted)
            micropython.heap_unlock()
            assert (painted, total) == wanted, (seed, painter)
        frame = painted
    return total

light = 0
for seed in range(100):
    job, frame = random_job(seed)
    painters = [plain.PlainPainter(job), viper.ViperPainter(job)]
    light += check(seed, job, frame, painters, put_level)
    job, frame = random_job(seed, in_planes=False)
    light += check(seed, job, frame, [plain_words(job), words.WordPainter(job)], put_word)
    job, frame = regular_job(seed)
    light += check(seed, job, frame, [pairs_viper.PairPainter(job, job_setup.PixelPairs(job))], put_level)
print(light)
"""


@pytest.mark.parametrize("form", [1, 2, 3], ids=["grey", "RGB565", "RGB888"])
def test_all_paint_the_same_bytes_and_allocate_nothing(form):
    assert int(run_micropython(f"FORM = {form}\n{PAINTING}{SCRIPT}")) > 0
