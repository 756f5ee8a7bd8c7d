"""Reads a target path from a file that the page sends."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TypedDict

from backstride.editor.server.background import Background
from backstride.editor.server.naming import safe_name
from backstride.editor.server.worker import Line
from loops.errors import BackstrideError, note

# The page draws the target and sends it back with each search, which takes it at fewer places than this anyway.
_MOST_VERTICES = 2000
_SECONDS = 60


class Uploaded(TypedDict):
    vertices: list[list[float]]
    closed: bool
    notes: list[str]


async def read_target(background: Background, data: bytes, query: Mapping[str, str], units: str) -> Uploaded:
    """The name in the query is never a path. It tells the format, and stands for the file in messages."""
    if not query.get("name"):
        raise BackstrideError("The request needs the file's `name`.")
    try:
        curves = [int(number) for number in query["curve"].split(",")] if query.get("curve") else None
    except ValueError:
        raise BackstrideError("A curve is given by its number, or several with commas between.") from None
    name, layer, stated = safe_name(query["name"], "target"), query.get("layer") or None, query.get("units") or None
    target, notes = await background.run(partial(_read, data, name, units, stated, layer, curves), _SECONDS)
    target["notes"] = notes
    return target


def _read(
    data: bytes, name: str, units: str, stated: str | None, layer: str | None, curves: list[int] | None, line: Line
) -> Uploaded:
    from backstride.synthesis.placement import evenly
    from backstride.targets import reading
    from backstride.targets.polylines import closed_up
    from loops.arrays import as_complex, as_vectors

    Path(name).write_bytes(data)
    # The page has one field to pick among several paths: a drawing's layer, or a table's point.
    layer, point = (layer, None) if name.lower().endswith(".dxf") else (None, layer)
    target = reading.target(name, units=units, target_units=stated, point=point, layer=layer, curve=curves)
    if target.angles is not None:
        note(f"The crank angles in {name} are not used here.")
    vertices = target.points
    if len(vertices) > _MOST_VERTICES:
        note(f"{name} has {len(vertices):,} points, and is taken at {_MOST_VERTICES:,} places along it.")
        vertices = as_vectors(evenly(as_complex(closed_up(vertices) if target.closed else vertices), _MOST_VERTICES))
    return {"vertices": vertices.tolist(), "closed": bool(target.closed), "notes": []}
