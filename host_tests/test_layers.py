"""Imports go only downward, and make no circles."""

import graphlib

import grimp
import pytest

SIM = "tlc59_tools.sim"
# What each wing may import besides itself. No wing imports a public module.
WINGS = {
    ("tlc59", "port"): [],
    ("tlc59", "bus"): ["port"],
    ("tlc59", "protocol"): ["bus", "port"],
    ("tlc59", "scan"): ["protocol", "bus", "port"],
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
