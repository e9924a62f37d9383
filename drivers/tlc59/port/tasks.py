"""The drivers' only `async def`. CircuitPython must compile such a module itself, so it is kept small."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Coroutine, Iterable, Iterator
    from typing import Any

    from .lease import Lease


async def pausing(milliseconds: "Iterable[int]") -> None:
    """Runs a generator as a task, which sleeps for as long as that yields."""
    import asyncio

    sleep_ms = getattr(asyncio, "sleep_ms", lambda ms: asyncio.sleep(ms / 1000))  # a float would allocate
    for pause in milliseconds:
        await sleep_ms(pause)


def stepping(lease: "Lease", step: "Callable[[], int]") -> "Coroutine[Any, Any, None]":
    """A task that calls `step` until the lease is closed. That gives the milliseconds to its next call."""

    def pauses() -> "Iterator[int]":
        lease.check()
        while lease.open:
            yield step()

    return pausing(pauses())
