"""Prints a program's error as its author needs it."""

import linecache
import sys
import traceback
from pathlib import Path

from .absent import NotSimulated
from .files import ROOT


def print_error(error: Exception) -> None:
    """With only the user's own frames, if it has any."""
    linecache.checkcache()  # the files may have been saved since an earlier run
    frames = (it for it in traceback.walk_tb(error.__traceback__) if ROOT in it[0].f_globals)
    own = traceback.StackSummary.extract(frames)
    if isinstance(error, NotSimulated):
        place = f"{Path(own[-1].filename).name}, line {own[-1].lineno}: " if own else ""
        print(f"{place}{error}", file=sys.stderr)
        return
    report = traceback.TracebackException.from_exception(error)
    if own or isinstance(error, SyntaxError):
        report.stack = own
    print("".join(report.format(chain=False)), end="", file=sys.stderr)
