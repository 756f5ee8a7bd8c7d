"""Imports run one way between modules too, counting those in functions, in stubs and for the type checker."""

import ast
import graphlib

import pytest

from tests.builders import ROOT

PACKAGES = ("backstride", "export", "inverse", "loops")


def module_name(path):
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


def imported_by(path, source, modules):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import, which this test cannot follow"
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in modules else node.module


def import_graph(root):
    """Each module of the packages, and those of them that it imports."""
    files = [file for package in PACKAGES for file in (root / package).rglob("*") if file.suffix in (".py", ".pyi")]
    paths = [file.relative_to(root) for file in files]
    graph = {module_name(path): set() for path in paths}
    for path in paths:
        imported = imported_by(path, (root / path).read_text(encoding="utf-8"), graph)
        graph[module_name(path)].update(name for name in imported if name in graph)
    return graph


def cycle_in(graph):
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return []


def test_no_modules_import_each_other_in_a_circle():
    graph = import_graph(ROOT)
    assert "backstride.solving" in graph["backstride.analysis"]
    assert cycle_in(graph) == []


@pytest.mark.parametrize("statement", ["import loops.a", "from loops import a", "from loops.a import name"])
def test_a_circle_through_a_function_is_seen(statement, tmp_path):
    (tmp_path / "loops").mkdir()
    (tmp_path / "loops/a.py").write_text("import loops.b")
    (tmp_path / "loops/b.py").write_text(f"def late():\n    {statement}")
    assert set(cycle_in(import_graph(tmp_path))) == {"loops.a", "loops.b"}
