"""Imports go only downward, and make no circles."""

import graphlib

import grimp
import pytest

from tlc59_tools.resources import DRIVERS

SIM = "tlc59_tools.sim"
# The drivers' house, from the top down. A storey imports only those below it, and never its neighbours.
STOREYS = [
    ["check", "display", "led", "bar_graph", "pixels", "segments", "receiver"],
    ["wiring", "player", "blinks"],
    ["channels"],
    ["channels_viper"],
    ["matrix", "fm6126a", "rows"],
    ["tlc5928x", "tlc59482"],
    ["chain"],
    ["chain_setup"],
    ["turn"],
    ["engines"],
    ["scan"],
    ["format"],
    ["port"],
]
CHIPS = ("fm6126a", "tlc5928x", "tlc59482")
ENGINES = ("cpu", "dma", "pio", "spi")
# What each wing of the simulator may import besides itself.
WINGS = {
    (SIM, "board"): ["timeline", "nets"],
    (SIM, "chips"): ["panel.light", "panel.rows", "timeline", "nets"],
    (SIM, "panel"): ["chips", "timeline", "nets"],
    (SIM, "views"): ["panel", "timeline", "nets"],
}


def imports(**options):
    graph = grimp.build_graph("tlc59", "tlc59_tools", cache_dir=None, **options)
    return {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}


def within(module, package):
    return f"{module}.".startswith(f"{package}.")


@pytest.mark.parametrize(("house", "wing"), WINGS)
def test_a_wing_imports_only_what_lies_below_it(house, wing):
    allowed = [f"{house}.{name}" for name in (wing, *WINGS[house, wing])]
    found = [
        (module, it)
        for module, names in imports().items()
        for it in names
        if within(module, allowed[0]) and within(it, house)
    ]
    assert found
    assert [(module, it) for module, it in found if not any(within(it, name) for name in allowed)] == []


def imports_within(package):
    """Pairs of a child of the package, and another child that it imports."""
    depth = package.count(".") + 1
    return {
        (module.split(".")[depth], it.split(".")[depth])
        for module, names in imports().items()
        for it in names
        if module.startswith(f"{package}.") and it.startswith(f"{package}.")
    }


def test_the_drivers_import_only_downward():
    storey = {name: number for number, names in enumerate(STOREYS) for name in names}
    assert [(a, b) for a, b in imports_within("tlc59") if a != b and storey[a] >= storey[b]] == []


def test_only_the_top_of_the_house_and_other_chips_know_a_chip():
    knowing = {a for a, b in imports_within("tlc59") if b in CHIPS}
    assert knowing <= {*CHIPS, "check", "wiring"}


def test_engines_borrow_only_the_plain_pins_from_each_other():
    pairs = imports_within("tlc59.engines")
    assert {b for a, b in pairs if a != b and a in ENGINES and b in ENGINES} <= {"cpu"}


def test_only_the_port_asks_which_runtime_this_is():
    asking = [path for path in DRIVERS.rglob("*.py") if "sys.implementation" in path.read_text()]
    assert {path.parent.name for path in asking} == {"port"}


def test_the_drivers_import_no_tool():
    used = {it for module, names in imports().items() if within(module, "tlc59") for it in names}
    assert [it for it in used if within(it, "tlc59_tools")] == []


def test_there_are_no_circles():
    # A module's own packages are loaded before it in any case, so to import one adds nothing.
    graph = {
        module: [it for it in names if not within(module, it)]
        for module, names in imports(exclude_type_checking_imports=True).items()
    }
    graphlib.TopologicalSorter(graph).prepare()  # its error lists the circle
