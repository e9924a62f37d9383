"""Reads what a display's LEDs did: from their light so far, or from recorded flashes."""

from itertools import groupby, pairwise

from tlc59_tools.sim.panel.light import ones


def total_light(display):
    return sum(map(sum, display.on_time()))


def is_dark(display, seconds=0.002):
    display.light(0.0001)
    return not any(map(any, display.light(seconds)))


def grayscale(display):
    """Each channel's share of one free-running period, in 65,536ths."""
    clock = display.nets["gsclk"].clock if "gsclk" in display.nets else None
    period = 65536e-9 * (clock.period if clock else 100)
    display.light(period)  # a new frame waits for this one to end
    return [round(65536 * share) for share in display.light(period)[0]]


def lit_leds(light):
    """(channel, row) of each LED with any light at all."""
    return {(x, y) for y, line in enumerate(light) for x, amount in enumerate(line) if amount}


def lit_since(before, display):
    """The LEDs that have had light since `on_time()` gave `before`."""
    lines = zip(before, display.on_time(), strict=True)
    return lit_leds([new > old for old, new in zip(*line, strict=True)] for line in lines)


def visits(flashes):
    """(rows, flashes) for each time that a row had its turn, but for the first and last, which may be cut."""
    ordered = sorted(flashes)
    return [(rows, list(group)) for rows, group in groupby(ordered, lambda flash: flash.rows)][1:-1]


def row_rates(flashes):
    """For each row that was lit, 1 / its longest wait from one turn to the next, in Hz."""
    starts = {}
    for rows, group in visits(flashes):
        starts.setdefault(rows, []).append(group[0].start)
    return [1e9 / max(b - a for a, b in pairwise(times)) for times in starts.values()]


def _turns_in_a_cycle(turns):
    shapes = [(rows, [round(flash.ns) for flash in group]) for rows, group in turns]
    for count in range(1, len(shapes) // 2 + 1):
        if shapes[count:] == shapes[:-count]:
            return count
    raise AssertionError("the flashes do not hold two like cycles")


def whole_cycles(flashes, height, channels, sweeps=None):
    """Each LED's nanoseconds of light in one cycle of a scan, and the cycle's length.

    Every row must have light in every sweep. A scan that repeats exactly need not tell how many there are.
    """
    turns = visits(flashes)
    count = height * sweeps if sweeps else _turns_in_a_cycle(turns)
    light = [[0.0] * channels for _ in range(height)]
    for rows, group in turns[:count]:
        for flash in group:
            for row in ones(rows):
                for channel in ones(flash.channels):
                    light[row][channel] += flash.ns
    return light, turns[count][1][0].start - turns[0][1][0].start
