"""Takes a chain from its checked arguments to running chips, on the first engine that works."""

from .engines.link_setup import attempts, open_bus, set_up_writes
from .format import Format
from .port.dark import Dark
from .port.guard import watch
from .turn import Turn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from .engines import Bus, Link
    from .port.pins import Pin


def open_chain(
    chain: "Any",
    link: "Link",
    chips: int,
    more_pins: "Sequence[Pin]" = (),
    check: "Callable[[], object]" = bool,
) -> None:
    """`check` may still refuse, once the pins are claimed and before one moves."""
    if not (link.lat or chain.TRANSPARENT):
        raise ValueError("this part needs lat=; only a TLC59282, 3 or 4 works with LAT tied high")
    form = chain._format = chain.FORMAT(link, chips)
    chain.chips, chain.MAX_VALUE, chain._steps = form.chips, (1 << form.bits) - 1, chain.DIM_STEPS
    chain._link, chain._lease, chain._dark = link, link.lease, Dark(link.lease, chain._rest, chain._resume)
    chain._turn = Turn(form.packets())
    for attempt in attempts(link, more_pins):
        with attempt:
            check()
            start(chain, open_bus(link, attempt.engine))
    if type(form) is Format and form.bits == form.width == 1:
        chain._turn.plain_bits = form.channels
    chain.engine, chain.fallback_reason = link.engine, link.fallback_reason


def start(chain: "Any", bus: "Bus") -> None:
    """Moves the first pin. The simulator wires its chips here."""
    link, turn = chain._link, chain._turn
    link.lease.undo.append(link.park)  # runs after the bus has stopped
    if chain.POWER_UP:
        chain._set_up_chips = bus.exact(set_up_writes(link, chain.chips))
    turn.send, chain._settle = bus.send, bus.settle
    link.start_dark()
    bus.start()
    turn.job = bus.prepare(turn.shown)
    chain._prepare(bus)
    link.lease.undo += [link.close_gate, chain._shut_down]
    chain._start()
    if chain.POWER_UP:
        chain._set_up_chips()
    watch(chain._dark)
