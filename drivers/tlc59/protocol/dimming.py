"""PWM on an on/off chain's BLANK. Only a chain that is dimmed loads it."""

from ..port import pwm
from ..port.reset_guard import guard
from ..port.runtime import const
from .chain import SETTINGS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..port.pins import Pin
    from .on_off import OnOffChain

_HZ = const(2000)


def start(chain: "OnOffChain", blank: "Pin") -> None:
    pwm.check(blank, "brightness on blank=")
    lease = chain._lease
    steps = len(lease.undo)
    try:
        guard(lease, lambda: blank.output(1))  # a soft reset could end the PWM at full brightness
        chain._pwm = pwm.Pwm(lease, blank, _HZ, 2 * _HZ)
        chain._request(SETTINGS)
    except BaseException:  # on some ports, only trying tells that a pin has no PWM
        chain._pwm = None
        lease.rewind(steps)
        raise
