"""Drivers for the TLC59281, TLC59282, TLC59283, TLC59284 and TLC59482 LED drivers."""


# Each name is loaded on first use, so that one chip costs one chip's RAM. Editors read __init__.pyi.
# MicroPython comes here for `from tlc59 import check` too, so the public modules are answered for as well.
def __getattr__(name: str) -> object:
    if name in ("TLC59281", "TLC59282", "TLC59283", "TLC59284", "tlc5928x"):
        import tlc59.tlc5928x as module
    elif name in ("TLC59482", "tlc59482"):
        import tlc59.tlc59482 as module
    elif name in ("Matrix", "matrix"):
        import tlc59.matrix as module
    elif name == "Layout":
        import tlc59.matrix.layout as module
    elif name in ("ChainRows", "CounterRows", "ShiftRows", "rows"):
        import tlc59.rows as module
    elif name in ("Display", "display"):
        import tlc59.display as module
    elif name in ("Pixels", "pixels"):
        import tlc59.pixels as module
    elif name in ("Player", "player"):
        import tlc59.player as module
    elif name in ("Receiver", "receiver"):
        import tlc59.receiver as module
    elif name in ("Wiring", "wiring"):
        import tlc59.wiring as module
    elif name == "check":
        import tlc59.check as module
    else:
        raise AttributeError("module 'tlc59' has no attribute %r" % name)
    return module if name.islower() else getattr(module, name)
