"""What to say of a name that is misspelt or missing. Loaded only when there is a mistake to explain."""

# A board cannot read a signature. So these repeat the constructors' names, for hints alone.
_LINK = "sin sclk lat chips spi invert baudrate engine state_machines dma_channels background timer"
_GSCLK = " gsclk sout gsclk_hz free_run auto_refresh latch_mode"
_PANEL = (
    " blank part width height rows address scan rows_active_low row_gap_us order layout bits min_refresh_hz"
    " gamma white_balance channel_ma budget_ma lead_in"
)
WORDS = {
    "Chain": _LINK + " blank",
    "TLC59482": _LINK + _GSCLK,
    "Wiring": _LINK + _GSCLK + _PANEL,
    "Matrix": _LINK + _GSCLK + _PANEL + " within",
    "Layout": "rotate mirror_x mirror_y tile serpentine right_to_left upside_down interleave lower_first"
    " alternate reversed_bands per_chip unused",
    "Pixels": "chain order channels gamma auto_write",
    "Segments": "leds digits order channels shapes",
}
# What other libraries, and other makers' boards, call our pins.
_OTHER_NAMES = {
    "sin": "data sdi din mosi ser data_pin rgb_pins",
    "sclk": "clock clk sck clock_pin",
    "lat": "latch le xlat stb strobe",
    "blank": "oe noe enable output_enable_pin",
    "gsclk": "oe gclk",
}


def _edits(a: str, b: str) -> int:
    row = list(range(len(b) + 1))
    for letter in a:
        above, row = row, [row[0] + 1]
        for at, other in enumerate(b):
            row.append(min(row[at] + 1, above[at + 1] + 1, above[at] + (letter != other)))
    return row[-1]


def _distance(word: str, name: str) -> float:
    if word in _OTHER_NAMES.get(name, "").split():
        return 0
    # "baud" means "baudrate", however many letters lie between.
    return min(_edits(word, name), 1.5 if word.startswith(name) or name.startswith(word) else 99)


def on_unknown(owner: str, signature: str, word: str) -> str:
    known = sorted(WORDS[signature].split())
    edits, best = min((_distance(word.lower(), name), name) for name in known)
    hint = "did you mean %s=?" % best if edits <= 2 else "it takes " + ", ".join(known)
    return "%s has no argument %r; %s" % (owner, word, hint)


def on_missing(name: str) -> str:
    """Of a public name whose file is not on the board."""
    if name.lower() == "display":
        return "a Display needs CircuitPython; on MicroPython, draw with the Matrix's own methods"
    return "tlc59.%s is not on this board; add its package with mip, or use tlc59 flash" % name
