"""The rule that a design's links must stack as plates of a given size, as `parts` would cut them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from backstride.base.scenes import scene_of, start_pose
from backstride.base.stack_bodies import StackBodies
from backstride.mechanism import Mechanism
from backstride.solving import solver_for
from export.parts.stacking.clashes import Layers
from loops.errors import BackstrideError
from loops.model.values import positive, whole
from loops.model.walker import Walker

# Two links on one pin need a layer each.
_FEWEST_LAYERS = 2


class Clearance(NamedTuple):
    """The convex outlines of two sets of a design's points, by their numbers, must stay `reach` apart."""

    first: Sequence[int]
    second: Sequence[int]
    reach: float


@dataclass(frozen=True)
class StackRule:
    """A search adds the `clearances` that one order needs, to steer a design toward it."""

    width: float
    pin: float
    max_layers: int | None
    on_crankshaft: bool = False
    clearances: Sequence[Clearance] = ()

    def layers_of(self, mechanism: Mechanism) -> Layers | None:
        """The order that `parts` gives. None if the design breaks the rule, or if two holes would run together."""
        bodies = StackBodies(scene_of(start_pose(solver_for(mechanism))), self.width, self.pin)
        pairs = (pair for points in mechanism.links.values() for pair in combinations(points, 2))
        if any(abs(bodies.tracks[a][0] - bodies.tracks[b][0]) <= self.pin for a, b in pairs):
            return None
        if self.on_crankshaft and not self._has_a_kit(mechanism):
            return None
        layers = bodies.order.layers
        return layers if layers and (self.max_layers is None or max(layers.values()) < self.max_layers) else None

    def _has_a_kit(self, leg: Mechanism) -> bool:
        """Stations are alike, so three stand for any number. Two could do without a crankshaft."""
        # Every worker of a search imports this file, and none of them makes a kit.
        from export.parts.cutting import Stock
        from export.parts.kit.assembly import assembly_of
        from export.parts.kit.sizes import sizes_for

        walker = leg.replace(walker=Walker(phases=[0, 120, 240], mirror=True))
        sizes = sizes_for(Stock(self.width, self.pin, 0.0), leg.units, thickness=self.pin)
        return assembly_of(scene_of(start_pose(solver_for(walker))), sizes).stack is not None

    def in_words(self, units: str) -> str:
        limit = f" in {self.max_layers} layers" if self.max_layers else ""
        limit += " along a crankshaft" if self.on_crankshaft else ""
        return f"plates {self.width:g} {units} wide that stack{limit} on pins of {self.pin:g} {units}"


def stack_rule(
    stack: Sequence[float] | None, max_layers: int | None, on_crankshaft: bool, max_size: float
) -> StackRule | None:
    """Checks what a user gave."""
    if stack is None:
        if max_layers is not None or on_crankshaft:
            wanted = "A crankshaft" if on_crankshaft else "A limit on the layers"
            raise BackstrideError(f"{wanted} needs the plates' sizes. Add --stack WIDTH,PIN.")
        return None
    if max_layers is not None and on_crankshaft:
        raise BackstrideError("--max-layers is for a mechanism on one frame plate. Leave it out with --crankshaft.")
    if np.ndim(stack) != 1 or len(stack) != 2:
        raise BackstrideError("A stack is two numbers, WIDTH,PIN: the width of a bar and the diameter of a pin.")
    width, pin = positive(stack[0], "The stack's width"), positive(stack[1], "The stack's pin")
    if pin >= width:
        raise BackstrideError(f"A stack is WIDTH,PIN with 0 < pin < width, not width {width:g} and pin {pin:g}.")
    if pin >= max_size:
        raise BackstrideError(
            f"Two holes for pins of {pin:g} do not fit in a link of {max_size:g}. Check the unit, or raise --max-size."
        )
    if max_layers is not None:
        max_layers = whole(max_layers, "The most layers", _FEWEST_LAYERS)
    return StackRule(width, pin, max_layers, on_crankshaft)
