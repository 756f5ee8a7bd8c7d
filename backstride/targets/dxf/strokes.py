"""The strokes that a CAD program shows in model space, with blocks put in their places.

ezdxf's `recursive_decompose` is not used: it keeps neither a block's layer nor its visibility, takes dimensions
apart into lines, and has no limit.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from ezdxf.document import Drawing as Document
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.insert import Insert
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.xclip import XClip

from backstride.targets import polylines
from backstride.targets.dxf.document import DAMAGE
from backstride.targets.dxf.flattening import flattened
from backstride.targets.polylines import Vertices
from loops import limits
from loops.errors import BackstrideError, note

# A few lines of nested blocks can stand for billions of strokes. These limits are far above any path.
MOST_PLACED = 20_000
MOST_VERTICES = 5_000_000
DEEPEST_BLOCKS = 50

_CONSTRUCTION_LAYER = re.compile(r"defpoints|.*(?:construction|konstruktion|cent(?:er|re)[ _-]?(?:line|mark)).*", re.I)
_BROKEN_LINETYPE = re.compile("dash|dot|center|centre|hidden|phantom|divide", re.I)


@dataclass(frozen=True, eq=False)
class Stroke:
    """Within a block, layer 0 and the line type BYBLOCK stand for those of the block's INSERT."""

    vertices: Vertices
    layer: str
    linetype: str


class ModelSpace:
    """`asked_for` is a layer that is to be read even if it is frozen or off."""

    def __init__(self, document: Document, source: str, asked_for: str | None) -> None:
        self._document, self._source = document, source
        self._layers = {_key(layer.dxf.name): layer for layer in document.layers}
        self._asked_for = _key(asked_for or "")
        self._blocks: dict[str, list[Stroke]] = {}
        self._placed = self._vertices = 0
        self.hidden_layers: set[str] = set()

    def strokes(self) -> list[Stroke]:
        return [stroke for stroke in self._drawn_by(self._document.modelspace(), ()) if self._shows(stroke.layer)]

    def is_construction(self, stroke: Stroke) -> bool:
        """Whether the stroke is dashed, or on a layer that is named for construction lines."""
        name, layer = stroke.linetype, self._layers.get(_key(stroke.layer))
        if name.upper() == "BYLAYER" and layer is not None:
            name = layer.dxf.linetype
        if _CONSTRUCTION_LAYER.fullmatch(stroke.layer) or _BROKEN_LINETYPE.search(name):
            return True
        linetypes = self._document.linetypes
        return name in linetypes and len(linetypes.get(name).simplified_line_pattern()) > 1

    def _shows(self, name: str, is_insert: bool = False) -> bool:
        """A layer that is off hides only what is on it. One that is frozen hides the whole of a block."""
        layer = self._layers.get(_key(name))
        if layer is None or _key(name) == self._asked_for:
            return True
        if layer.is_frozen() or (layer.is_off() and not is_insert):
            self.hidden_layers.add(name)
            return False
        return True

    def _drawn_by(self, entities: Iterable[DXFEntity], within: tuple[str, ...]) -> Iterator[Stroke]:
        for entity in entities:
            if not entity.dxf.is_supported("invisible") or entity.dxf.invisible:
                continue
            layer = decode_dxf_unicode(entity.dxf.layer)
            inherits = bool(within) and layer == "0"
            if not inherits and not self._shows(layer, isinstance(entity, Insert)):
                continue
            if isinstance(entity, Insert):
                yield from self._inserted(entity, layer, within)
            elif (vertices := _checked_vertices(entity, layer)) is not None:
                self._count(0, len(vertices))
                yield Stroke(vertices, layer, entity.dxf.linetype)

    def _inserted(self, insert: Insert, layer: str, within: tuple[str, ...]) -> Iterator[Stroke]:
        if not (strokes := self._block(insert, within)):
            return
        if XClip(insert).has_clipping_path:
            note(f"{self._source}: block {insert.dxf.name} is clipped, but was read whole.")
        copies = insert.dxf.row_count * insert.dxf.column_count if insert.mcount > 1 else 1
        self._count(copies * len(strokes), copies * sum(len(stroke.vertices) for stroke in strokes))
        for copy in insert.multi_insert() if copies > 1 else [insert]:
            matrix = np.array(list(copy.matrix44().rows()))
            for stroke in strokes:
                yield Stroke(
                    _in_range(stroke.vertices @ matrix[:3, :3] + matrix[3, :3], insert, layer),
                    layer if stroke.layer == "0" else stroke.layer,
                    insert.dxf.linetype if stroke.linetype.upper() == "BYBLOCK" else stroke.linetype,
                )

    def _block(self, insert: Insert, within: tuple[str, ...]) -> list[Stroke]:
        name, block = insert.dxf.name, insert.block()
        if name in within:
            raise BackstrideError(f"Block {name} holds itself. Repair the drawing in the CAD program.")
        if len(within) >= DEEPEST_BLOCKS:
            raise BackstrideError(f"Its blocks are nested past the limit of {DEEPEST_BLOCKS}. Explode them.")
        if block is None or (block.block is not None and block.block.is_xref and not len(block)):
            note(f"{self._source}: block {name} is in another file, and was left out.")
            return []
        if name not in self._blocks:
            self._blocks[name] = list(self._drawn_by(block, (*within, name)))
        return self._blocks[name]

    def _count(self, placed: int, vertices: int) -> None:
        self._placed += placed
        self._vertices += vertices
        advice = "Save the path in a drawing of its own, or freeze the other layers."
        if self._placed > MOST_PLACED:
            raise BackstrideError(f"Its blocks place more than the limit of {MOST_PLACED:,} curves. {advice}")
        if self._vertices > MOST_VERTICES:
            raise BackstrideError(f"Its curves need more than the limit of {MOST_VERTICES:,} vertices. {advice}")


def _key(layer: str) -> str:
    return decode_dxf_unicode(layer).casefold()


def _checked_vertices(entity: DXFEntity, layer: str) -> Vertices | None:
    try:
        with np.errstate(all="ignore"):
            vertices = flattened(entity)
    except DAMAGE:
        raise BackstrideError(f"A {entity.dxftype()} on layer {layer} is damaged. Draw it again.") from None
    if vertices is None or len(vertices) < 2:
        return None
    return vertices if polylines.extent(_in_range(vertices, entity, layer)) else None


def _in_range(vertices: Vertices, entity: DXFEntity, layer: str) -> Vertices:
    if not abs(vertices).max() <= limits.MAGNITUDE:
        raise BackstrideError(
            f"The coordinates of a {entity.dxftype()} on layer {layer} must be finite and within ±{limits.MAGNITUDE:g}."
        )
    return vertices
