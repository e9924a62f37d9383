"""What `sim` and `replay` share: the board that a wiring file names, and the files that they write."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .. import resources
from ..errors import UserError
from ..sim.board.circuitpython import displayio
from ..sim.board.mcu import TARGETS
from ..sim.views import pictures
from ..sim.views.film import Film


def simulated_target(wiring: Path, program: Path | None = None) -> str:
    """Its first, or for a program that draws with displayio, its first that has that."""
    targets = resources.board_targets(wiring) or ("rp2040", "circuitpython-rp2040")
    target = targets[0]
    if program and displayio.is_used_by(resources.read_python(program)):
        suited = [it for it in targets if it not in TARGETS or TARGETS[it].runtime != "micropython"]
        if not suited:
            raise UserError(
                f"{program.name} imports displayio, which needs CircuitPython, but {wiring.name} is for "
                f"MicroPython on {target}; give --board a wiring such as circuitpython_rp2040, or draw with "
                "the Matrix's own methods"
            )
        target = suited[0]
    if target not in TARGETS:
        raise UserError(f"{wiring.name} has TARGET = {target!r}; use one of: {', '.join(TARGETS)}")
    return target


def check_outputs(outputs: Iterable[Path | None], inputs: Collection[Path]) -> None:
    for path in filter(None, outputs):
        if path.is_dir() or not path.parent.is_dir() or path.resolve() in inputs:
            raise UserError(f"cannot write {path}; name a new file in a folder that exists")


@contextmanager
def writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UserError(f"cannot write {error.filename}: {error.strerror}") from None


def save_pictures(film: Film, png: Path | None, gif: Path | None) -> None:
    picture = film.last_lit or film.last
    with writing():
        if png and picture:
            pictures.as_dots(picture).save(png, "PNG")
        if gif and picture:
            pictures.save_gif(film.frames, gif)
            if film.is_full:
                print(f"{gif} holds the first {len(film.frames):,} pictures, as more would be too large")
