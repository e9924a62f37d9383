"""Finds the stretches of a capture that no firmware made, such as an analyser's buffer read past its end."""

from collections import deque
from collections.abc import Iterable, Iterator

from .formats.capture import UNKNOWN, Change

NOISE = -2  # in place of the levels
_WINDOW = 32  # changes
_DENSE = 2.5  # samples from one change to the next
_FLIPS = 6  # of one wire in a window


def without_noise(
    changes: Iterable[Change], strobe: int, controls: int, sample_ns: float
) -> Iterator[Change]:
    """Gives one change to NOISE in place of each noisy stretch.

    In noise nearly every sample differs, mostly in several wires, and among them are wires that a firmware
    moves seldom. `strobe` is the mask of the rarest such wire, and `controls` of all that carry no data.
    """
    dense = _DENSE * sample_ns
    run: deque[Change] = deque()  # the latest changes that came densely
    flips: deque[int] = deque()  # of the wires in each of them
    strobes, noisy = 0, False
    then, before = -float("inf"), UNKNOWN
    for change in changes:
        time, levels, _ = change
        if levels == UNKNOWN or time - then > (8 * dense if noisy else dense):
            if noisy:
                yield then + sample_ns, before, None
            yield from run
            run.clear()
            flips.clear()
            strobes, noisy = 0, False
        flipped = levels ^ before if UNKNOWN not in (levels, before) else 0
        then, before = time, levels
        flips.append(flipped)
        strobes += bool(flipped & strobe)
        if len(flips) > _WINDOW:
            strobes -= bool(flips.popleft() & strobe)
        if noisy and strobes:
            continue
        noisy = False
        run.append(change)
        if len(run) > _WINDOW:
            yield run.popleft()
        if strobes >= _FLIPS and _is_wild(flips, controls):
            yield run[0][0], NOISE, None
            run.clear()
            noisy = True
    yield from [(then, NOISE, None)] if noisy else run


def _is_wild(flips: deque[int], controls: int) -> bool:
    wires = [1 << bit for bit in range(controls.bit_length()) if controls >> bit & 1]
    restless = sum(sum(bool(flipped & wire) for flipped in flips) >= _FLIPS for wire in wires)
    return restless >= min(3, len(wires)) and 2 * sum(flipped.bit_count() > 1 for flipped in flips) >= len(
        flips
    )
