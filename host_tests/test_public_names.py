"""`from tlc59 import NAME` gives what editors are promised, and loads no more than it needs."""

import ast
import importlib
import inspect
import shutil

import pytest

import tlc59
from host_tests.unix_port import run_micropython
from tlc59.port import advice
from tlc59_tools.resources import DRIVERS

PROMISED = {
    alias.name: node.module
    for node in ast.parse((DRIVERS / "__init__.pyi").read_text()).body
    if isinstance(node, ast.ImportFrom)
    for alias in node.names
}


def test_the_stub_and_the_package_have_the_same_names():
    assert PROMISED.keys() == set(tlc59.__all__)
    for name in PROMISED.keys() - {"check"}:
        assert getattr(tlc59, name) is getattr(importlib.import_module(f"tlc59.{PROMISED[name]}"), name)


def test_a_star_import_gives_the_public_names():
    names = {}
    exec("from tlc59 import *", names)
    assert names.keys() - {"__builtins__"} == PROMISED.keys()


@pytest.mark.parametrize("name", [*advice.WORDS, "TLC59283"])
def test_help_names_each_argument_and_so_does_the_hint_for_a_wrong_one(name):
    kind = getattr(tlc59, name)
    *arguments, rest = inspect.signature(kind).parameters.values()
    required = [None for it in arguments if it.default is it.empty]
    with pytest.raises(TypeError, match=f"{name} has no argument 'qqqqqq'; it takes") as refusal:
        kind(*required, qqqqqq=1)
    assert rest.name == "unknown"
    assert str(refusal.value).partition("it takes ")[2].split(", ") == sorted(it.name for it in arguments)


def test_micropython_finds_every_public_name_and_module():
    names = sorted({*PROMISED, *(module.partition(".")[0] for module in PROMISED.values() if module)})
    # Modules first: once a class has loaded its module, the package has it as an attribute.
    script = "".join(f"from tlc59 import {name}; print({name}.__name__)\n" for name in reversed(names))
    assert [line.removeprefix("tlc59.") for line in run_micropython(script).split()] == names[::-1]


def test_one_chip_loads_no_other_public_module():
    loaded = run_micropython("import sys; from tlc59 import TLC59283; print(*sys.modules)").split()
    assert {name.split(".")[1] for name in loaded if name.startswith("tlc59.")} <= {
        "tlc5928x",
        "chain",
        "turn",
        "format",
        "engines",
        "port",
    }


def test_a_misspelt_name_is_named():
    with pytest.raises(ImportError, match="Matirx"):
        from tlc59 import Matirx  # noqa: F401


@pytest.mark.parametrize("name", ["Pixels", "check"])
def test_an_error_inside_a_module_surfaces(name, tmp_path):
    shutil.copytree(DRIVERS, tmp_path / "tlc59")
    for module in ("pixels.py", "check/__init__.py"):
        (tmp_path / "tlc59" / module).write_text("import absent")
    script = f"try: from tlc59 import {name}\nexcept ImportError as error: print(error)"
    assert "absent" in run_micropython(f"import sys; sys.path[:] = [{str(tmp_path)!r}]\n{script}")
