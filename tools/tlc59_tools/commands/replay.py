"""`tlc59 replay`: play a logic analyser's capture to simulated chips."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console, RenderableType
from rich.progress import Progress

from .. import resources
from ..errors import UserError
from ..replay.formats import open_capture
from ..replay.formats.capture import Capture
from ..replay.player import play, wires_of
from ..replay.probes import match_probes
from ..sim.panel.arrangement import Arrangement
from ..sim.panel.light import Grid
from ..sim.reading import Arguments
from ..sim.session.autowire import panels_of
from ..sim.views import terminal
from ..sim.views.camera import develop
from ..sim.views.film import Film
from ._simulating import check_outputs, save_pictures, simulated_target

MOST_GIF_FRAMES = 500  # all are held until the GIF is written


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("capture", type=Path, help="a sigrok .sr, a VCD, or a CSV export from Saleae Logic")
    parser.add_argument("--board", required=True, help="a wiring file or a bundled board's name")
    parser.add_argument(
        "--probe",
        action="extend",
        nargs="+",
        default=[],
        metavar="WIRE=NAME",
        help="the probe on a wire, such as sclk=CLK (default: the probe named like the wire, in any case)",
    )
    parser.add_argument("--png", type=Path, metavar="FILE", help="save the last picture that had any light")
    parser.add_argument("--gif", type=Path, metavar="FILE", help="save the pictures in turn")


def run(args: argparse.Namespace) -> int:
    wiring = resources.find_board(args.board)
    check_outputs((args.png, args.gif), (args.capture.resolve(), wiring))
    film = Film(whole=bool(args.gif))
    gif_ends: list[float] = []

    def on_picture(shares: Grid, ns: float) -> None:
        film.add(develop(arrangement, shares), ns / 1e9)
        if len(film.frames) > MOST_GIF_FRAMES:
            film.frames.pop()
            film.whole = False
            gif_ends.append(sum(ms for _, ms in film.frames) / 1e3)

    try:
        capture = open_capture(args.capture)
        arguments, arrangement = _panel(wiring)
        probes = match_probes(list(wires_of(arguments)), capture, args.probe)
        with _progress_bar(capture):
            findings = play(capture, arguments, probes, on_picture)
    except OSError as error:
        raise UserError(f"cannot read {args.capture}: {error.strerror}") from None

    console = Console()
    if film.last_lit and console.is_terminal:
        console.print(terminal.fitted(film.last_lit, console, console.height - 1))
    elif film.last:
        print(terminal.in_ascii(film.last_lit) if film.last_lit else "No LED was lit.")
    save_pictures(film, args.png, args.gif)
    for seconds in gif_ends:
        print(f"{args.gif} holds the first {seconds:.1f} s, as more would be too large")
    print(*findings.lines(), sep="\n")
    period = f"{capture.sample_ns:,.1f} ns" + ("" if capture.sample_is_stated else " or less")
    print(
        f"Replayed {(findings.end - findings.start) / 1e6:,.3f} ms, sampled every {period}; "
        f"datasheet rules broken: {len(findings.broken)}"
    )
    return int(bool(findings.broken))


def _panel(wiring: Path) -> tuple[Arguments, Arrangement]:
    target = simulated_target(wiring)
    try:
        return panels_of(wiring, target)[-1]
    except Exception as error:  # it is the user's program
        raise UserError(
            f"{wiring.name} describes no panel with hardware = Wiring(...): {type(error).__name__}: {error}"
        ) from None


@contextmanager
def _progress_bar(capture: Capture) -> Iterator[None]:
    class Bar(Progress):
        def get_renderable(self) -> RenderableType:
            for task in self.task_ids:  # asked for at each redraw, so the readers need not call
                self.update(task, completed=capture.progress)
            return super().get_renderable()

    console = Console(stderr=True)
    with Bar(console=console, transient=True, disable=not console.is_terminal) as bar:
        bar.add_task("Replaying", total=1)
        yield
