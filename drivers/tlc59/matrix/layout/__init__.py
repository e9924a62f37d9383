"""How a regular panel's pixels follow each other along the chain. `panel_setup.py` works it out."""

from ...port.validate import flag, refuse_unknown, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import NoReturn

    Mapping = Callable[[int, int, int], tuple[int, int] | None]

MAX_PIXELS = 16384  # so that a pixel's number and its colour fit in 16 bits


class Layout:
    """The picture is mirrored, then turned clockwise, then cut into tiles that take channels in turn."""

    _max_paths = 8  # how many data lines of each colour share the bands, if there are so many
    _of_a_shop_panel = False

    def __init__(
        self,
        *,
        rotate: int = 0,
        mirror_x: bool = False,
        mirror_y: bool = False,
        tile: "tuple[int, int] | None" = None,
        serpentine: bool = False,
        right_to_left: bool = False,
        upside_down: "Iterable[int]" = (),
        interleave: "int | None" = None,
        lower_first: bool = False,
        alternate: bool = False,
        reversed_bands: "Iterable[int]" = (),
        per_chip: bool = False,
        unused: "Iterable[int]" = (),
        **unknown: "NoReturn",
    ) -> None:
        refuse_unknown(self, "Layout", unknown)
        if rotate not in (0, 90, 180, 270):
            raise ValueError("rotate must be 0, 90, 180 or 270, not %r" % (rotate,))
        self._rotate = int(rotate)
        self._mirror_x = flag("mirror_x", mirror_x)
        self._mirror_y = flag("mirror_y", mirror_y)
        self._tile = width_and_height("tile", tile)
        self._serpentine = flag("serpentine", serpentine)
        self._right_to_left = flag("right_to_left", right_to_left)
        self._upside_down = _numbers("upside_down", upside_down)
        self._interleave = None if interleave is None else whole("interleave", interleave, 1, MAX_PIXELS)
        self._lower_first = flag("lower_first", lower_first)
        self._alternate = flag("alternate", alternate)
        self._reversed_bands = _numbers("reversed_bands", reversed_bands)
        self._per_chip = flag("per_chip", per_chip)
        self._unused = _numbers("unused", unused)

    @staticmethod
    def hub75(
        panel: "tuple[int, int] | None" = None,
        multiplexing: int = 0,
        serpentine: bool = True,
        *,
        rotate: int = 0,
    ) -> "Layout":
        """HUB75 panels of this size, with the cable entering at the top right.

        `multiplexing` is the number that rpi-rgb-led-matrix gives their scan map. With `serpentine`, every
        second row of panels is upside down. `rotate` turns the whole picture clockwise on them.
        """
        from .hub75 import Hub75

        return Hub75(panel, multiplexing, serpentine, rotate)

    def _scan_for(self, width: int, height: int) -> "int | None":
        """The scan rows of a picture of this size, if the layout implies them."""
        return None

    def _fitted(self, width: int, height: int, paths: int) -> "Layout":
        """This layout in the arguments above, for a picture with so many data lines of each colour."""
        return self


def width_and_height(name: str, size: "tuple[int, int] | None") -> "tuple[int, int] | None":
    if size is None:
        return None
    if not isinstance(size, (tuple, list)) or len(size) != 2:
        raise ValueError("%s must be a (width, height), not %r" % (name, size))
    return whole(name, size[0], 1, MAX_PIXELS), whole(name, size[1], 1, MAX_PIXELS)


def _numbers(name: str, numbers: "Iterable[int]") -> "set[int]":
    if isinstance(numbers, (bool, int)):
        raise TypeError("%s must be a list of numbers, such as [1], not %r" % (name, numbers))
    return {whole(name, number, 0, 32767) for number in numbers}
