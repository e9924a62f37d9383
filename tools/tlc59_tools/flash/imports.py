"""What a piece of source asks for, read without running it."""

import ast
from collections.abc import Iterator
from pathlib import PurePosixPath


def imported_modules(tree: ast.AST, package: PurePosixPath) -> Iterator[PurePosixPath]:
    """Each name that may be a module, as a path with no suffix. `package` is the source's own."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (_path(alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= len(package.parts):
            start = (package, *package.parents)[node.level - 1] if node.level else PurePosixPath()
            module = start / _path(node.module or "")
            yield from (module, *(module / alias.name for alias in node.names if alias.name != "*"))
        elif isinstance(node, ast.Call) and ast.unparse(node.func) == "__import__" and node.args:
            name = node.args[0]
            if isinstance(name, ast.Constant) and isinstance(name.value, str):
                yield _path(name.value)


def needed_modules(node: ast.AST) -> Iterator[str]:
    """The first name of each import that has no `try` or `if` round it, and so cannot be done without."""
    if isinstance(node, ast.Import):
        yield from (alias.name.partition(".")[0] for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
        yield node.module.partition(".")[0]
    elif not isinstance(node, ast.Try | ast.If):
        for child in ast.iter_child_nodes(node):
            yield from needed_modules(child)


def mentioned_paths(tree: ast.AST) -> Iterator[PurePosixPath]:
    """Each string that could be a path under the board's top folder."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value.isprintable():
            path = PurePosixPath(node.value.lstrip("/"))
            if path.parts and ".." not in path.parts and not {"\\", ":"} & set(node.value):
                yield path


def _path(dotted: str) -> PurePosixPath:
    return PurePosixPath(*dotted.replace("/", ".").split("."))
