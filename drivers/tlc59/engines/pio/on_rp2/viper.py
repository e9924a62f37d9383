"""The loop of a PIO bus."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _viper import ptr32


@micropython.viper
def send(setup: ptr32):
    """Sends one stream by DMA. In Python, the waiting would take longer than the sending."""
    channel, status, counter = ptr32(setup[0]), ptr32(setup[1]), ptr32(setup[2])
    idle = counter[0]  # the instruction that waits for a header
    channel[14] = setup[5]  # the count
    channel[15] = setup[6]  # the address, which starts it
    while channel[4] & setup[3]:
        pass
    while not status[0] & setup[4]:
        pass
    while counter[0] != idle:
        pass
