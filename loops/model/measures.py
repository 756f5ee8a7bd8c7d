"""A mechanism's dimensions, and where they put the points of each link."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from loops import tolerances
from loops.arrays import FloatOrArray, Floats, as_complex, cross, norm
from loops.errors import MechanismError, listed
from loops.model.conditioning import well_conditioned
from loops.model.dimensions import Dimension
from loops.model.linkshape import LinkShape
from loops.model.shaping import link_shapes
from loops.model.stated import GROUND, StatedMechanism, links_with, point_names

Places = Mapping[str, Mapping[str, Floats]]
# A frame this many sizes from the origin costs its coordinates a digit.
_FAR = 8


class Measures:
    """A mechanism's dimensions, and the places of each link's points for any values of them.

    Lengths and angles that are `wanted` are among the `dimensions`, unless the file's own already fix them.
    """

    def __init__(
        self, mechanism: StatedMechanism, shapes: dict[str, LinkShape], wanted: Sequence[Dimension] = ()
    ) -> None:
        self.mechanism, self.shapes, self.wanted = mechanism, shapes, wanted
        frame = np.array([mechanism.points[point] for point in mechanism.links[GROUND]])
        extents = [frame, *(shape.coordinates for shape in self.shapes.values())]
        # The largest link sets the scale of every tolerance. It is the same in any pose.
        self.size = max(float(norm(places[:, None] - places).max()) for places in extents)
        # Far-off coordinates would spend their digits on the distance, so work is done near zero.
        self.far = bool(norm(frame[0]) > _FAR * self.size)
        self.origin = frame[0] * self.far
        self.sketch = {point: np.array(place) - self.origin for point, place in mechanism.points.items()}

    def places(self, changed: Mapping[str, FloatOrArray]) -> Places:
        """Each link's points, (..., axes), with the dimensions in `changed` given other values."""
        frame = {}
        for point in self.mechanism.links[GROUND]:
            frame[point] = self.sketch[point]
            names = [f"{self.pins[point] if changed else point}.{axis}" for axis in "xyz"[: len(self.origin)]]
            if any(name in changed for name in names):
                stated = zip(names, self.mechanism.points[point])
                axes = np.broadcast_arrays(*(changed.get(name, value) for name, value in stated))
                frame[point] = np.stack(axes, -1) - self.origin
        shapes = self.conditioned_shapes if changed else self.shapes
        return {GROUND: frame} | {link: shape.places(changed) for link, shape in shapes.items()}

    @cached_property
    def conditioned_shapes(self) -> dict[str, LinkShape]:
        """The same shapes, on the dimensions that a design varies: those whose errors change them least."""
        return {
            link: well_conditioned(shape, self.sketch, [d for d in self.wanted if set(d.points) <= set(shape.points)])
            for link, shape in self.shapes.items()
        }

    @cached_property
    def stated(self) -> Places:
        return self.places({})

    @cached_property
    def pins(self) -> dict[str, str]:
        """Maps each point to itself, or to the point that stands for all that coincide with it on a link."""
        pins = {point: point for point in point_names(self.mechanism)}
        for places in self.stated.values():
            names, at = list(places), np.array(list(places.values()))
            together = norm(at[:, None] - at) <= tolerances.ROUNDING * self.size
            for a, b in np.argwhere(np.triu(together, 1)) if np.count_nonzero(together) > len(names) else ():
                keep, drop = pins[names[a]], pins[names[b]]
                pins = {point: keep if pin == drop else pin for point, pin in pins.items()}
        return pins

    @cached_property
    def dimensions(self) -> dict[str, Dimension]:
        """Independent dimensions that fix every link and the frame."""
        found = {d.name: d for shape in self.conditioned_shapes.values() for d in shape.dimensions}
        for point in self.mechanism.links[GROUND]:
            for axis, value in zip("xyz", self.mechanism.points[point]):
                name = f"{self.pins[point]}.{axis}"
                found[name] = Dimension(name, "coordinate", (self.pins[point],), value)
        return found

    def lend_to(self, section: StatedMechanism) -> None:
        """Gives a mechanism made of some of these links their stated shapes, and the size and origin of the whole."""
        lent = object.__new__(Measures)
        lent.mechanism, lent.shapes, lent.size, lent.far, lent.origin = section, {}, self.size, self.far, self.origin
        lent.sketch = {point: self.sketch[point] for point in section.points}
        lent.stated = {link: {p: self.stated[link][p] for p in points} for link, points in section.links.items()}
        vars(section)["_measures"] = lent

    def check_directions(self) -> None:
        """Refuses a guide or a driven direction whose two points coincide, and a bent slider."""
        lines = [("sliders", "along", slider.along) for slider in self.mechanism.sliders]
        for driver in self.mechanism.drivers:
            lines += [("drivers", key, getattr(driver, key)) for key in ("angle", "relative_to", "distance")]
        for table, key, ends in lines:
            if ends and self.pins[ends[0]] == self.pins[ends[1]]:
                raise MechanismError(
                    f"{listed(ends)} coincide, so {key} has no direction. Choose two distinct points.", key=(table, key)
                )
        for slider in self.mechanism.sliders:
            for link in links_with(self.mechanism, *slider.points) if len(self.origin) == 2 else ():
                at = as_complex([self.stated[link][point] for point in slider.points])
                arms = at - at[0]
                if abs(cross(arms[abs(arms).argmax()], arms)).max() > tolerances.ROUNDING * self.size**2:
                    raise MechanismError(
                        f"The slider points {listed(slider.points)} of link {link} are not in line. Name two.",
                        key=("sliders", "points"),
                        links=[link],
                    )


def measures_of(mechanism: StatedMechanism, known: Mapping[str, LinkShape] | None = None) -> Measures:
    """Made and checked once, and kept on the mechanism, which never changes. Any `known` shapes are reused."""
    if "_measures" not in vars(mechanism):
        measures = Measures(mechanism, link_shapes(mechanism, known))
        measures.check_directions()
        vars(mechanism)["_measures"] = measures
    return vars(mechanism)["_measures"]
