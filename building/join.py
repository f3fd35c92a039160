"""Join the package's kernels into the text of one Cython module.

Kernels are plain annotated Python (see ``pypartsm/core/numerics/kernel.py``), and here get Cython's types and
decorators. One module lets the C compiler inline one file's functions in another's, and has Cython's support code once.
"""

import ast
import re
from pathlib import Path

from .gather import Definition, Package, mark
from .scalars import ARRAYS, scalar_locals

_ENTRIES = {
    "float": ("double", "float64"),
    "int": ("longlong", "int64"),
    "bool": ("uchar", "bool_"),
}  # C, NumPy
_C_TYPES = {
    "int": "cython.Py_ssize_t",
    "float": "cython.double",
    "bool": "cython.bint",
    "None": "cython.void",
}
for _name, (_entry, _axes) in ARRAYS.items():
    _layout = f"[{':, ' * (_axes - 1)}::1]"
    _C_TYPES[_name] = f"cython.const[cython.{_ENTRIES[_entry][0]}]{_layout}"
    _C_TYPES[f"Mutable{_name}"] = f"cython.{_ENTRIES[_entry][0]}{_layout}"
_C_FUNCTION = ("cython.cfunc", "cython.inline", "cython.nogil", "cython.exceptval(check=False)")
_C_CLASS = ("cython.final", "cython.internal", "cython.no_gc", "cython.cclass")


def _expression(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def _statement(text: str) -> ast.stmt:
    return ast.parse(text).body[0]


def _c_type(annotation: ast.expr) -> ast.expr:
    """``tuple[float, int]`` is a C tuple as it stands, and an ``@inner`` class a C class."""
    return _expression(re.sub(r"\w+", lambda word: _C_TYPES.get(word[0], word[0]), ast.unparse(annotation)))


def _converted(argument: ast.arg) -> ast.stmt:
    """An array that is only read may come in any layout and type. This renames the argument."""
    name, kind = argument.arg, ast.unparse(argument.annotation)
    argument.arg, argument.annotation = f"given_{name}", None
    value = f"np.ascontiguousarray(given_{name}, np.{_ENTRIES[ARRAYS[kind][0]][1]})"
    return _statement(f"{name}: {_C_TYPES[kind]} = {value}")


class _ToCython(ast.NodeTransformer):
    """Rewrites one definition. It looks up the types of others in ``definitions``, which stay as they are."""

    def __init__(self, definitions: dict[str, Definition]) -> None:
        self.definitions, self.owner = definitions, None

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        node.decorator_list, self.owner = [*map(_expression, _C_CLASS)], node.name
        return self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        scalars = scalar_locals(node, self.owner, self.definitions)
        head = [_statement(f"{name}: {_C_TYPES[kind]}") for name, kind in scalars.items()]
        for argument in node.args.args:
            if mark(node) == "kernel" and ast.unparse(argument.annotation) in ARRAYS:
                head.append(_converted(argument))
            elif argument.annotation:
                argument.annotation = _c_type(argument.annotation)
        node.body = [*head, *map(self.visit, node.body[bool(ast.get_docstring(node)) :])]
        with_gil = mark(node) == "kernel" or node.name == "__init__"
        node.returns = None if with_gil else _c_type(node.returns)
        node.decorator_list = [] if with_gil else [*map(_expression, _C_FUNCTION)]
        node.name = "__cinit__" if node.name == "__init__" else node.name  # which cannot be skipped
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        node.annotation = _c_type(node.annotation)
        return self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        match node:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("local_array"), [ast.Constant(size)])):
                return _statement(f"{name}: cython.double[{size}]")
        return self.generic_visit(node)

    def visit_withitem(self, node: ast.withitem) -> ast.AST:
        return ast.withitem(_expression("cython.nogil")) if ast.unparse(node) == "nogil()" else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """``int`` and ``float`` are casts, and ``abs`` needs no GIL."""
        self.generic_visit(node)
        if (name := ast.unparse(node.func)) in ("int", "float"):
            return ast.Call(_expression("cython.cast"), [_expression(_C_TYPES[name]), *node.args], [])
        return ast.Call(ast.Name("magnitude"), node.args, []) if name == "abs" else node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        """Division keeps Python's meaning."""
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            node.left = ast.BinOp(ast.Constant(1.0), ast.Mult(), node.left)
        if function := {ast.Mod: "modulo", ast.FloorDiv: "floor_divide"}.get(type(node.op)):
            return ast.Call(ast.Name(function), [node.left, node.right], [])
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        if isinstance(node.op, ast.Mod | ast.FloorDiv):
            raise SyntaxError(f"In a kernel, write out `{ast.unparse(node)}` with a plain =.")
        return self.generic_visit(node)


def joined_source(root: Path) -> str:
    """The Cython module. ``SOURCES`` in it has the digest of each file that it was made from."""
    package = Package(root)
    definitions = {node.name: node for node in package.definitions()}
    parts = [Path(__file__).with_name("prelude.pyx").read_text("utf-8")]
    for node in package.definitions():
        parts.append(ast.unparse(ast.fix_missing_locations(_ToCython(definitions).visit(node))))
    return "\n\n\n".join([*parts, f"SOURCES = {package.digests!r}\n"])
