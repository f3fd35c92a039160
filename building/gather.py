"""Gather the kernels into one namespace: each name gets its module's as a prefix, and constants become numbers."""

import ast
import copy
import hashlib
import re
from importlib.util import resolve_name
from pathlib import Path

_VOCABULARY = "pypartsm.core.numerics.kernel"  # its names stay as they are, and prelude.pyx defines them
_MARKED = re.compile(r"^@(kernel|inner)$", re.MULTILINE)
_C_WORDS = {"char", "const", "double", "include", "long", "short", "signed", "sizeof", "unsigned", "void"}

Definition = ast.FunctionDef | ast.ClassDef


def mark(node: ast.AST) -> str | None:
    """``kernel`` or ``inner``, if the node is a definition with that decorator."""
    marks = [ast.unparse(each) for each in getattr(node, "decorator_list", [])]
    return marks[0] if marks in (["kernel"], ["inner"]) else None


def _names(node: ast.AST) -> list[ast.Name]:
    return [each for each in ast.walk(node) if isinstance(each, ast.Name)]


def _joined_name(module: str, name: str) -> str:
    return "_".join([*module.split(".")[1:], name])


class Package:
    """The source files, read as they are needed. ``digests`` lists those that were."""

    def __init__(self, root: Path) -> None:
        self.root, self.digests = root, dict[str, str]()
        self._trees: dict[str, ast.Module] = {}
        self.tree(_VOCABULARY)

    def tree(self, module: str) -> ast.Module:
        if module not in self._trees:
            path = "/".join(module.split(".")[1:]) + ".py"
            content = (self.root / "pypartsm" / path).read_bytes().replace(b"\r\n", b"\n")
            self._trees[module], self.digests[path] = ast.parse(content), hashlib.sha256(content).hexdigest()
        return self._trees[module]

    def definitions(self) -> list[Definition]:
        """Every marked function and class, renamed."""
        found = []
        for path in sorted((self.root / "pypartsm").rglob("*.py")):
            if _MARKED.search(path.read_text("utf-8")):
                module = ".".join(path.relative_to(self.root).with_suffix("").parts)
                for node in filter(mark, self.tree(module).body):
                    found.append(_Renaming(self, module).visit(copy.deepcopy(node)))
                    found[-1].name = _joined_name(module, found[-1].name)
        return found

    def meaning(self, module: str, name: str) -> ast.expr | None:
        """What stands for a name of this module in the joined text. None leaves it as it is."""
        for node in self.tree(module).body:
            if isinstance(node, Definition) and node.name == name:
                if not mark(node):
                    raise SyntaxError(f"A kernel uses {module}.{name}, which lacks @kernel or @inner.")
                return ast.Name(_joined_name(module, name))
            if isinstance(node, ast.Assign) and name in (each.id for each in _names(node.targets[0])):
                return ast.Constant(self._constant(module, node, name))
            if isinstance(node, ast.ImportFrom) and node.level:
                source = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
                for alias in node.names:
                    if (alias.asname or alias.name) == name and source != _VOCABULARY:
                        return self.meaning(source, alias.name)
        return ast.Constant(True) if name == "COMPILED" else None

    def _constant(self, module: str, assignment: ast.Assign, name: str) -> int | float:
        known = {each.id: self.meaning(module, each.id) for each in _names(assignment.value)}
        scope = {each: node.value for each, node in known.items() if isinstance(node, ast.Constant)}
        exec(ast.unparse(assignment), scope)
        if not isinstance(scope[name], int | float):
            raise SyntaxError(f"A kernel uses {module}.{name}, which is no number. Pass it as an argument.")
        return scope[name]


class _Renaming(ast.NodeTransformer):
    """Renames within one definition. A local name changes only if C has reserved it."""

    def __init__(self, package: Package, module: str) -> None:
        self.package, self.module = package, module
        self.local_names: set[str] = set()

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        self.local_names = {each.id for each in _names(node) if isinstance(each.ctx, ast.Store)}
        self.local_names |= {argument.arg for argument in node.args.args}
        for argument in node.args.args:
            argument.arg += "_" * (argument.arg in _C_WORDS)
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        self.local_names = {ast.unparse(each.target) for each in node.body if isinstance(each, ast.AnnAssign)}
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in self.local_names:
            return ast.Name(node.id + "_" * (node.id in _C_WORDS))
        return self.package.meaning(self.module, node.id) or node
