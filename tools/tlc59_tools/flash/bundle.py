"""Joins the drivers' modules that are always loaded together.

On a Pico, each file costs about 10 ms to find and half a kilobyte to keep, whatever it holds.
"""

import ast
import re
from importlib.util import resolve_name

from .shorten import shorten
from .strip import stripped, unparse

# Each module that takes others in, with those in the order of their imports.
# Those that leave RAM after construction go in one whose name ends in "setup".
BUNDLES = {
    "_core": "port port.validate port.lease port.runtime port.pins engines chain",
    "_setup": "setup port.setup engines.setup",
    "_guard": "port.reset_guard",
    "_pio": "engines.pio engines.pio.on_rp2 engines.pio.on_rp2.viper",
    "_pio_setup": "engines.pio.setup engines.pio.on_rp2.setup",
    "_pio_scan": "engines.pio.on_rp2.loop engines.pio.scan",
    "_pio_scan_setup": "engines.pio.scan.setup engines.pio.scan.planes_setup engines.pio.scan.bursts_setup",
    "_paint": "matrix.paint.viper",
    "_pairs": "matrix.paint.pairs_viper",
    "tlc59482": "tlc59482.commands tlc59482.gsclk tlc59482",
    "matrix": "rows scan engines.unattended matrix.layout matrix.paint matrix.canvas matrix.tone matrix",
    "_matrix_setup": "scan.plan scan.setup matrix.layout.setup matrix.paint.setup matrix.setup",
}
# Programs may import these, so a file under each one's name passes its classes on.
_FORWARDED = ("tlc59.rows", "tlc59.matrix.layout")
_BUSY_BUILTINS = ("bytearray", "bytes", "int", "isinstance", "len", "max", "min", "range", "repr", "type")


def bundle(sources: dict[str, bytes], circuitpython: bool = False) -> dict[str, bytes]:
    """The same package in fewer files, with shorter names, and without what only type checkers need."""
    paths = {module_of(path): path for path in sources}
    members = {f"tlc59.{host}": [f"tlc59.{it}" for it in names.split()] for host, names in BUNDLES.items()}
    if circuitpython:  # it cannot load what is only for MicroPython
        members = {
            host: [it for it in its if not re.search(r"viper|rp2\b", it)] for host, its in members.items()
        }
        members = {host: modules for host, modules in members.items() if modules}
    hosts = {module: host for host, modules in members.items() for module in modules}
    members |= {module: [module] for module in paths if module not in hosts}
    parts = {module: stripped(sources[path]) for module, path in paths.items()}
    trees = {}
    for host, modules in members.items():
        statements: list[ast.stmt] = []
        for module in modules:
            package = module if paths[module].endswith("__init__.py") else module.rpartition(".")[0]
            rewriter = _Rewriter(package, host, {it: hosts.get(it, it) for it in paths})
            statements += rewriter.visit(parts[module]).body
        if any("viper" not in it and it in hosts for it in modules) and not host.endswith("setup"):
            statements = _import_builtins(statements) + statements
        trees[host] = ast.Module(_merge_imports(_without_repeats(host, statements)), [])
    for module in paths.keys() & _FORWARDED:
        classes = [ast.alias(it.name) for it in parts[module].body if isinstance(it, ast.ClassDef)]
        trees[module] = ast.Module([ast.ImportFrom(hosts[module], classes, 0)], [])
    shorten(trees, parts, set(hosts.values()))
    return {
        paths.get(
            module, f"{module.removeprefix('tlc59.')}.py"
        ): f"{unparse(ast.fix_missing_locations(tree))}\n".encode()
        for module, tree in trees.items()
    }


def module_of(path: str) -> str:
    return f"tlc59/{path}".removesuffix(".py").removesuffix("/__init__").replace("/", ".")


class _Rewriter(ast.NodeTransformer):
    """Points each import at the file that now holds its module."""

    def __init__(self, package: str, host: str, hosts: dict[str, str]) -> None:
        self._package, self._host, self._hosts = package, host, hosts

    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.stmt]:
        module = resolve_name("." * node.level + (node.module or ""), self._package)
        return [self._import(module, it.name, it.asname or it.name) for it in node.names]

    def _import(self, module: str, name: str, alias: str) -> ast.stmt:
        if f"{module}.{name}" in self._hosts:
            return ast.Import([ast.alias(self._hosts[f"{module}.{name}"], alias)])
        module = self._hosts.get(module, module)
        if module == self._host and name == alias:
            return ast.Pass()
        return ast.ImportFrom(module, [ast.alias(name, None if alias == name else alias)], 0)


def _import_builtins(statements: list[ast.stmt]) -> list[ast.stmt]:
    """A board looks through most of a module's globals before it tries the built-ins: 40 us in a bundle."""
    used = {node.id for statement in statements for node in ast.walk(statement) if isinstance(node, ast.Name)}
    return [ast.ImportFrom("builtins", [ast.alias(name)], 0) for name in _BUSY_BUILTINS if name in used]


def _merge_imports(statements: list[ast.stmt]) -> list[ast.stmt]:
    """Into one statement for each module, as each takes half a millisecond."""
    kept: list[ast.stmt] = []
    first: dict[str | None, ast.ImportFrom] = {}
    for statement in statements:
        if (
            isinstance(statement, ast.ImportFrom)
            and first.setdefault(statement.module, statement) is not statement
        ):
            first[statement.module].names += statement.names
        else:
            kept.append(statement)
    return kept


def _without_repeats(host: str, statements: list[ast.stmt]) -> list[ast.stmt]:
    """The modules now share their globals, so each name must mean one thing."""
    kept = []
    meanings: dict[str | None, str] = {}
    for statement in statements:
        name = _name_defined(statement)
        if name not in meanings:
            kept.append(statement)
        if name and meanings.setdefault(name, ast.dump(statement)) != ast.dump(statement):
            raise ValueError(f"two modules of {host} define {name}; rename one")
    return kept


def _name_defined(statement: ast.stmt) -> str | None:
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
        case ast.Import(names=[alias]) | ast.ImportFrom(names=[alias]):
            return alias.asname or alias.name
    return None
