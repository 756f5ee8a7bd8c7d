"""Chooses the one curve of a drawing that is the target, or lists those to choose from."""

from collections import Counter
from collections.abc import Sequence
from numbers import Integral

import numpy as np
from ezdxf.document import Drawing as Document
from ezdxf.lldxf.const import DXF12

from backstride.targets.dxf.document import open_document
from backstride.targets.dxf.joining import Curve, joined
from backstride.targets.dxf.layers import path_layers
from backstride.targets.dxf.strokes import ModelSpace, Stroke
from backstride.targets.polylines import Vertices
from backstride.targets.units import Unit
from loops.errors import BackstrideError, counted, listed, note, suggestion
from loops.files.storage import PathLike

_MOST_LISTED = 40
# Trimming leaves specks. One under this share of the largest curve's size is passed over with a note,
_SPECK = 1e-3
# and one under this share is no more than rounding.
_DUST = 1e-6


def read_drawing(
    path: PathLike,
    layer: str | None,
    curve: int | Sequence[int] | None,
    point: str | None,
    mechanism_points: Sequence[str],
) -> tuple[Curve, Unit | None]:
    """The curve in the drawing's coordinates, and the unit that the drawing states."""
    document, unit = open_document(path)
    space = ModelSpace(document, str(path), asked_for=layer)
    strokes = space.strokes()
    if not strokes:
        raise BackstrideError(_why_empty(document, space))
    layers = list(dict.fromkeys(stroke.layer for stroke in strokes))
    if layer:
        wanted = [name for name in layers if name.casefold() == layer.casefold()]
        if not wanted:
            raise BackstrideError(f"It has no curve on layer '{layer}'. {suggestion(layer, layers)}")
    else:
        r12 = (document.loaded_dxfversion or document.dxfversion) <= DXF12
        wanted = path_layers(layers, point, mechanism_points, r12, str(path)) or layers
    drawn, construction = _curves([stroke for stroke in strokes if stroke.layer in wanted], space)
    if curve is not None:
        return _numbered(curve, drawn, construction), unit
    candidates = drawn or construction
    if len(candidates) > 1:
        raise BackstrideError(
            f"It holds {len(drawn) + len(construction):,} separate curves. Choose one with --curve or --layer."
            + _listing(drawn, construction)
        )
    if drawn and construction:
        note(
            f"{path}: left out {counted(len(construction), 'curve')}, as dashed, tiny or on a layer for construction "
            "lines. To take such a curve, give --curve 2 or higher."
        )
    return candidates[0], unit


def _curves(strokes: Sequence[Stroke], space: ModelSpace) -> tuple[list[Curve], list[Curve]]:
    """The curves in full lines, and those that are construction lines or specks."""
    styles = {(stroke.layer, stroke.linetype): stroke for stroke in strokes}
    is_construction = {style: space.is_construction(stroke) for style, stroke in styles.items()}
    drawn: list[Curve] = []
    construction: list[Curve] = []
    for stroke in strokes:
        kind = construction if is_construction[stroke.layer, stroke.linetype] else drawn
        kind.append(Curve(stroke.vertices, (stroke.layer,)))
    drawn = joined(drawn)
    size = max((curve.size for curve in drawn), default=0.0)
    specks = [curve for curve in drawn if _DUST * size < curve.size <= _SPECK * size]
    return [curve for curve in drawn if curve.size > _SPECK * size], joined(construction) + specks


def _numbered(choice: int | Sequence[int], drawn: Sequence[Curve], construction: Sequence[Curve]) -> Curve:
    curves = [*drawn, *construction]
    numbers = list(choice) if isinstance(choice, Sequence) else [choice]
    for number in numbers or [0]:
        if not isinstance(number, Integral) or not 1 <= number <= len(curves):
            raise BackstrideError(
                f"There is no curve {number!r}: it holds {counted(len(curves), 'curve')}."
                + _listing(drawn, construction)
            )
    found = joined([curves[number - 1] for number in numbers])
    if len(found) > 1:
        raise BackstrideError(f"Curves {listed(map(str, numbers))} do not join end to end into one.")
    return found[0]


def _listing(drawn: Sequence[Curve], construction: Sequence[Curve]) -> str:
    curves = [*drawn, *construction]
    lines = [" In the drawing's own units:"]
    for number, curve in enumerate(curves[:_MOST_LISTED], 1):
        kind = "closed" if curve.closed else "open"
        if number > len(drawn):
            kind += " (construction)"
        start, end = (_place(curve, curve.vertices[index]) for index in (0, -1))
        width, height, depth = _rounded(curve, np.ptp(curve.vertices, axis=0))
        size = f"{width} by {height}" if depth == "0" else f"{width} by {height} by {depth}"
        where = f"through {start}" if curve.closed else f"from {start} to {end}"
        lines.append(f"  {number}: {kind}, {size}, {curve.length:.6g} long, {where}, on layer {listed(curve.layers)}")
    if len(curves) > _MOST_LISTED:
        lines.append(f"  and {len(curves) - _MOST_LISTED:,} more")
    return "\n".join(lines)


def _rounded(curve: Curve, values: Vertices) -> list[str]:
    decimals = 5 - int(np.floor(np.log10(curve.size)))
    return [f"{value:.6g}" for value in values.round(decimals) + 0.0]


def _place(curve: Curve, vertex: Vertices) -> str:
    x, y, z = _rounded(curve, vertex)
    return f"({x}, {y})" if z == "0" else f"({x}, {y}, {z})"


def _why_empty(document: Document, space: ModelSpace) -> str:
    start = "It holds no curve to take as the target."
    if space.hidden_layers:
        return f"{start} These layers are frozen or off: {listed(sorted(space.hidden_layers))}. --layer reads one."
    kinds = Counter(entity.dxftype() for entity in document.modelspace())
    if not kinds:
        return f"{start} Its model space is empty, and paper space is not read."
    held = listed(f"{count} {kind}" for kind, count in kinds.most_common())
    return f"{start} Its model space has only {held}. Draw the path as visible lines, arcs, polylines or splines."
