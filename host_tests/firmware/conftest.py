import pytest

from host_tests.firmware.emulator import (
    CIRCUITPYTHON,
    MICROPYTHON,
    Pico,
    adafruits_libraries,
    circuitpython_drivers,
    compiled_drivers,
)
from host_tests.firmware.rig import CIRCUITPYTHON_PRELUDE, PRELUDE

LIBRARIES = ("bitmap_font", "display_shapes", "display_text", "imageload")


def _need(image):
    if not image.exists():
        pytest.skip(f"{image} is missing; run `make firmware`")


@pytest.fixture(scope="session")
def micropython_image():
    _need(MICROPYTHON)


@pytest.fixture(scope="session")
def circuitpython_image():
    _need(CIRCUITPYTHON)


@pytest.fixture(scope="module")
def booted(micropython_image):
    pico = Pico(compiled_drivers())
    pico.execute(PRELUDE)
    return pico


@pytest.fixture
def pico(booted):
    """MicroPython. The test keeps its driver in `it`, and fails if it broke a rule."""
    yield booted
    booted.cpu_halted = False
    booted.interrupt()
    # A deinit() starts with an import, which is slow to emulate beside a running scan.
    booted.execute("if hasattr(globals().get('it'), '_scan') and it._scan.lease.open: it._scan.rest()")
    booted.execute("globals().get('it') and it.deinit()" + PRELUDE + "gc.collect()")
    broken = list(booted.timeline.violations)
    booted.release_pins()
    assert broken == []


@pytest.fixture(scope="module")
def booted_circuitpython(circuitpython_image, request):
    """With the drivers and Adafruit's libraries, and any FILES that the test module has."""
    files = circuitpython_drivers() | adafruits_libraries(*LIBRARIES) | getattr(request.module, "FILES", {})
    pico = Pico(files, True)
    pico.execute(CIRCUITPYTHON_PRELUDE)
    return pico


@pytest.fixture
def circuit(booted_circuitpython):
    """As `pico`, on CircuitPython."""
    yield booted_circuitpython
    booted_circuitpython.execute("it and it.deinit(); it = None; gc.collect()")
    assert booted_circuitpython.timeline.violations == []
