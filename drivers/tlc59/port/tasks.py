"""The drivers' only `async def`. CircuitPython must compile such a module itself, so it is kept small."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


async def pausing(milliseconds: "Iterable[int]") -> None:
    """Runs a generator as a task, which sleeps for as long as that yields."""
    import asyncio

    sleep_ms = getattr(asyncio, "sleep_ms", lambda ms: asyncio.sleep(ms / 1000))  # a float would allocate
    for pause in milliseconds:
        await sleep_ms(pause)
