"""Takes out of a driver module what only type checkers and readers need, so that a board has less to read."""

import ast


def stripped(source: bytes) -> ast.Module:
    tree = ast.parse(source)
    _Stripper().visit(tree)
    return tree


def unparse(tree: ast.Module) -> str:
    """As `ast.unparse`, but `a, b = b, a` gets no brackets: with them, a board allocates the tuple."""
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Assign)
            and isinstance(node.value, ast.Tuple)
            and isinstance(node.targets[0], ast.Tuple)
        ):
            node.value = ast.Name(ast.unparse(node.value)[1:-1])
    return ast.unparse(tree)


def on_its_lines(tree: ast.Module) -> bytes:
    """Its source. Each statement starts on the line where it did, so that tracebacks stay true."""
    packed = [_with_tabs(line) for line in unparse(tree).split("\n") if line]
    pairs = zip(_statements(ast.parse("\n".join(packed))), _statements(tree), strict=True)
    first_lines = {now.lineno: before.lineno for now, before in pairs}
    lines: list[str] = []
    for number, line in enumerate(packed, 1):
        lines += [""] * (first_lines.get(number, 0) - 1 - len(lines)) + [line]
    return "".join(f"{line}\n" for line in lines).encode()


def _with_tabs(line: str) -> str:
    code = line.lstrip(" ")
    return "\t" * ((len(line) - len(code)) // 4) + code


def _statements(tree: ast.Module) -> list[ast.stmt]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.stmt)]


class _Stripper(ast.NodeTransformer):
    def generic_visit(self, node: ast.AST) -> ast.AST:
        """Leaves no block empty."""
        super().generic_visit(node)
        if getattr(node, "body", None) == [] and not isinstance(node, ast.Module):
            vars(node)["body"] = [ast.Pass(lineno=0, col_offset=0)]
        return node

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        return node.orelse if ast.unparse(node.test) == "TYPE_CHECKING" else node

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        is_docstring = isinstance(node.value, ast.Constant)
        return None if is_docstring else node

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        if not any("viper" in ast.unparse(it) for it in node.decorator_list):  # viper reads annotations
            node.returns = None
            for argument in ast.walk(node.args):
                if isinstance(argument, ast.arg):
                    argument.annotation = None
        return self.generic_visit(node)

    def visit_AsyncFunctionDef(self, node: ast.AsyncFunctionDef) -> ast.AST:
        return self.visit_FunctionDef(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return ast.copy_location(ast.Assign([node.target], node.value), node) if node.value else None

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        return None if ast.unparse(node.targets[0]) == "TYPE_CHECKING" else node
