"""The public surface is a promise. To add to it, add to public-surface.txt; a line may only gain optional arguments."""

import dataclasses
import inspect
import typing

from hypothesis.strategies import SearchStrategy

import backstride
from tests.builders import DATA
from tests.test_docs import command_options


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters if p.name != "self"]))


def hints_of(function):
    """Hypothesis is optional, so the modules that name its type do not import it."""
    return typing.get_type_hints(function, localns={"SearchStrategy": SearchStrategy})


def members(kind, seen):
    """A class's public fields and methods, and those of the classes that its fields hold."""
    if kind in seen:
        return
    seen.add(kind)
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = [base for base in kind.__mro__ if base.__module__.split(".")[0] in ("backstride", "inverse", "loops")]
    for name in dict.fromkeys(
        [*fields, *(name for base in own for name in (*vars(base), *inspect.get_annotations(base)))]
    ):
        if not name.startswith("_"):
            member = getattr(kind, name, None)
            yield f"{kind.__name__}.{name}{signature(member) if inspect.isfunction(member) else ''}"
    public = [hint for name, hint in typing.get_type_hints(kind).items() if not name.startswith("_")]
    for hint in [*public, *getattr(kind, "__orig_bases__", ())]:
        yield from held_by(hint, seen)


def held_by(hint, seen):
    if inspect.isclass(hint) and hint.__module__.split(".")[0] in ("backstride", "inverse", "loops"):
        if hint.__name__ != "Solver":
            yield from members(hint, seen)
    for argument in typing.get_args(hint):
        yield from held_by(argument, seen)


def surface():
    seen = set()
    for module in (backstride, backstride.testing):
        for name in module.__all__:
            value = getattr(module, name)
            built_by_users = inspect.isfunction(value) or dataclasses.is_dataclass(value)
            yield f"{module.__name__}.{name}{signature(value) if built_by_users else ''}"
            yield from held_by(hints_of(value)["return"] if inspect.isfunction(value) else value, seen)
    for words, options in command_options():
        yield from (f"$ {f'backstride {words}'.strip()} {option}" for option in options)


def test_the_public_surface_is_exactly_what_is_pinned():
    assert sorted(set(surface())) == (DATA / "public-surface.txt").read_text().splitlines()
