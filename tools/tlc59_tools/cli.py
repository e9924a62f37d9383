"""The `tlc59` command."""

import argparse
import importlib
import io
import os
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version

from .errors import UserError

_COMMANDS = {
    "sim": "run a board program on simulated chips",
    "replay": "play a logic analyser's capture to simulated chips",
    "flash": "install the drivers, a wiring, a program and its files on a board",
    "check": "test the wiring of new hardware",
    "identify": "find out how a HUB75 panel is wired, and write its wiring file",
    "calc": "work out the IREF resistor, heat and refresh rate",
    "convert": "turn a picture, a video or text into a frame file",
}


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):  # a Windows code page lacks most letters
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    words = _join_negative_values(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="tlc59", description="Tools for the TLC5928x and TLC59482 drivers.")
    parser.add_argument("--version", action="version", version=f"tlc59 {version('tlc59')}")
    subparsers = parser.add_subparsers(dest="command", required=True)
    for name, summary in _COMMANDS.items():
        subparsers.add_parser(name, help=summary, description=summary)
    if not words or words[0] not in _COMMANDS:
        parser.parse_args(words)  # prints the help or the error, and exits
    try:
        # Only the chosen command is imported, so that it needs only its own libraries.
        command = importlib.import_module(f"{__package__}.commands.{words[0]}")
    except ModuleNotFoundError as error:
        print(f"tlc59: {error.name} is missing; install tlc59 with its [tools] extra", file=sys.stderr)
        return 2
    options = subparsers.choices[words[0]]
    command.add_arguments(options)
    # These take any number of files, which may stand after an option too.
    parse = options.parse_intermixed_args if words[0] in ("flash", "sim") else options.parse_args
    try:
        return int(command.run(parse(words[1:])))
    except UserError as error:
        print(f"tlc59 {words[0]}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as with `| head`; Python would complain again when it flushes at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _join_negative_values(words: Sequence[str]) -> list[str]:
    """argparse would take the value in `--ambient -10C` for an option."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-[.,]?\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


if __name__ == "__main__":
    sys.exit(main())
