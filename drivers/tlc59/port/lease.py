"""What one driver object has taken, and how to give it back."""

from .runtime import claims

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from .pins import Pin


class Lease:
    def __init__(self) -> None:
        self.open = True
        self.undo: list[Callable[[], object]] = []  # run last to first

    def hold(self, key: object) -> None:
        claims[key] = self
        self.undo.append(lambda: claims.pop(key, None))

    def hold_pins(self, lat: "Pin", others: "Iterable[Pin | None]") -> None:
        """Claim the pins. An object on the same LAT is the same chain built again, so it is closed."""
        earlier = claims.get(lat.key)
        if earlier and earlier.pins[0].key != lat.key:
            earlier = None
        pins = self.pins = [lat] + [pin for pin in others if pin]
        names: dict[object, str] = {}
        for pin in pins:
            key = pin.key
            if key in names:
                raise ValueError("pin %s is both %s and %s; give each its own" % (key, names[key], pin.name))
            if claims.get(key, earlier) is not earlier:
                raise ValueError("%s: pin %s is in use; deinit() its driver first" % (pin.name, key))
            names[key] = pin.name
        if earlier:
            earlier.close()
        for pin in pins:
            claims[pin.key] = self
        self.undo.append(lambda: [claims.pop(pin.key, None) for pin in pins])

    def check(self) -> None:
        if not self.open:
            raise ValueError("used after deinit(); construct a new one")

    def rewind(self, keep: int) -> None:
        """Undo all but the first `keep` steps, each one even if another raises."""
        failure = None
        while len(self.undo) > keep:
            try:
                self.undo.pop()()
            except BaseException as error:
                failure = error
        if failure:
            raise failure

    def close(self) -> None:
        self.open = False
        self.rewind(0)
