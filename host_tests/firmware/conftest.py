import pytest

from host_tests.firmware.emulator import CIRCUITPYTHON, MICROPYTHON, Pico, compiled_drivers
from host_tests.firmware.rig import PRELUDE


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
    booted.cpu_halted = booted.loopback = False
    booted.interrupt()
    booted.execute("globals().get('it') and it.deinit()" + PRELUDE + "gc.collect()")
    broken = list(booted.timeline.violations)
    booted.release_pins()
    assert broken == []
