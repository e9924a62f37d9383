"""The `tlc59_sim` fixture. Nothing is imported or patched for a test that does not ask for it."""

import sys
import sysconfig
from collections.abc import Generator, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from .sim import Simulator

_SIMULATOR = pytest.StashKey["Simulator"]()
_SHOWN = 10


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "tlc59(target, cpu_hz): the board that the tlc59_sim fixture fakes")


@pytest.fixture
def tlc59_sim(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> Iterator["Simulator"]:
    """An open Simulator. The test fails if it ends with a datasheet rule broken."""
    from .sim import Simulator

    marker, imported = request.node.get_closest_marker("tlc59"), set(sys.modules)
    with Simulator(*marker.args, **marker.kwargs) if marker else Simulator() as simulator:
        request.node.stash[_SIMULATOR] = simulator
        yield simulator
        simulator.end_program()
        monkeypatch.undo()  # later, it would put back fakes of a board that is gone
    # Firmware holds this board's pins, so the next test must import it anew.
    for name in sys.modules.keys() - imported:
        if _is_the_users(getattr(sys.modules[name], "__dict__", {}).get("__file__")):
            del sys.modules[name]


def _is_the_users(file: str | Path | None) -> bool:
    from . import resources

    libraries = (sysconfig.get_path("stdlib"), resources.DRIVERS, Path(__file__).parent)
    path = Path(file or "<none>")
    in_a_library = "site-packages" in path.parts or any(path.is_relative_to(it) for it in libraries)
    return path.is_file() and not in_a_library


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    # Here and not in the fixture, where pytest would report a pass and an error.
    yield
    simulator = item.stash.get(_SIMULATOR, None)
    if simulator and simulator.violations:
        lines = [
            f"Datasheet rules were broken {len(simulator.violations)} times:",
            *simulator.violations[:_SHOWN],
        ]
        pytest.fail("\n".join(map(str, lines)), pytrace=False)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item, call: pytest.CallInfo[None]) -> Generator[None, Any, Any]:
    """A failure shows the user's own frames, and what was lit."""
    simulator, failure = item.stash.get(_SIMULATOR, None), call.excinfo
    if not (simulator and failure and call.when == "call"):
        return (yield)
    for entry in failure.traceback:
        if not _is_the_users(entry.path):
            entry.locals["__tracebackhide__"] = True
    report = yield
    if report.failed and simulator.timeline.displays:
        from .sim.views.terminal import described

        title = f"What was lit at {simulator.seconds:.3f} s"
        with suppress(Exception, SystemExit):  # looking takes time, in which a failed timer may fail again
            report.sections.append((title, "\n".join(map(described, simulator.timeline.displays))))
    return report
