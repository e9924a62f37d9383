"""Drivers for the TLC59281, TLC59282, TLC59283, TLC59284 and TLC59482 LED drivers."""

# The module of each public name. Editors read __init__.pyi.
_HOMES = {
    "TLC59281": "tlc5928x",
    "TLC59282": "tlc5928x",
    "TLC59283": "tlc5928x",
    "TLC59284": "tlc5928x",
    "TLC59482": "tlc59482",
    "FM6126A": "fm6126a",
    "Chain": "chain",
    "Matrix": "matrix",
    "Layout": "matrix",
    "Rows": "rows",
    "ChainRows": "rows",
    "CounterRows": "rows",
    "ShiftRows": "rows",
    "Display": "display",
    "LED": "led",
    "BarGraph": "bar_graph",
    "Pixels": "pixels",
    "Player": "player",
    "Receiver": "receiver",
    "Segments": "segments",
    "Wiring": "wiring",
    "check": "check",
}


# Each name is loaded on first use, so that one chip costs one chip's RAM.
# MicroPython comes here for `from tlc59 import rows` too, so the public modules are answered for as well.
def __getattr__(name: str) -> object:
    if name == "__all__":
        return list(_HOMES)
    home = _HOMES.get(name, name)
    if home not in _HOMES.values():
        raise AttributeError("module 'tlc59' has no attribute %r" % name)
    if name == home:
        return _load(name, home)
    from .port.heap import Construction

    with Construction():
        found = globals()[name] = getattr(_load(name, home), name)
    return found


def _load(name: str, home: str) -> object:
    try:
        return __import__("tlc59." + home, None, None, ("_",))
    except ImportError as error:
        if "tlc59." + home not in str(error):
            raise
    from .port.advice import on_missing

    raise ImportError(on_missing(name))
