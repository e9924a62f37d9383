"""Seeded random panels, and the frames that they should get. This runs on boards too."""

import random
from array import array

from tlc59.matrix.paint import Job
from tlc59.scan import Layer

WHOLE = 16384


def noise(count, limit):
    return [random.randrange(limit) for _ in range(count)]


def random_job(seed, in_planes=True):
    """A job in which any pixel may feed any place, and its frame before painting."""
    random.seed(seed)
    job = Job()
    job.pixels, job.places, job.bits = 60, 32, random.randint(1, 16)
    job.runs, job.rows = random.randint(1, 3), random.randint(1, 3)
    lanes = 8 if in_planes else 1
    job.columns = array("H", (0, 1, 3, 2) if in_planes else range(0, 64, 2))
    job.strides = array("i", (random.choice((20, -20)) for _ in job.columns))
    job.switches_rows = bool(random.randrange(2))
    job.curve = array("H", noise(768, 1 << job.bits))
    job.starts = {1: [0, 256, 512], 2: [0, 64, 128], 3: [512, 0, 256]}
    # A colour of a pixel in the top row, or in the bottom one where rows run upwards; or nothing.
    wired = [random.randrange(8) >= seed % 8 for _ in range(32)]
    if seed % 10 == 9:  # viper skips the first two places of such a column, but they may switch rows
        wired = [place % 8 >= 2 for place in range(32)]
    job.sources = array("H", [0xFFFF] * 32 * job.runs)
    job.masks = bytearray(len(job.columns))
    for at in range(len(job.sources)):
        column = at % 32 // lanes
        if wired[at % 32]:
            job.masks[column] |= 0x80 >> at % lanes
            job.sources[at] = 4 * (random.randrange(20) + 40 * (job.strides[column] < 0)) + random.randrange(
                3
            )
    height = job.runs * job.rows
    if not in_planes:
        job.offsets = array("I", range(3, 64 * height, 64))
        job.layer = Layer(job.offsets, job.bits)
        return job, bytearray(noise(3 + 64 * height, 256))
    job.offsets = array("I", (2 + 6 * (n * height + row) for row in range(height) for n in range(job.bits)))
    job.layer = Layer(job.offsets, job.bits)
    frame = bytearray(noise(6 * height * job.bits, 256))
    for row in range(height):
        for place in range(32):
            spare = job.sources[row // job.rows * 32 + place] == 0xFFFF
            switched_on = spare and job.switches_rows and random.randrange(2)
            put_level(job, frame, row, place, 0xFFFF * switched_on)
    return job, frame


def regular_job(seed):
    """A job like a HUB75 panel's: each column has two whole pixels, in lanes of any order. And its frame."""
    random.seed(seed)
    job = Job()
    count, job.rows, job.runs, job.switches_rows = 8, random.randint(1, 6), 1, False
    job.pixels, job.places, job.bits = 2 * count * job.rows, 8 * count, random.randint(1, 12)
    job.width = count
    job.columns, job.strides = array("H", range(count)), array("i", [count] * count)
    job.curve = array("H", noise(768, 1 << job.bits))
    job.curve.extend(array("H", (it for it in noise(96, 1 << job.bits) for _ in range(2))))
    job.starts = {1: [0, 256, 512], 2: [768, 832, 896], 3: [512, 0, 256]}
    places = sorted(range(8), key=dict(enumerate(noise(8, 1000))).get)[:6]
    job.sources, job.masks = array("H", [0xFFFF] * job.places), bytearray(count)
    for column in range(seed % 3, count):  # a chain may be longer than its panel
        x = column if seed % 2 else count - 1 - column
        for lane, place in enumerate(places):
            job.sources[8 * column + place] = 4 * (x + lane // 3 * count * job.rows) + lane % 3
            job.masks[column] |= 0x80 >> place
    row_step, plane_step = (1, job.rows) if seed % 4 < 2 else (job.bits, 1)
    job.offsets = array(
        "I", (count * (row * row_step + n * plane_step) for row in range(job.rows) for n in range(job.bits))
    )
    job.layer = Layer(job.offsets, job.bits)
    return job, bytearray(count * job.rows * job.bits)


def put_level(job, frame, row, place, level):
    for plane in range(job.bits):
        at, bit = job.offsets[row * job.bits + plane] + job.columns[place // 8], 0x80 >> place % 8
        frame[at] = frame[at] & ~bit | bit * (level >> plane & 1)


def put_word(job, frame, row, place, level):
    at = job.offsets[row] + 2 * place
    frame[at], frame[at + 1] = divmod(level << 16 - job.bits, 256)


def value(picture, form, pixel, color):
    if form != 2:
        return picture[3 * pixel + color] if form == 3 else picture[pixel]
    word = picture[2 * pixel] + 256 * picture[2 * pixel + 1]
    return (word >> 10, word >> 5 & 63, word << 1 & 63)[color]


def expected(job, frame, picture, share, cut, put=put_level):
    """The frame with this picture in it, an LED at a time, and the sum of the levels."""
    frame, form, total = bytearray(frame), len(picture) // job.pixels, 0
    for row in range(job.runs * job.rows):
        for place in range(job.places):
            source = job.sources[row // job.rows * job.places + place]
            if source != 0xFFFF:
                pixel, color = (
                    source // 4 + row % job.rows * job.strides[place * len(job.columns) // job.places],
                    source % 4,
                )
                level = job.curve[job.starts[form][color] + value(picture, form, pixel, color)]
                level = (level * share + WHOLE // 2) // WHOLE * cut // WHOLE
                put(job, frame, row, place, level)
                total += level
    return frame, total
