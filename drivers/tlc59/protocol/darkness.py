"""What a chain's `dark()` gives."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .chain import Chain


class Darkness:
    def __init__(self, chain: "Chain") -> None:
        self._chain = chain

    def __enter__(self) -> None:
        chain = self._chain
        chain._lease.check()
        if chain._busy():  # the transfer cannot end before this block does
            if chain.MAX_VALUE > 1 or not chain._gate:
                raise ValueError("dark() needs a blank= pin when it interrupts another call to the chain")
            chain._gate.output(1)
        try:
            chain._dark += 1
            chain._dim(chain._steps)
        except BaseException:
            chain._dark -= 1
            raise

    def __exit__(self, *exception: object) -> None:
        self._chain._dark -= 1
        if self._chain._lease.open:
            self._chain._dim(self._chain._steps)
