"""What to say of a name that is misspelt or missing. Loaded only when there is a mistake to explain."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def _edits(a: str, b: str) -> int:
    row = list(range(len(b) + 1))
    for letter in a:
        above, row = row, [row[0] + 1]
        for at, other in enumerate(b):
            row.append(min(row[at] + 1, above[at + 1] + 1, above[at] + (letter != other)))
    return row[-1]


def on_unknown(word: str, known: "Sequence[str]") -> str:
    word = word.lower()
    # "latch" means "lat", and "baud" means "baudrate", however many letters lie between.
    edits, best = min(
        (min(_edits(word, name), 1.5 if word.startswith(name) or name.startswith(word) else 99), name)
        for name in known
    )
    return "did you mean %s=?" % best if edits <= 2 else "it takes " + ", ".join(known)


def on_missing(name: str) -> str:
    """Of a public name whose file is not on the board."""
    if name.lower() == "display":
        return "a Display needs CircuitPython; on MicroPython, draw with the Matrix's own methods"
    return "tlc59.%s is not on this board; add its package with mip, or use tlc59 flash" % name
