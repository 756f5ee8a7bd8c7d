"""What editors, type checkers and `help` see of the public names."""

import ast
import importlib
import inspect
import pydoc
import re

import pytest

import backstride
from tests.backstride.test_imports import PACKAGES
from tests.builders import ROOT
from tests.test_public_surface import hints_of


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


def public_functions():
    """The public functions, and the methods that this package gives the public classes and the results."""
    values = [getattr(module, name) for module in (backstride, backstride.testing) for name in module.__all__]
    functions = [value for value in values if inspect.isfunction(value)]
    kinds = [*values, *(hints_of(function)["return"] for function in functions)]
    for kind in dict.fromkeys(kinds):
        if inspect.isclass(kind) and kind.__module__.startswith("backstride."):
            functions += [value for name, value in vars(kind).items() if inspect.isfunction(value) and name[0] != "_"]
    return functions


@pytest.mark.parametrize("function", public_functions(), ids=lambda function: function.__qualname__)
def test_help_gives_types_by_their_short_names_and_they_still_resolve(function):
    heading = pydoc.plaintext.document(function).partition(inspect.getdoc(function).splitlines()[0])[0]
    assert re.findall(r"\b(?:numpy|typing|collections|os|backstride|inverse|loops)\.\w+", heading) == []
    parameters = inspect.signature(function).parameters
    assert hints_of(function).keys() == {*parameters, "return"} - {"self"}
