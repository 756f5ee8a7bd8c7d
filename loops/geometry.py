"""The numbers on a mechanism's bodies: where each point and rail lies in each body's own frame."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from loops import tolerances
from loops.arrays import Array, as_complex, cross, dot, norm
from loops.chain import Chain, Joint, Rail, holder_of
from loops.dimensions import Dimension
from loops.errors import MechanismError, listed
from loops.model import GROUND, Mechanism, links_with, point_names
from loops.shaping import link_shapes

Places = Mapping[str, Mapping[str, Array]]


class Measures:
    """A mechanism's dimensions, and the places of each link's points for any values of them."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism = mechanism
        self.shapes = link_shapes(mechanism)
        frame = np.array([mechanism.points[point] for point in mechanism.links[GROUND]])
        extents = [frame, *(shape.coordinates for shape in self.shapes.values())]
        # The largest link sets the scale of every tolerance. It is the same in any pose.
        self.size = max(float(norm(places[:, None] - places).max()) for places in extents)
        # Far-off coordinates would spend their digits on the distance, so work is done near zero.
        self.origin = frame[0] if norm(frame[0]) > 8 * self.size else np.zeros_like(frame[0])
        self.sketch = {point: np.array(place) - self.origin for point, place in mechanism.points.items()}

    def places(self, changed: Mapping[str, Array]) -> Places:
        """Each link's points, (..., axes), with the dimensions in `changed` given other values."""
        frame = {}
        for point in self.mechanism.links[GROUND]:
            frame[point] = self.sketch[point]
            names = [f"{self.pins[point] if changed else point}.{axis}" for axis in "xyz"[: len(self.origin)]]
            if any(name in changed for name in names):
                stated = zip(names, self.mechanism.points[point])
                axes = np.broadcast_arrays(*(changed.get(name, value) for name, value in stated))
                frame[point] = np.stack(axes, -1) - self.origin
        return {GROUND: frame} | {link: shape.places(changed) for link, shape in self.shapes.items()}

    @cached_property
    def stated(self) -> Places:
        return self.places({})

    @cached_property
    def pins(self) -> dict[str, str]:
        """Maps each point to itself, or to the point that stands for all that coincide with it on a link."""
        pins = {point: point for point in point_names(self.mechanism)}
        for places in self.stated.values():
            names, at = list(places), np.array(list(places.values()))
            for a, b in np.argwhere(np.triu(norm(at[:, None] - at) <= tolerances.ROUNDING * self.size, 1)):
                keep, drop = pins[names[a]], pins[names[b]]
                pins = {point: keep if pin == drop else pin for point, pin in pins.items()}
        return pins

    @cached_property
    def dimensions(self) -> dict[str, Dimension]:
        """Independent dimensions that fix every link and the frame."""
        found = {d.name: d for shape in self.shapes.values() for d in shape.dimensions}
        for point in self.mechanism.links[GROUND]:
            for axis, value in zip("xyz", self.mechanism.points[point]):
                name = f"{self.pins[point]}.{axis}"
                found[name] = Dimension(name, "coordinate", (self.pins[point],), value)
        return found

    def check_directions(self) -> None:
        """Refuses a guide or a driven direction whose two points coincide, and a bent slider."""
        lines = [("sliders", "along", slider.along) for slider in self.mechanism.sliders]
        for driver in self.mechanism.drivers:
            lines += [("drivers", key, getattr(driver, key)) for key in ("angle", "relative_to", "distance")]
        for table, key, ends in lines:
            if ends and self.pins[ends[0]] == self.pins[ends[1]]:
                raise MechanismError(
                    f"{listed(ends)} coincide, so {key} has no direction. Choose two distinct points.",
                    key=(table, key),
                )
        for slider in self.mechanism.sliders:
            for link in links_with(self.mechanism, *slider.points) if len(self.origin) == 2 else ():
                at = as_complex([self.stated[link][point] for point in slider.points])
                areas = (abs(cross(b - a, c - a)) for a, b, c in combinations(at, 3))
                if any(area > tolerances.ROUNDING * self.size**2 for area in areas):
                    raise MechanismError(
                        f"The slider points {listed(slider.points)} of link {link} are not in line. Name two.",
                        key=("sliders", "points"),
                        links=[link],
                    )


@dataclass(frozen=True, eq=False)
class Geometry:
    """A planar chain's numbers: complex scalars, or arrays over designs.

    `joints` gives each body's points, and its rails as (origin, unit direction). Bodies joined by rails
    have parallel frames, so one angle serves them all. A driven joint's angle or travel is its input
    plus its entry in `offsets`.
    """

    joints: Mapping[str, Mapping[Joint, Array]]
    offsets: tuple[Array, ...]
    size: float


def planar_geometry(measures: Measures, chain: Chain, places: Places) -> Geometry:
    mechanism, pins = measures.mechanism, measures.pins
    local = {body: dict.fromkeys(points, np.complex128(0)) for body, points in chain.bodies.items()}
    for link, points in places.items():
        local[link] = {pins[point]: as_complex(place)[()] for point, place in points.items()}

    def heading(body: str, a: str, b: str) -> Array:
        span = local[body][pins[b]] - local[body][pins[a]]
        return span / abs(span)

    def headings(rail: Rail) -> tuple[Array, Array]:
        """The rail's direction on its guide and on its block, as they are turned now."""
        on_guide = heading(rail.guide, rail.start, rail.end) if rail.end else np.complex128(1j**rail.upright)
        if not rail.second:
            return on_guide, on_guide
        return on_guide, heading(rail.block, rail.point, rail.second) * _sense(rail, measures.sketch)

    aligned = list(dict.fromkeys(chain.leaders.values()))
    for body in aligned:
        for rail in (chain.rails[joint] for joint in chain.joints[body] if isinstance(joint, int)):
            on_guide, on_block = headings(rail)
            other, turn = (rail.block, on_guide / on_block) if body == rail.guide else (rail.guide, on_block / on_guide)
            if other not in aligned:
                local[other] = {point: place * turn for point, place in local[other].items()}
                aligned.append(other)
            elif np.ndim(turn) == 0 and abs(turn - 1) > tolerances.CLOSURE:
                raise MechanismError(
                    f"The sliders hold link {other} at two different angles. Make their guides agree.",
                    key=("sliders",),
                    links=[rail.guide, rail.block],
                )

    joints: dict[str, dict[Joint, Array]] = {body: {p: z for p, z in at.items()} for body, at in local.items()}  # noqa: C416
    for index, rail in enumerate(chain.rails):
        for body, point in ((rail.guide, rail.start), (rail.block, rail.point)):
            joints[body][index] = (local[body].get(pins[point], np.complex128(0)), headings(rail)[0])

    offsets = []
    for driver, drive in zip(mechanism.drivers, chain.drives):
        if driver.angle:
            base = holder_of(mechanism, driver, "relative_to")
            zero = heading(base, *driver.relative_to) if driver.relative_to else 1
            offsets.append(np.angle(zero / heading(drive.body, *driver.angle)))
        else:
            origin, direction = joints[drive.body][drive.joint]
            offsets.append(dot(direction, origin - local[drive.body][pins[driver.slide]]) if driver.slide else 0.0)
    return Geometry(joints, tuple(offsets), measures.size)


def _sense(rail: Rail, sketch: Mapping[str, Array]) -> float:
    """-1 if a prismatic pair's points are sketched against the direction of its guide."""
    ends = [sketch.get(point or "") for point in (rail.start, rail.end, rail.point, rail.second)]
    if any(end is None for end in ends):
        return 1.0
    a, b, c, d = as_complex(ends)
    return -1.0 if dot(b - a, d - c) < 0 else 1.0
