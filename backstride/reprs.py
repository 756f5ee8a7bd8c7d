"""A result in a line or a few, for the prompt and the debugger."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass

import numpy as np

from loops.errors import counted

# A field that would take more characters than this is given by its size or its kind alone.
_LONGEST_FIELD = 72


def short_repr(result: object) -> str:
    """A dataclass as usual, but with six digits of a number, the shape of an array, and the size of what is long."""
    assert is_dataclass(result)
    shown = (f"{field.name}={_field_text(getattr(result, field.name))}" for field in fields(result) if field.repr)
    return f"{type(result).__name__}({', '.join(shown)})"


def _field_text(value: object) -> str:
    text = _text(value)
    if len(text) <= _LONGEST_FIELD or isinstance(value, str):
        return text
    if isinstance(value, Mapping | tuple):
        return f"<{counted(len(value), 'item')}>"
    return f"<{type(value).__name__}>"


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(float(f"{value:.6g}"))
    if isinstance(value, np.ndarray):
        return f"<array {value.shape}>"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple):
        items = ", ".join(map(_text, value))
        return f"({items},)" if len(value) == 1 else f"({items})"
    return repr(value)
