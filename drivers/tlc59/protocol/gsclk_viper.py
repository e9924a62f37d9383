"""The counted GSCLK loop."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr32


@micropython.viper
def _burst(rise: ptr32, fall: ptr32, bit: int, groups: int):
    # The first two arguments live in registers.
    while groups:
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        rise[0] = bit
        fall[0] = bit
        groups -= 1


@micropython.viper
def pulse(count: int, setup):
    rise, fall = ptr32(setup[0]), ptr32(setup[1])
    bit, repeats = int(setup[2]), int(setup[3])
    if repeats == 1 and count >= 16:  # this CPU cannot outrun the chip
        _burst(setup[0], setup[1], setup[2], count >> 4)
        count &= 15
    for _ in range(count):
        for _ in range(repeats):
            rise[0] = bit
        for _ in range(repeats):
            fall[0] = bit
