"""Gives the drivers' inner names short ones, and uses each of those many times over.

MicroPython keeps every name that it has ever loaded, at about 18 bytes each, and searches them all for each
new one. `tlc59 flash --tracebacks` installs the drivers with their real names.
"""

import ast
import builtins
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import count
from string import ascii_letters

# The modules whose classes, functions and arguments a program may name.
_PUBLIC = re.compile(
    r"tlc59(\.(chain|check|display|fm6126a|pixels|player|receiver|rows|segments|tlc5928x|tlc59482|wiring"
    r"|matrix(\.(canvas|framebuffer|layout))?))?"
)


def shorten(trees: dict[str, ast.Module], parts: dict[str, ast.Module], bundles: Collection[str]) -> None:
    """`trees` are the files, by module, and `parts` the modules that they were made from.

    Only the files named in `bundles` have their own names changed. Private attributes change everywhere.
    """
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    attributes = {name for node in nodes for name in _attributes_in(node)}
    texts = {it.value for it in nodes if isinstance(it, ast.Constant) and isinstance(it.value, str)}
    keywords = {it.arg for it in nodes if isinstance(it, ast.keyword) and it.arg}
    public = {
        name for module, tree in parts.items() if _PUBLIC.fullmatch(module) for name in _public_in(tree)
    }
    foreign = {name for node in nodes for name in _foreign_in(node)}
    fixed = attributes | texts | keywords | public | foreign
    # A private attribute has one name in every file. Anything else need only be unique in its own.
    module_names = {name for tree in trees.values() for name in _bound_in(tree)}
    private = {
        it for it in attributes - texts - keywords - module_names - foreign if re.match(r"_[a-zA-Z]", it)
    }
    everywhere = dict(zip(sorted(private), _short_names(), strict=False))
    own = {}
    for module, tree in trees.items():
        in_classes = {everywhere.get(it.id) for it in ast.walk(tree) if isinstance(it, ast.Name)}
        free = (name for name in _short_names() if name not in in_classes)
        inner = _bound_in(tree) - fixed if module in bundles else set()
        own[module] = dict(zip(sorted(inner), free, strict=False))
    for module, tree in trees.items():
        _rename(tree, everywhere | own[module], own)


def shorten_variables(trees: dict[str, ast.Module]) -> None:
    """For a board that compiles the source, and so keeps the names of locals too.

    Only locals and inner arguments change, so a traceback reads as it would without this.
    """
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    fixed = {"self", *vars(builtins)}
    fixed |= {it.arg for it in nodes if isinstance(it, ast.keyword) and it.arg}
    fixed |= {
        name for module, tree in trees.items() if _PUBLIC.fullmatch(module) for name in _public_in(tree)
    }
    fixed |= {name for it in nodes if isinstance(it, ast.Global | ast.Nonlocal) for name in it.names}
    fixed |= {it.name for it in nodes if isinstance(it, ast.ExceptHandler | ast.FunctionDef) and it.name}
    for tree in trees.values():
        outer = {name for it in tree.body if not isinstance(it, ast.ClassDef) for name in _names_set_by(it)}
        outer |= {it.asname or it.name for it in ast.walk(tree) if isinstance(it, ast.alias)}
        for function in _outermost_functions(tree):
            _rename_variables(function, fixed | outer)


def _outermost_functions(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef):
            yield child
        else:
            yield from _outermost_functions(child)


def _rename_variables(function: ast.AST, fixed: set[str]) -> None:
    arguments = [it for it in ast.walk(function) if isinstance(it, ast.arg)]
    uses = [it for it in ast.walk(function) if isinstance(it, ast.Name)]
    bound = {it.arg for it in arguments} | {it.id for it in uses if isinstance(it.ctx, ast.Store)}
    taken = fixed | bound | {it.id for it in uses}
    names = dict(zip(sorted(bound - fixed), (it for it in ascii_letters if it not in taken), strict=False))
    for argument in arguments:
        argument.arg = names.get(argument.arg, argument.arg)
    for use in uses:
        use.id = names.get(use.id, use.id)


def _short_names() -> Iterator[str]:
    return (f"Q{number}" for number in count())


def _attributes_in(node: ast.AST) -> Iterable[str]:
    if isinstance(node, ast.Attribute):
        return [node.attr]
    if isinstance(node, ast.ClassDef):
        return [name for statement in node.body for name in _names_set_by(statement)]
    return []


def _names_set_by(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        return [statement.name]
    return [it.id for it in ast.walk(statement) if isinstance(it, ast.Name) and isinstance(it.ctx, ast.Store)]


def _public_in(tree: ast.Module) -> set[str]:
    """Its classes and functions, and the arguments of those that are not private."""
    names = {it.name for it in tree.body if isinstance(it, ast.ClassDef | ast.FunctionDef)}
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and not re.match(r"_[a-z]", node.name):
            names |= {it.arg for it in ast.walk(node.args) if isinstance(it, ast.arg)}
    return {name for name in names if not re.match(r"_[a-zA-Z]", name)}


def _foreign_in(node: ast.AST) -> Iterable[str]:
    """Names that the firmware gives a meaning."""
    if isinstance(node, ast.Import):
        return [it.name.partition(".")[0] for it in node.names if not it.asname]
    if isinstance(node, ast.ImportFrom) and not str(node.module).startswith("tlc59"):
        return [it.name for it in node.names]
    return []


def _bound_in(tree: ast.Module) -> set[str]:
    """What a file defines or imports, and its functions' arguments. Locals have no name on a board."""
    names = {it.name for it in tree.body if isinstance(it, ast.ClassDef | ast.FunctionDef)}
    for statement in tree.body:
        # A private constant is compiled away.
        if isinstance(statement, ast.Assign) and not re.match(r"_\w+ = const\(", ast.unparse(statement)):
            names.update(_names_set_by(statement))
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            names.add(node.arg)
        elif isinstance(node, ast.ImportFrom):
            names |= {it.asname or it.name for it in node.names}
    return {name for name in names if not name.startswith("__") and name not in vars(builtins)}


def _rename(tree: ast.Module, names: dict[str, str], own: dict[str, dict[str, str]]) -> None:
    for node in ast.walk(tree):
        match node:
            case ast.Name():
                node.id = names.get(node.id, node.id)
            case ast.Attribute():
                node.attr = names.get(node.attr, node.attr)
            case ast.arg():
                node.arg = names.get(node.arg, node.arg)
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                node.name = names.get(node.name, node.name)
            case ast.ExceptHandler(name=str(name)):
                node.name = names.get(name, name)
            case ast.Global() | ast.Nonlocal():
                node.names = [names.get(name, name) for name in node.names]
            case ast.Import() | ast.ImportFrom():
                for alias in node.names:
                    here = names.get(alias.asname or alias.name, alias.asname or alias.name)
                    alias.name = own.get(getattr(node, "module", ""), {}).get(alias.name, alias.name)
                    alias.asname = None if here == alias.name else here
