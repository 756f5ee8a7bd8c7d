"""A mechanism's links in motion, as plates and pins of one size."""

from dataclasses import dataclass
from functools import cached_property

from export.diagram.scene import Scene
from export.parts.geometric_order import in_geometric_order
from export.parts.stacking.bodies import Pin, Plate
from export.parts.stacking.clashes import Clashes, find_clashes
from export.parts.stacking.linkage import Tracks, fine_tracks, joining_pins, plates_of, shafts_of
from export.parts.stacking.ordering import Order, best_order
from loops.arrays import Floats, as_complex
from loops.model.stated import GROUND, StatedMechanism


@dataclass(frozen=True, eq=False)
class StackBodies:
    """For the links as stated, which of a walker are one leg. `width` and `pin` are in the scene's units."""

    scene: Scene
    width: float
    pin: float

    @cached_property
    def tracks(self) -> Tracks:
        return fine_tracks(self._tracks_at, self.width / 2)

    def _tracks_at(self, shares: Floats) -> Tracks:
        poses = self.scene.course(shares) if self.scene.course.exists else self.scene.poses
        return {point: as_complex(place) for point, place in self.scene.places(poses).items()}

    @cached_property
    def mechanism(self) -> StatedMechanism:
        return in_geometric_order(self.scene.mechanism, self.tracks)

    @cached_property
    def plates(self) -> list[Plate]:
        return plates_of(self.mechanism, self.tracks, self.width)

    @cached_property
    def pins(self) -> list[Pin]:
        return joining_pins(self.mechanism, self.tracks, self.pin)

    @cached_property
    def shafts(self) -> list[str]:
        return shafts_of(self.scene.mechanism, self.pins)

    @cached_property
    def clashes(self) -> Clashes:
        return find_clashes(self.plates, self.pins)

    @cached_property
    def order(self) -> Order:
        return best_order(self.clashes, GROUND, shafts=self.shafts)
