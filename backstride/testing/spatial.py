"""A hypothesis strategy for spatial mechanisms, each built around a pose so that it is known to assemble."""

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from backstride.mechanism import Mechanism
from backstride.testing.closure import poses_of
from backstride.testing.rigidity import FIRM, stiffness
from loops.arrays import Floats
from loops.model.stated import GROUND, Driver, Slider

# The number of rods that hold a new link, by how it is joined to an earlier one.
_RODS = {"hinge": 1, "ball": 3, "free": 6}


class _Builder:
    """Adds links to a mechanism in groups that leave its mobility as it is."""

    def __init__(self, draw: st.DrawFn) -> None:
        self.draw, self.random = draw, np.random.default_rng(draw(st.integers(0, 2**32)))
        self.places: dict[str, Floats] = {}
        self.links: dict[str, list[str]] = {GROUND: []}
        self.bodies = [GROUND]
        self.sliders: list[Slider] = []

    def point(self, *links: str, place: Floats | None = None) -> str:
        name = f"P{len(self.places)}"
        self.places[name] = self.random.uniform(-60, 60, 3).round(1) if place is None else place
        for link in links:
            self.links[link].append(name)
        return name

    def link(self, *points: str) -> str:
        name = f"L{len(self.links)}"
        self.links[name] = list(points)
        return name

    def earlier(self) -> str:
        return self.draw(st.sampled_from(self.bodies))

    def rods(self, ends: list[str]) -> None:
        """A rod from each end to an earlier link. The first goes to the latest, so that the new group moves."""
        for index, end in enumerate(ends):
            self.link(end, self.point(self.earlier() if index else self.bodies[-1]))

    def driven(self) -> Driver:
        """A link hinged to the frame, and turned by its angle or by a ram."""
        link = self.link()
        self.bodies.append(link)
        pivot, _, arm = self.point(GROUND, link), self.point(GROUND, link), self.point(link)
        return Driver(angle=[pivot, arm]) if self.draw(st.booleans()) else Driver(distance=[self.point(GROUND), arm])

    def group(self) -> None:
        kind = self.draw(st.sampled_from(["hinge"] * 4 + ["tripod", "slider", "slider", "ball", "free"]))
        if kind == "tripod":
            self.rods([self.point()] * 3)
        elif kind == "slider":
            guide = self.draw(st.sampled_from(self.bodies[:-1]))
            along = [self.point(guide), self.point(guide)]
            rider = self.point(place=(self.places[along[0]] + self.places[along[1]]) / 2)
            self.sliders.append(Slider([rider], along))
            self.rods([rider])
        else:
            link, base = self.link(), self.draw(st.sampled_from(self.bodies[:-1]))
            for _ in range({"hinge": 2, "ball": 1, "free": 0}[kind]):
                self.point(base, link)
            self.rods([self.point(link) for _ in range(_RODS[kind])])
            self.bodies.append(link)


@st.composite
def spatial_mechanisms(draw: st.DrawFn) -> Mechanism:
    """One or two driven links, and one or two groups of links on hinges, ball joints, rods and sliders."""
    builder = _Builder(draw)
    drivers = [builder.driven() for _ in range(draw(st.sampled_from([1, 1, 1, 2])))]
    for _ in range(draw(st.sampled_from([1, 1, 2]))):
        builder.group()
    points = {name: place.tolist() for name, place in builder.places.items()}
    tip = builder.links[f"L{len(builder.links) - 1}"][0]
    mechanism = Mechanism(points=points, links=builder.links, sliders=builder.sliders, drivers=drivers, trace=[tip])
    assume(stiffness(mechanism, poses_of(mechanism, mechanism.points)) > FIRM)
    return mechanism
