"""What editors, type checkers and `help` see of the public names."""

import ast
import importlib

import backstride
from tests.backstride.test_imports import PACKAGES
from tests.builders import ROOT


def stub_imports():
    stub = ast.parse((ROOT / "backstride/__init__.pyi").read_text(encoding="utf-8"))
    return [(node.module, alias) for node in stub.body if isinstance(node, ast.ImportFrom) for alias in node.names]


def test_the_stub_exports_the_names_that_load_lazily():
    # A stub exports only what it imports "as" the same name.
    assert sorted(alias.asname for _, alias in stub_imports()) == dir(backstride)
    for module, alias in stub_imports():
        assert getattr(backstride, alias.asname) is getattr(importlib.import_module(module), alias.name)


def test_every_package_is_marked_as_typed():
    """Without the mark, a user's type checker takes the base classes of Mechanism and Motion for Any."""
    assert [package for package in PACKAGES if not (ROOT / package / "py.typed").exists()] == []


def test_a_motion_holds_the_public_mechanism_that_its_type_promises():
    leg = backstride.example("jansen")
    assert backstride.solve(leg, steps=4)[1:].mechanism is leg
