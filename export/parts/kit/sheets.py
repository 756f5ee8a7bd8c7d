"""A kit's parts nested on sheets: as drawings to cut, and as solids laid out to print."""

from dataclasses import dataclass, replace

import numpy as np

from export.parts.cutting import Piece
from export.parts.kit.assembly import Assembly
from export.parts.kit.contents import Placed
from export.parts.kit.engraving import engraving
from export.parts.kit.nesting import Berth, area_of, free_sheet, nest
from export.parts.kit.sizes import Sizes
from export.shapes import Drawing, corners
from loops.errors import figure

# The waste between two parts, beside the kerf, is no more than these shares of the thickness and of the width.
_OF_THICKNESS, _OF_WIDTH = 0.5, 0.4


@dataclass(frozen=True, eq=False)
class Nesting:
    """Each copy's place. `size` is None for one sheet that is as large as the parts need."""

    assembly: Assembly
    size: complex | None
    berths: dict[Placed, Berth]

    @property
    def count(self) -> int:
        return max(berth.sheet for berth in self.berths.values()) + 1

    def on(self, sheet: int) -> dict[Placed, Berth]:
        return {copy: berth for copy, berth in self.berths.items() if berth.sheet == sheet}

    def extent(self, sheet: int) -> complex:
        """The sheet's size, or else that of what the parts cover, with a margin."""
        if self.size:
            return self.size
        patterns = [self.assembly.patterns[copy.part].moved(berth.pose) for copy, berth in self.on(sheet).items()]
        _, high = corners(np.concatenate([pattern.centres + pattern.radius * (1 + 1j) for pattern in patterns]))
        return high + _spacing(self.assembly.sizes) * (1 + 1j)

    def share_used(self, sheet: int) -> float:
        """Of its area, within the parts' outlines."""
        extent = self.extent(sheet)
        return sum(area_of(self.assembly.patterns[copy.part]) for copy in self.on(sheet)) / (extent.real * extent.imag)


def _spacing(sizes: Sizes) -> float:
    return float(figure(min(_OF_THICKNESS * sizes.thickness, _OF_WIDTH * sizes.stock.width) + sizes.stock.kerf))


def nesting_of(assembly: Assembly, size: complex | None, with_pins: bool = False) -> Nesting:
    """Pins stand on end in what room is left, so the flat parts lie the same with them or without."""
    patterns, spacing = assembly.patterns, _spacing(assembly.sizes)
    ranked = sorted(patterns, key=lambda part: (part.role == "pin", -area_of(patterns[part])))
    rank = {part: index for index, part in enumerate(ranked)}
    every = sorted(assembly.kit.placed, key=lambda copy: rank[copy.part])
    sheet = size or free_sheet([patterns[copy.part] for copy in every], spacing)
    copies = [copy for copy in every if with_pins or copy.part.role != "pin"]
    names = {pattern: part.name for part, pattern in patterns.items()}
    return Nesting(
        assembly, size, dict(zip(copies, nest([patterns[copy.part] for copy in copies], names, sheet, spacing)))
    )


def laid_flat(nesting: Nesting, sheet: int) -> list[Placed]:
    """Every copy face up."""
    return [
        Placed(copy.name, copy.part, 0.0, np.array([berth.pose.turn]), np.array([berth.pose.shift]))
        for copy, berth in nesting.on(sheet).items()
    ]


def sheet_drawings(nesting: Nesting) -> list[Drawing]:
    """Cuts are moved half the kerf into the waste. A sheet's edge is not drawn, as a cutter would follow it."""
    assembly, sizes, kerf = nesting.assembly, nesting.assembly.sizes, nesting.assembly.sizes.stock.kerf
    engraved = {part: engraving(part, pattern, sizes.stock.width) for part, pattern in assembly.patterns.items()}
    drawings = []
    for sheet in range(nesting.count):
        shapes: list[Piece] = []
        for copy, berth in nesting.on(sheet).items():
            pattern, layer = assembly.patterns[copy.part].moved(berth.pose), f"PART_{copy.part.name}"
            shapes += pattern.openings(layer, sizes.running_fit - kerf, sizes.tight_fit - kerf)
            shapes.append(pattern.outline(layer, kerf))
            angle = float(np.degrees(np.angle(berth.pose.turn)))
            shapes += [replace(text, centre=berth.pose(text.centre), angle=angle) for text in engraved[copy.part]]
        extent = nesting.extent(sheet)
        title = assembly.name if nesting.count == 1 else f"{assembly.name} ({sheet + 1} of {nesting.count})".strip()
        module = min(max(extent.real, extent.imag) / 150, sizes.stock.width / 4)
        drawings.append(Drawing(tuple(shapes), sizes.units, module, title, edges=(0j, extent)))
    return drawings
