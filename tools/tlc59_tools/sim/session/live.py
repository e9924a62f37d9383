"""A session in the terminal: its pictures at the pace of real time, and keys for its buttons."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic, sleep  # the real ones: the simulator replaces those in `time`

from PIL import Image
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from ..views.keyboard import Keyboard
from ..views.terminal import fitted
from . import Session

_KEYS = "123456789"
_LATE_DRAW_SECONDS = 0.1


@contextmanager
def live(console: Console, session: Session) -> Iterator[None]:
    began, drawn_at = monotonic(), 0.0
    drawn: object = None

    def on_frame(frame: Image.Image) -> None:
        nonlocal drawn, drawn_at
        early = began + session.simulator.seconds - monotonic()
        sleep(max(0, early))
        buttons = dict(zip(_KEYS, session.simulator.buttons, strict=False))
        for key in keyboard.typed() if buttons else "":
            if key in buttons:
                session.simulator.press(buttons[key])
        notes = [f"Warning: {warning}" for warning in session.warnings]
        if buttons:
            notes.append("Keys: " + ", ".join(f"{key} presses GPIO {gpio}" for key, gpio in buttons.items()))
        due = early > 0 or monotonic() > drawn_at + _LATE_DRAW_SECONDS  # when late, catching up comes first
        if due and drawn != (frame, notes, console.size):
            lines = [line for note in notes for line in Text(note).wrap(console, console.width)]
            view.update(Group(fitted(frame, console, console.height - len(lines) - 1), *lines), refresh=True)
            drawn, drawn_at = (frame, notes, console.size), monotonic()

    session.on_frame = on_frame
    with Keyboard() as keyboard, Live(console=console, auto_refresh=False) as view:
        yield
