"""No viper function does what some MicroPython versions compile wrongly.

Viper keeps a function's first three variables in registers, and three of its emitters' faults overwrite them:

- On RISC-V, 1.26 and 1.27 shift the index of a `ptr16` or `ptr32` where it lies (mended by 424ae08680).
- On every CPU, up to 1.28, `-x` and `~x` change `x` itself (mended by 2210d28792).
- On Xtensa, from 1.26, a store at a constant index of 256 or more overwrites the third. A load at one is
  right only from a pointer that is in a register.

A board that compiles the source, as after `mip`, gets these whichever mpy-cross we use. Any sum is safe in
their place, as in `words[at + 0]` or `0 - x`, and so is a later variable.
"""

import ast
import re

import pytest

from tlc59_tools.flash import drivers

WIDE_POINTERS = ("ptr16", "ptr32")


def viper_functions(source):
    functions = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)]
    return [it for it in functions if "micropython.viper" in map(ast.unparse, it.decorator_list)]


def in_registers(function):
    stores = [it for it in ast.walk(function) if isinstance(it, ast.Name) and isinstance(it.ctx, ast.Store)]
    stores.sort(key=lambda it: (it.lineno, it.col_offset))
    return list(dict.fromkeys([it.arg for it in function.args.args] + [it.id for it in stores]))[:3]


def bare_name(node):
    """A cast makes no copy."""
    match node:
        case ast.Call(ast.Name("int" | "uint"), [inner]) | ast.UnaryOp(ast.UAdd(), inner):
            return bare_name(inner)
        case ast.Name(name):
            return name
    return None


def is_wide(node, wide_names):
    return (
        ast.unparse(node.func) in WIDE_POINTERS
        if isinstance(node, ast.Call)
        else bare_name(node) in wide_names
    )


def wide_pointers(function):
    names = {it.arg for it in function.args.args if it.annotation and it.annotation.id in WIDE_POINTERS}
    assignments = [it for it in ast.walk(function) if isinstance(it, ast.Assign)]
    for assignment in sorted(assignments, key=lambda it: it.lineno):
        for target in assignment.targets:
            values = getattr(assignment.value, "elts", [assignment.value])
            for name, value in zip(getattr(target, "elts", [target]), values, strict=False):
                if isinstance(name, ast.Name) and is_wide(value, names):
                    names.add(name.id)
    return names


def constants(source):
    matches = re.findall(r"^(\w+) = const\((\w+)\)", source, re.MULTILINE)
    return {name: int(value, 0) for name, value in matches if value[0].isdigit()}


def is_far(index, known):
    names = {it.id for it in ast.walk(index) if isinstance(it, ast.Name)}
    return names <= known.keys() and eval(ast.unparse(index), dict(known)) >= 256


def faults(function, known):
    """`known` has the module's constants, or is None if it never runs on Xtensa."""
    registers, wide = in_registers(function), wide_pointers(function)
    for node in ast.walk(function):
        match node:
            case ast.Subscript(pointer, index) if is_wide(pointer, wide) and bare_name(index) in registers:
                yield ast.unparse(node)
            case ast.Subscript(pointer, index, use) if known is not None and is_far(index, known):
                if isinstance(use, ast.Store) or bare_name(pointer) not in registers[:2]:
                    yield ast.unparse(node)
            case ast.UnaryOp(ast.USub() | ast.Invert(), operand) if bare_name(operand) in registers:
                yield ast.unparse(node)


def test_no_viper_function_loses_a_variable():
    sources = {name: source.decode() for name, source in drivers.sources().items()}
    functions = [(name, it) for name, source in sources.items() for it in viper_functions(source)]
    assert len(functions) > 10
    found = [
        (name, it.name, fault)
        for name, it in functions
        for fault in faults(it, None if "/on_rp2/" in name else constants(sources[name]))
    ]
    assert found == []


@pytest.mark.parametrize(
    ("arguments", "body", "found"),
    [
        ("frame: ptr8, pixels, count: int", "words = ptr16(pixels); words[count] = 0", ["words[count]"]),
        ("table: ptr32", "at = 0; return table[int(at)]", ["table[int(at)]"]),
        ("a, b", "at, same = 0, ptr32(a); other = same; other[at] += 1", ["other[at]"]),
        ("a, at: int", "return ptr16(a)[at]", ["ptr16(a)[at]"]),
        ("mask: int", "return mask & -mask | ~mask", ["~mask", "-mask"]),
        ("table: ptr32", "table[FAR + 1] = table[FAR]", ["table[FAR + 1]"]),
        ("a, b, table: ptr32", "return table[FAR] + table[255]", ["table[FAR]"]),
        ("frame: ptr8, at: int", "return frame[at]", []),
        ("words: ptr16, at: int", "return words[at + 0] + (0 - at)", []),
        ("a, b, words: ptr16, at: int", "return words[at] + -at", []),
    ],
)
def test_the_faults_are_found(arguments, body, found):
    (function,) = viper_functions(f"@micropython.viper\ndef loop({arguments}): {body}")
    assert list(faults(function, {"FAR": 256})) == found
