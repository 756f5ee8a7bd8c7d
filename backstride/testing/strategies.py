"""Hypothesis strategies for mechanisms. Each is built around a pose, so it is known to assemble."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from backstride.mechanism import Mechanism
from backstride.solving import solver_for
from backstride.testing.closure import poses_of
from backstride.testing.rigidity import FIRM, stiffness
from loops.model.stated import GROUND, Driver, Slider

Edge = tuple[int, int]

_SLOPES = (1, 1j, 1 + 1j, 2 + 1j, 1 - 2j, -3 + 1j, -1 - 4j, 5 - 2j)


def _topology(draw: st.DrawFn, most_links: int, freedoms: int) -> list[Edge]:
    """Grows a chain two links at a time: by a dyad, or by opening a joint and putting a plate and a bar in it.

    Some chains cannot be grown that way, so a few joints are then moved to other links.
    """
    count = freedoms + 1
    edges = [(draw(st.integers(0, link - 1)), link) for link in range(1, count)]
    for _ in range(draw(st.sampled_from(range(1, max((most_links - count) // 2, 1) + 1)))):
        links, (x, y) = st.sampled_from(range(count)), (count, count + 1)
        if len(edges) > 2 and draw(st.booleans()):
            a, b = draw(st.permutations(edges.pop(draw(st.sampled_from(range(len(edges)))))))
            edges += [(a, x), (draw(st.sampled_from([c for c in range(count) if c != a])), x), (x, y), (b, y)]
        else:
            a = draw(links)
            edges += [(a, x), (x, y), (draw(st.sampled_from([b for b in range(count) if b != a] * 2 + [a])), y)]
        count += 2
    for _ in range(draw(st.sampled_from([0, 0, 1, 2, 4])) if 4 < count <= 12 else 0):
        index, link = draw(st.sampled_from(range(len(edges)))), draw(st.sampled_from(range(count)))
        moved = [*edges[:index], (draw(st.sampled_from(edges[index])), link), *edges[index + 1 :]]
        edges = moved if _is_sound(moved, count) else edges
    return edges


def _is_sound(edges: list[Edge], count: int) -> bool:
    """Whether every link has a joint, and no set of links has more joints than it takes to make it rigid."""
    sets = np.arange(1, 1 << count)[:, None] >> np.arange(count) & 1
    a, b = np.transpose(edges)
    return len({*a, *b}) == count and bool((2 * (sets[:, a] & sets[:, b]).sum(1) <= 3 * (sets.sum(1) - 1)).all())


class _Sketcher:
    def __init__(self, draw: st.DrawFn, edges: list[Edge], special: bool) -> None:
        self.draw, self.special = draw, special
        count = max(map(max, edges)) + 1
        frame = draw(st.sampled_from(range(count)))
        self.names = [GROUND if link == frame else f"L{link}" for link in range(count)]
        self.links: dict[str, list[str]] = {name: [] for name in self.names}
        self.places: dict[str, complex] = {}
        self.sliders: list[Slider] = []

    def point(self, links: Sequence[str], place: complex | None = None) -> str:
        index = len(self.places)
        name = f"P{index}"
        if place is None and self.special:
            # A coarse grid makes parallelograms, kites and straight links common.
            free = [z for x in range(5) for y in range(4) if (z := 20 * complex(x, y)) not in self.places.values()]
            place = self.draw(st.sampled_from(free or [complex(index, 100)]))
        elif place is None:
            # Offsets from scattered places, so that the simplest draws are not all one point.
            x, y = (self.draw(st.integers(-500, 500)) / 10 for _ in "xy")
            place = complex(
                round(40 * math.sin(7 * index**2 + 1) + x, 1), round(40 * math.sin(3 * index**3 + 4) + y, 1)
            )
        self.places[name] = place
        for link in links:
            self.links[link].append(name)
        return name

    def join(self, a: str, b: str, sliders: bool) -> None:
        kinds = ["pin"] * 6 + ["shared"]
        if sliders:
            kinds.append("prismatic")
        kind = self.draw(st.sampled_from(kinds))
        shared = [p for p in self.links[a] if not set(self.links[a]) & set(self.links[b]) and self._is_pin(p)]
        if kind == "shared" and shared:
            self.links[b].append(self.draw(st.sampled_from(shared)))
        elif kind == "prismatic":
            first = self.point([b])
            step = self._guide(a, first)
            second = self.point([b], self.places[first] + step * self.draw(st.sampled_from([0.5, -0.5])))
            self.sliders[-1] = replace(self.sliders[-1], points=[first, second])
        else:
            self.point([a, b])

    def slot(self, guide: str, rider: str) -> None:
        self._guide(guide, self.point([rider]))

    def _guide(self, guide: str, point: str) -> complex:
        step = 6 * self.draw(st.sampled_from(_SLOPES))
        self.sliders.append(Slider([point], [self.point([guide], self.places[point] + way * step) for way in (-1, 1)]))
        return step

    def _is_pin(self, point: str) -> bool:
        return sum(point in members for members in self.links.values()) > 1

    def drivers(self, kinds: Sequence[str]) -> list[list[Driver]]:
        """The possible drivers, sorted by kind so that each kind is as likely."""
        found: dict[str, list[Driver]] = {kind: [] for kind in kinds}
        for (a, first), (_, second) in combinations(sorted(self.links.items(), key=lambda link: link[0] != GROUND), 2):
            for pin in (point for point in first if point in second):
                arm, base = ([pin, next(p for p in members if p != pin)] for members in (second, first))
                found.get("angle" if a == GROUND else "relative", []).append(
                    Driver(angle=arm, relative_to=None if a == GROUND else base)
                )
            if not set(first) & set(second):
                found.get("distance", []).append(Driver(distance=[first[0], second[-1]]))
                found.get("floating" if a == GROUND else "", []).append(Driver(angle=second[:2]))
        found.get("slide", []).extend(Driver(slide=slider.points[0]) for slider in self.sliders)
        return [found[kind] for kind in kinds if found[kind]]


@st.composite
def mechanisms(
    draw: st.DrawFn, most_links: int, drivers: Sequence[int], kinds: Sequence[str], sliders: bool, awkward: bool
) -> Mechanism:
    freedoms = draw(st.sampled_from(drivers))
    edges = _topology(draw, most_links, freedoms)
    sketcher = _Sketcher(draw, edges, awkward and draw(st.sampled_from([False] * 4 + [True])))
    sliders = sliders and draw(st.booleans())
    names = list(sketcher.names)
    for link, name in enumerate(names):
        # A bar gives way to a pin in a slot between its two neighbours, which leaves the mobility as it is.
        ends = [a + b - link for a, b in edges if link in (a, b)]
        if sliders and name != GROUND and len(set(ends)) == len(ends) == 2 and draw(st.integers(0, 5)) == 5:
            sketcher.slot(*(names[end] for end in draw(st.permutations(ends))))
            edges = [edge for edge in edges if link not in edge]
            assume(not sketcher.links.pop(name))
    for a, b in edges:
        sketcher.join(names[a], names[b], sliders)
    for name, members in sketcher.links.items():
        while len(members) < 2:
            sketcher.point([name])
    tip = sketcher.point([draw(st.sampled_from([link for link in sketcher.links if link != GROUND]))])
    offered = sketcher.drivers(kinds)
    assume(offered or not freedoms)
    chosen = [draw(st.sampled_from(draw(st.sampled_from(offered)))) for _ in range(freedoms)]
    places = np.array(list(sketcher.places.values()))
    assume(min(abs(a - b) for a, b in combinations(places, 2)) > 1)
    if awkward:
        scale, shift = draw(st.sampled_from([(1, 0)] * 6 + [(1e-4, 0), (1e3, 0), (1, 2e4 - 3e4j)]))
        places = places * scale + shift
    mechanism = Mechanism(
        points={name: (place.real, place.imag) for name, place in zip(sketcher.places, places)},
        links=sketcher.links,
        sliders=sketcher.sliders,
        drivers=chosen,
        trace=[tip],
    )
    assume(stiffness(mechanism, poses_of(mechanism, mechanism.points)) > FIRM)
    return mechanism


@st.composite
def disturbed(draw: st.DrawFn, mechanism: Mechanism, spread: float) -> Mechanism:
    measures = solver_for(mechanism).measures
    share = st.integers(-1000, 1000).map(lambda thousandths: spread * thousandths / 1000)
    stated = measures.dimensions.values()
    points = dict(mechanism.points)
    for point in dict.fromkeys(
        d.points[0] for shape in measures.shapes.values() for d in shape.dimensions if d.kind == "coordinate"
    ):
        if point not in mechanism.links[GROUND]:
            points[point] = [x + 0.1 * measures.size * draw(share) for x in points[point]]
    lengths = {d.name: d.value * (1 + draw(share)) for d in stated if d.kind == "length"}
    angles = {}
    for angle in (d for d in stated if d.kind == "angle"):
        bend = math.degrees(draw(share))
        straight = round(angle.value, 6) % 180 == 0
        angles[angle.name] = angle.value if straight else angle.value + bend
    return mechanism.replace(points=points, lengths=lengths, angles=angles)
