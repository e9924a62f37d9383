"""A board empties the modules named `setup` after construction, so nothing may be kept of them."""

from types import FunctionType, MethodType

import pytest

from host_tests.boards import both_families, on, row_pins


def parts_of(thing):
    if isinstance(thing, dict):
        return [*thing, *thing.values()]
    if isinstance(thing, list | tuple | set):
        return list(thing)
    if isinstance(thing, MethodType):
        return [thing.__self__, thing.__func__]
    if isinstance(thing, FunctionType):
        return [cell.cell_contents for cell in thing.__closure__ or ()]
    return list(vars(thing).values()) if type(thing).__module__.startswith("tlc59.") else []


def modules_kept_by(driver):
    seen, waiting = {}, [driver]
    while waiting:
        thing = waiting.pop()
        if id(thing) not in seen:
            seen[id(thing)] = thing
            waiting += parts_of(thing)
    return {getattr(thing, "__module__", None) or "" for thing in seen.values()}


@on("rp2040/pio", "rp2040/viper", "esp32/spi", "esp32s3/dma", "circuitpython-rp2040/pio", "blinka/pins")
@both_families
@pytest.mark.parametrize("rows", [None, 1, 4])
def test_a_driver_keeps_no_set_up_code(board, part, rows):
    wiring = {"rows": row_pins(rows)} if rows == 4 else {}
    if board.engine == "dma" and not wiring:
        board.engine = "viper"
    board.plug(part, **wiring)
    options = wiring | {"min_refresh_hz": 0}
    with board.matrix(part, 16, rows, **options) if rows else board.chain(part) as driver:
        kept = modules_kept_by(driver)
    assert "tlc59.port.lease" in kept
    assert [name for name in kept if name.endswith("setup")] == []
