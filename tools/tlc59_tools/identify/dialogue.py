"""Asks questions, and lets the user take answers back."""

import textwrap
from collections.abc import Callable
from typing import TypeVar

from ..errors import UserError
from .patterns import Pattern

T = TypeVar("T")

_BACK = ("back", "undo")


class _Back(Exception):
    pass


class Dialogue:
    """`read` shows a prompt and returns what was typed."""

    def __init__(self, read: Callable[[str], str], light: Callable[[Pattern], None]) -> None:
        self._read, self._light = read, light
        self._answers: list[str] = []
        self._asked = 0

    def hold(self, questions: Callable[["Dialogue"], T]) -> T:
        """To go back, it starts the questions again, and gives all but the last answer itself."""
        while True:
            self._asked = 0
            try:
                return questions(self)
            except _Back:
                del self._answers[-1:]

    def ask(self, question: str, parse: Callable[[str], T], pattern: Pattern | None = None) -> T:
        """`parse` gets the answer in lower case. It raises ValueError, saying what to type, to ask again."""
        self._asked += 1
        if self._asked <= len(self._answers):
            return parse(self._answers[self._asked - 1])
        if pattern:
            self._light(pattern)
        prompt = "\n" + textwrap.fill(f"{self._asked}. {question}", 78, subsequent_indent="   ")
        while True:
            try:
                answer = self._read(prompt + "\n> ").strip(" \t\r\"'.").lower()
            except EOFError:
                raise UserError(f"the input ended at question {self._asked}; nothing was written") from None
            if answer in _BACK:
                raise _Back
            try:
                meaning = parse(answer)
            except ValueError as error:
                prompt = f"   Type {error}, or back."
            else:
                self._answers.append(answer)
                return meaning


def one_of(*words: str) -> Callable[[str], str]:
    """Parses one of these words, or its start."""

    def parse(answer: str) -> str:
        meant = [word for word in words if answer and word.startswith(answer)]
        if len(meant) != 1:
            raise ValueError(", ".join(words))
        return meant[0]

    return parse
