"""The rules of the layout that the import check cannot see."""

import ast
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
TREES = {
    path.relative_to(ROOT): ast.parse(path.read_text("utf-8")) for path in (ROOT / "pypartsm").rglob("*.py")
}
# Names that other libraries begin with an underscore, and document.
LIBRARIES = {"_asdict", "_replace", "_fields", "_exit", "_getframe", "_meta", "_tags", "_get_varnames"}


def is_private(name):
    return name.startswith("_") and not name.endswith("_") and name not in LIBRARIES


def defined_names(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.id if isinstance(node, ast.Name) else node.attr


def trespasses(trees):
    """The uses of private names that their own folder does not define."""
    known = defaultdict(set)
    for path, tree in trees.items():
        known[path.parent] |= {*defined_names(tree), path.stem}
    for path, tree in trees.items():
        for node in ast.walk(tree):
            names = [node.attr] if isinstance(node, ast.Attribute) else []
            names += [alias.name for alias in node.names] if isinstance(node, ast.ImportFrom) else []
            yield from (
                f"{path}: {name}" for name in names if is_private(name) and name not in known[path.parent]
            )


def test_no_file_uses_a_private_name_of_another_folder():
    assert list(trespasses(TREES)) == []


@pytest.mark.parametrize("use", ["fit._design", "from ..a.x import _design"])
def test_a_trespass_is_noticed(use):
    trees = {
        Path("a/x.py"): ast.parse("_design = 1"),
        Path("a/y.py"): ast.parse(use),
        Path("b/z.py"): ast.parse(use),
    }
    assert list(trespasses(trees)) == [f"{Path('b/z.py')}: _design"]


def test_no_modules_import_one_another_in_a_circle():
    """Imports inside functions, and those for annotations, count too."""
    modules = {".".join(path.with_suffix("").parts).removesuffix(".__init__"): path for path in TREES}
    graph = defaultdict(set)
    for module, path in modules.items():
        for node in ast.walk(TREES[path]):
            if isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), ".".join(path.parent.parts))
                graph[module] |= {
                    name if (name := f"{source}.{a.name}") in modules else source for a in node.names
                }
    assert len(graph) > 100
    TopologicalSorter(graph).prepare()  # raises, and names the circle


def test_the_tests_mirror_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert {folder for folder in folders if not (ROOT / "pypartsm" / folder).is_dir()} == {Path("released")}
