"""The counted GSCLK loops.

Viper keeps a function's first two variables in registers, or three if it was compiled on the board.
"""

import micropython

from ..port.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr32

# The slots of `setup`.
_RISE = const(0)
_FALL = const(1)
_BIT = const(2)
_REPEATS = const(3)  # stores that last half a period
_PAIRED = const(4)  # whether `_paired` may run

# ruff: noqa: E702
# fmt: off


@micropython.viper
def _paired(gpio: ptr32, bit: int, groups: int):
    """64 clocks a group, on an RP2040 up to 132 MHz. These stores take one cycle, so each is made twice."""
    while groups:
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        gpio[0] = bit; gpio[0] = bit; gpio[1] = bit; gpio[1] = bit
        groups -= 1


@micropython.viper
def _burst(rise: ptr32, fall: ptr32, groups: int, bit: int):
    """16 clocks a group. `bit` comes fourth so that every store must load it, however this was compiled."""
    while groups:
        rise[0] = bit; fall[0] = bit; rise[0] = bit; fall[0] = bit
        rise[0] = bit; fall[0] = bit; rise[0] = bit; fall[0] = bit
        rise[0] = bit; fall[0] = bit; rise[0] = bit; fall[0] = bit
        rise[0] = bit; fall[0] = bit; rise[0] = bit; fall[0] = bit
        rise[0] = bit; fall[0] = bit; rise[0] = bit; fall[0] = bit
        rise[0] = bit; fall[0] = bit; rise[0] = bit; fall[0] = bit
        rise[0] = bit; fall[0] = bit; rise[0] = bit; fall[0] = bit
        rise[0] = bit; fall[0] = bit; rise[0] = bit; fall[0] = bit
        groups -= 1


# fmt: on


@micropython.viper
def pulse(count: int, setup):
    if count >= 64 and setup[_PAIRED]:
        _paired(setup[_RISE], setup[_BIT], count >> 6)
        count &= 63
    if count:
        repeats = int(setup[_REPEATS])
        if repeats == 1 and count >= 16:  # this CPU cannot outrun the chip
            _burst(setup[_RISE], setup[_FALL], count >> 4, setup[_BIT])
            count &= 15
        rise, fall, bit = ptr32(setup[_RISE]), ptr32(setup[_FALL]), int(setup[_BIT])
        for _ in range(count):
            for _ in range(repeats):
                rise[0] = bit
            for _ in range(repeats):
                fall[0] = bit
