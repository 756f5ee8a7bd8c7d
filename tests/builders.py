"""Mechanisms and helpers that several test files use."""

import warnings
from itertools import combinations
from pathlib import Path

import numpy as np

import backstride
from backstride import Driver, Mechanism, Slider

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parent.parent
HOSTILE = {"B": "</script>", "C": "=1+1", "P": "a/b", "A": "%%d\\U+0041^J$x$", "D": "曲柄 é&"}


def links(**named):
    return {name: points.split() for name, points in named.items()}


def four_bar(crank, coupler, rocker, frame=50, sketch=None, start=None):
    """With no `sketch` for C, the crank is drawn upright and the elbow up."""
    return Mechanism(
        points={"A": (0, 0), "D": (frame, 0), "B": (0, crank), "C": sketch or (frame, rocker)},
        links=links(ground="A D", crank="A B", coupler="B C", rocker="D C"),
        lengths={"A-B": crank, "B-C": coupler, "C-D": rocker},
        drivers=[Driver(angle=["A", "B"], start=start)],
    )


def slider_crank(crank=25, rod=60, driver=None):
    return Mechanism(
        points={"A": (0, 0), "G": (90, 0), "B": (0, crank), "C": (np.sqrt(rod**2 - crank**2), 0)},
        links=links(ground="A G", crank="A B", rod="B C"),
        sliders=[Slider(["C"], ["A", "G"])],
        drivers=[driver or Driver(angle=["A", "B"])],
    )


def with_hostile_names():
    bar = backstride.example("four-bar")

    def renamed(names):
        return [HOSTILE[name] for name in names]

    return Mechanism(
        name="<b>=cmd()</b> $\\frac$",
        points=dict(zip(renamed(bar.points), bar.points.values())),
        links=dict(zip(["ground", "@crank", "a/b", "A?B"], map(renamed, bar.links.values()))),
        lengths={"-".join(renamed(key.split("-"))): value for key, value in bar.lengths.items()},
        drivers=[Driver(angle=renamed("AB"))],
        trace=renamed("PC"),
    )


def track(motion, point):
    """A point's positions as complex numbers."""
    return motion.position(point) @ [1, 1j]


def all_positions(motion):
    names = sorted({point for link in motion.mechanism.links.values() for point in link})
    return np.stack([motion.position(point) for point in names], 1)


def distance_to_polyline(points, vertices, closed):
    import shapely

    line = shapely.LineString(np.vstack([vertices, vertices[: int(closed)]]))
    return shapely.distance(shapely.points(points), line)


def many_legs(leg, count):
    """Copies of a mechanism turned about its crank's pivot, all on one crank."""
    pose, (hub, tip) = backstride.solve(leg, steps=1), leg.drivers[0].angle
    centre, points, members, sliders = track(pose, hub)[0], {}, {}, []
    for index in range(count):
        names = {p: p if p == hub else f"{p}{index}" for link in leg.links.values() for p in link}
        for point, name in names.items():
            place = centre + (track(pose, point)[0] - centre) * np.exp(2j * np.pi * index / count)
            points[name] = (place.real, place.imag)
        for link, held in leg.links.items():
            shared = link == "ground" or {hub, tip} <= set(held)
            members.setdefault(link if shared else f"{link}{index}", {}).update(dict.fromkeys(map(names.get, held)))
        sliders += [Slider([names[p] for p in s.points], [names[p] for p in s.along]) for s in leg.sliders]
    joined = {link: list(held) for link, held in members.items()}
    return Mechanism(points=points, links=joined, sliders=sliders, drivers=[Driver(angle=[hub, f"{tip}0"])])


def written_out(walker):
    """The same walker with no table: each leg posed by itself, and the twins turned over."""
    leg, (hub, tip) = walker.replace(walker=None), walker.drivers[0].angle
    start = backstride.solve(leg, steps=1)
    upright, points, members, feet = track(start, hub)[0].real, {}, {}, []
    for index, phase in enumerate(walker.walker.phases):
        for side in "LR"[: 1 + walker.walker.mirror]:
            crank = start.inputs[0] + phase
            pose = backstride.solve(leg, crank if side == "L" else 180 - crank)
            names = {p: f"{p}_{side}{index}" for link in leg.links.values() for p in link}
            names |= {p: f"{p}_{side}" for p in leg.links["ground"]} | {hub: hub, tip: f"{tip}_{index}"}
            for point, name in names.items():
                x, y = pose.position(point)[0]
                points[name] = (x if side == "L" else 2 * upright - x, y)
            for link, held in leg.links.items():
                key = link if hub in held else f"{link}_{side}{index}"
                members[key] = list(dict.fromkeys([*members.get(key, ()), *(names[p] for p in held)]))
            feet += [names[point] for point in leg.trace]
    drivers = [Driver(angle=[hub, f"{tip}_0"])]
    return Mechanism(points=points, links=members, drivers=drivers, trace=feet, units=leg.units)


def has_rigid_part(edges, count):
    subsets = (set(s) for size in range(3, count) for s in combinations(range(count), size))
    return any(3 * (len(s) - 1) <= 2 * sum(set(edge) <= s for edge in edges) for s in subsets)


def notes_of(work, *args, **options):
    """The result of a call, and its warnings as lines of text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = work(*args, **options)
    return result, "\n".join(str(told.message) for told in caught)
