"""Keys from the terminal, as they are typed."""

import os
import sys
from contextlib import ExitStack

if sys.platform == "win32":
    import msvcrt
else:
    import termios
    import tty
    from select import select


class Keyboard(ExitStack):
    """Leaves the terminal alone until the first `typed()`, and restores it on the way out."""

    _taken = False

    def typed(self) -> str:
        """The keys since the last call. It never waits."""
        if not (sys.stdin and sys.stdin.isatty()):
            return ""
        if sys.platform == "win32":
            keys = ""
            while msvcrt.kbhit():
                keys += msvcrt.getwch()
            return keys
        else:
            terminal = sys.stdin.fileno()
            if not self._taken:
                self._taken = True
                self.callback(termios.tcsetattr, terminal, termios.TCSAFLUSH, termios.tcgetattr(terminal))
                tty.setcbreak(terminal, termios.TCSANOW)
            return os.read(terminal, 64).decode("latin-1") if select([terminal], [], [], 0)[0] else ""
