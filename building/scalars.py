"""Find which local names of a kernel hold a bool, an int or a float.

Cython's own inference gives up on sums and flags, and a name that it leaves a Python object is slow or needs the GIL.
"""

import ast
from collections.abc import Iterable, Iterator

from .gather import Definition

SCALARS = ("bool", "int", "float")  # each holds those before it
ARRAYS = {  # the type of an entry, and the number of axes
    "Vector": ("float", 1),
    "Matrix": ("float", 2),
    "Cube": ("float", 3),
    "Integers": ("int", 1),
    "IntegerMatrix": ("int", 2),
    "Flags": ("bool", 1),
}
_RESULTS = {
    "len": "int",
    "int": "int",
    "bool": "bool",
    "isnan": "bool",
    "isfinite": "bool",
    "local_array": "Vector",
}
_RESULTS |= dict.fromkeys(("float", "exp", "floor", "lgamma", "log", "sqrt", "tanh"), "float")

Kind = str | None  # the text of an annotation, or None where it is not known


def _widest(kinds: Iterable[Kind]) -> Kind:
    kinds = list(kinds)
    return max(kinds, key=SCALARS.index) if set(kinds) <= set(SCALARS) else None


class _Scope:
    def __init__(
        self, function: ast.FunctionDef, owner: str | None, definitions: dict[str, Definition]
    ) -> None:
        self.definitions = definitions
        self.kinds: dict[str, Kind] = {"INF": "float", "NAN": "float", "self": owner}
        self.kinds |= {
            each.arg: ast.unparse(each.annotation) for each in function.args.args if each.annotation
        }
        annotated = [each for each in ast.walk(function) if isinstance(each, ast.AnnAssign)]
        self.kinds |= {ast.unparse(each.target): ast.unparse(each.annotation) for each in annotated}

    def member(self, node: ast.Attribute) -> Kind:
        """The type of a field, or of what a method returns."""
        owner = self.definitions.get(self.kind(node.value) or "")
        for each in owner.body if owner else []:
            if isinstance(each, ast.AnnAssign) and ast.unparse(each.target) == node.attr:
                return ast.unparse(each.annotation)
            if isinstance(each, ast.FunctionDef) and each.name == node.attr:
                return ast.unparse(each.returns)
        return None

    def entry(self, array: ast.expr, index: ast.expr) -> Kind:
        entry, axes = ARRAYS.get((self.kind(array) or "").removeprefix("Mutable"), (None, 0))
        indices = index.elts if isinstance(index, ast.Tuple) else [index]
        if any(isinstance(each, ast.Slice) for each in indices):
            return self.kind(array) if axes == 1 else None
        left = axes - len(indices)
        return (
            next((name for name, shape in ARRAYS.items() if shape == (entry, left)), None) if left else entry
        )

    def kind(self, node: ast.expr) -> Kind:
        match node:
            case ast.Constant(value):
                return type(value).__name__
            case ast.Name(name):
                return self.kinds.get(name)
            case (ast.Attribute() as member) | ast.Call(ast.Attribute() as member):
                return self.member(member)
            case ast.Subscript(ast.Attribute(attr="shape")):
                return "int"
            case ast.Subscript(array, index):
                return self.entry(array, index)
            case ast.Compare() | ast.UnaryOp(ast.Not()):
                return "bool"
            case ast.UnaryOp(_, operand):
                return self.kind(operand)
            case ast.BinOp(left, operator, right):
                return _widest(
                    [self.kind(left), self.kind(right), "float" if isinstance(operator, ast.Div) else "int"]
                )
            case ast.IfExp(_, body, orelse):
                return _widest([self.kind(body), self.kind(orelse)])
            case ast.BoolOp(_, values) | ast.Call(ast.Name("abs" | "min" | "max"), values):
                return _widest(map(self.kind, values))
            case ast.Call(ast.Name(name)) if name in self.definitions:
                called = self.definitions[name]
                return name if isinstance(called, ast.ClassDef) else ast.unparse(called.returns)
            case ast.Call(ast.Name(name)):
                return _RESULTS.get(name)
        return None

    def assigned(self, target: ast.expr, value: ast.expr) -> Iterator[tuple[ast.expr, Kind]]:
        if not isinstance(target, ast.Tuple):
            yield target, self.kind(value)
        elif isinstance(value, ast.Tuple):
            for pair in zip(target.elts, value.elts, strict=True):
                yield from self.assigned(*pair)
        elif (kind := self.kind(value) or "").startswith("tuple["):
            yield from zip(
                target.elts, kind.removeprefix("tuple[").removesuffix("]").split(", "), strict=True
            )

    def assignments(self, function: ast.FunctionDef) -> Iterator[tuple[ast.expr, Kind]]:
        for node in ast.walk(function):
            match node:
                case ast.Assign(targets, value):
                    for target in targets:
                        yield from self.assigned(target, value)
                case ast.AugAssign(target, operator, value):
                    yield target, self.kind(ast.BinOp(target, operator, value))
                case ast.For(target, ast.Call(ast.Name("range"))):
                    yield target, "int"


def scalar_locals(
    function: ast.FunctionDef, owner: str | None, definitions: dict[str, Definition]
) -> dict[str, str]:
    """The type of each such name that has no annotation. ``owner`` is the class of a method."""
    scope, before = _Scope(function, owner, definitions), None
    given = set(scope.kinds)
    while scope.kinds != before:
        before = dict(scope.kinds)
        for target, kind in scope.assignments(function):
            if isinstance(target, ast.Name) and target.id not in given and kind:
                known = scope.kinds.get(target.id, kind)
                scope.kinds[target.id] = _widest([known, kind]) or known
    return {name: kind for name, kind in scope.kinds.items() if name not in given and kind in SCALARS}
