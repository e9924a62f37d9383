"""Writes out the constants that driver modules share, as a board's compiler does for a module's private ones.

A shared one would otherwise take RAM for its name, and a look-up at each use.
"""

import ast
from importlib.util import resolve_name

Values = dict[str, int]


def defined_in(tree: ast.Module) -> Values:
    """Each `NAME = const(...)` at its top level."""
    values: Values = {}
    for statement in tree.body:
        match statement:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [expression])):
                values[name] = eval(ast.unparse(expression), dict(values))
    return {name: value for name, value in values.items() if not name.startswith("_")}


class Inliner(ast.NodeTransformer):
    """For a module of this package. `own` are its constants, and `every` has those of each module."""

    def __init__(self, package: str, own: Values, every: dict[str, Values], keeps_own: bool) -> None:
        self._package, self._known, self._every, self._keeps_own = package, dict(own), every, keeps_own

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
        theirs = self._every.get(resolve_name("." * node.level + (node.module or ""), self._package), {})
        self._known |= {it.asname or it.name: theirs[it.name] for it in node.names if it.name in theirs}
        node.names = [it for it in node.names if it.name not in theirs]
        return node if node.names else ast.Pass()

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        if ast.unparse(node.targets[0]) in self._known and not self._keeps_own:
            return ast.Pass()
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        known = isinstance(node.ctx, ast.Load) and node.id in self._known
        return ast.Constant(self._known[node.id]) if known else node
