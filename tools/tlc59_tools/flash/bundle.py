"""Puts the drivers in one folder, and joins the modules that are always loaded together.

On a Pico, each file costs about 10 ms to find and half a kilobyte to keep, whatever it holds. On its disk,
each file takes whole blocks of 4 KB, and each folder two.
"""

import ast
from importlib.util import resolve_name

from .constants import Inliner, defined_in
from .fonts import with_packed_fonts
from .strip import stripped, unparse

# Each module that takes others in, with those in the order of their imports.
# Those that leave RAM after construction go in one whose name ends in "setup".
# `_small`, the two `_rare`, `_advice_setup` and `_tlc59482_setup` are joined only to save the disk's blocks.
BUNDLES = {
    "chain": "port port.validate port.lease port.runtime port.heap port.dark port.guard port.pins format"
    " engines turn chain",
    "_setup": "port.pins_setup engines.link_setup chain_setup",
    "_pio": "engines.pio engines.pio.on_rp2 engines.pio.on_rp2.viper",
    "_pio_setup": "engines.pio.program_setup engines.pio.on_rp2.team_setup",
    "_pio_scan": "engines.pio.on_rp2.loop engines.pio.on_rp2.scan_viper engines.pio.scan",
    "_pio_scan_setup": "engines.pio.scan.timer_setup engines.pio.scan.planes_setup",
    "_small": "port.gpio port.timer engines.cpu.bus_setup",
    "_pio_rare": "engines.pio.on_rp2.execute_viper engines.pio.scan.bursts",
    "_advice_setup": "port.advice matrix.refusal_setup",
    "_tlc59482_setup": "tlc59482.readings tlc59482.visits_setup",
    "led": "blinks led",
    "_rare": "matrix.foreign matrix.currents matrix.static",
    "tlc59482": "tlc59482.commands tlc59482.gsclk tlc59482",
    "matrix": "scan.rows scan engines.unattended matrix.layout matrix.paint matrix.canvas matrix.tone matrix",
    "_matrix_setup": "scan.plan scan.request_setup matrix.layout.panel_setup matrix.paint.job_setup"
    " engines.scan_setup matrix.blueprint_setup",
    "_plain": "matrix.paint.plain matrix.paint.quicker",
    "_built_ins": "matrix.paint.strips matrix.paint.built_ins",
    "_fonts": "matrix.fonts matrix.fonts.writer",
    "receiver": "port.udp receiver.frames receiver.ddp receiver",
    "check": "check.hookup check.probe check.walks check",
}
# Where viper is sure to run, each kernel also joins the module that would try to import it.
_WITH_KERNELS = BUNDLES | {
    "tlc59482": "tlc59482.copy_viper " + BUNDLES["tlc59482"],
    "_counted": "tlc59482.gsclk_viper tlc59482.counted",
    "channels": "channels_viper channels",
    "_words": "matrix.paint.words_viper matrix.paint.words",
    "_large": "matrix.fonts.large_viper matrix.fonts.large",
}
_BUSY_BUILTINS = ("bytearray", "bytes", "int", "isinstance", "len", "max", "min", "range", "repr", "type")


def bundle(sources: dict[str, bytes], has_viper: bool = False) -> dict[str, bytes]:
    """The same package in fewer files, without what only type checkers need."""
    sources = with_packed_fonts(sources)
    paths = {module_of(path): path for path in sources}
    bundles = _WITH_KERNELS if has_viper else BUNDLES
    joined = {f"tlc59.{it}": f"tlc59.{host}" for host, names in bundles.items() for it in names.split()}
    hosts = {module: host for module, host in joined.items() if module in paths}
    hosts |= {module: _flat(module) for module in paths if module not in hosts}
    parts = {module: stripped(sources[path]) for module, path in paths.items()}
    constants = {module: defined_in(tree) for module, tree in parts.items()}
    members: dict[str, list[ast.stmt]] = {}
    for module, host in hosts.items():
        package = module if paths[module].endswith("__init__.py") else module.rpartition(".")[0]
        # A family of the user's own imports the steps of a request from `chain`.
        tree = Inliner(package, constants[module], constants, module == "tlc59.chain").visit(parts[module])
        members.setdefault(host, []).extend(_Rewriter(package, host, hosts).visit(tree).body)
    for host, statements in members.items():
        if host in joined.values() and not host.endswith("setup"):
            statements = _import_builtins(statements) + statements
        members[host] = _merge_imports(_without_repeats(host, statements))
    return {
        f"{host.partition('.')[2] or '__init__'}.py": _source_of(statements)
        for host, statements in members.items()
    }


def module_of(path: str) -> str:
    return f"tlc59/{path}".removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _flat(module: str) -> str:
    """Its name in the package's top folder."""
    _, *inner = module.split(".")
    return f"tlc59._{'_'.join(inner[-2:])}" if len(inner) > 1 else module


def _source_of(statements: list[ast.stmt]) -> bytes:
    return f"{unparse(ast.fix_missing_locations(ast.Module(statements, [])))}\n".encode()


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
        case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
        case ast.Import(names=[alias]) | ast.ImportFrom(names=[alias]):
            return alias.asname or alias.name
    return None
