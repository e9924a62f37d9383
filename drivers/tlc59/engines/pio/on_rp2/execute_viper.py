"""Feeds a state machine single instructions, for a part that has set-up writes."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr16, ptr32


@micropython.viper
def execute(machine: ptr32, instructions):
    """Pauses a state machine for these. `machine` is its block's address, and its number there."""
    block, number, words = ptr32(machine[0]), machine[1], ptr16(instructions)
    block[0xC00] = 1 << number  # CTRL, by its alias that clears bits
    for at in range(int(len(instructions))):
        block[0x36 + 6 * number] = words[at]  # INSTR
    block[0x800] = 1 << number  # and by the one that sets them
