"""Finds the layer on which `backstride draw` put the path of a point."""

import re
from collections.abc import Sequence

from export.shapes import safe_layer_names
from loops.errors import BackstrideError, listed, note

_PREFIX = "PATH_"


def path_layers(
    layers: Sequence[str], point: str | None, mechanism_points: Sequence[str], r12: bool, source: str
) -> list[str]:
    """The layer of the point's path; or else all the layers of paths, of which another's drawing has none."""
    paths = [layer for layer in layers if layer.upper().startswith(_PREFIX)]
    if point is None or not paths:
        return paths
    # Names that come out alike are numbered by the writer: p and P give PATH_p and PATH_P_2.
    name = _name_alone(point, r12)
    family = [layer for layer in paths if re.fullmatch(rf"{re.escape(name)}(_\d+)?", layer, re.I)]
    if not any(layer.casefold() == name.casefold() for layer in family):
        family = []
    own = [layer for layer in family if layer.startswith(name)]
    if len(own) == 1:
        return own
    if own:
        return [_among_namesakes(own, point, mechanism_points, r12, source)]
    others = family or paths
    if len(others) == 1:
        note(f"{source} has no layer {name} for point {point}, so the path on {others[0]} was taken.")
    return others


def _name_alone(point: str, r12: bool) -> str:
    return safe_layer_names([_PREFIX + point], r12)[_PREFIX + point]


def _among_namesakes(layers: Sequence[str], point: str, mechanism_points: Sequence[str], r12: bool, source: str) -> str:
    name = _name_alone(point, r12)
    namesakes = [other for other in mechanism_points if _name_alone(other, r12).casefold() == name.casefold()]
    written_as_it_is = not r12 and name == _PREFIX + point
    if name in layers and (len(namesakes) == 1 or (written_as_it_is and not namesakes)):
        return name
    in_order = safe_layer_names([_PREFIX + other for other in mechanism_points], r12).get(_PREFIX + point)
    if in_order is None or in_order not in layers:
        raise BackstrideError(f"The path of {point} could be on layer {listed(layers, 'or')}. Choose one with --layer.")
    note(
        f"{source}: the layers of {listed(namesakes)} differ only by a number. By the order of `trace`, "
        f"{in_order} was taken for {point}. If they were drawn in another order, give --layer."
    )
    return in_order
