"""The peers, each set up as well as we know how. A solver gives {point: complex path} for a full turn.

Every peer starts from the exact reference pose, which Backstride has to find for itself.
"""

from collections.abc import Callable, Mapping
from itertools import combinations

import kimech
import numpy as np
import slvs
from pylinkage import Crank, FixedDyad, Ground, Linkage, RRRDyad
from pylinkage.population import Ensemble
from pylinkage.solver import simulate

import backstride
from loops.arrays import Complexes, Floats

Paths = dict[str, Complexes]
Solver = Callable[[], Paths]


def crank_angles(mechanism: backstride.Mechanism, count: int) -> Floats:
    """Degrees over one turn, from one step after the start, as a stepping solver gives them."""
    return backstride.solve(mechanism, steps=1).inputs[0] + 360 * np.arange(1, count + 1) / count


def start_pose(mechanism: backstride.Mechanism) -> dict[str, complex]:
    first = backstride.solve(mechanism, steps=1)
    return {point: complex(*first.position(point)[0]) for link in mechanism.links.values() for point in link}


def slvs_sketch(mechanism: backstride.Mechanism, pose: Mapping[str, complex], angles: Floats) -> Solver:
    """The crank's points are set, not solved for; only pins are unknowns; each pose starts from the last."""
    hub, tip = mechanism.drivers[0].angle
    crank = next(points for points in mechanism.links.values() if hub in points and tip in points)
    given = {*mechanism.links["ground"], *crank}
    pins = [p for p in pose if p in given or sum(p in points for points in mechanism.links.values()) > 1]
    slvs.clear_sketch()
    plane = slvs.add_base_2d(1)
    entities = {p: slvs.add_point_2d(1 if p in given else 2, pose[p].real, pose[p].imag, plane) for p in pins}
    for points in mechanism.links.values():
        for a, b in combinations([p for p in points if p in pins], 2):
            if not {a, b} <= given:
                slvs.distance(2, entities[a], entities[b], abs(pose[a] - pose[b]), plane)
    driven, free = [p for p in crank if p != hub], [p for p in pins if p not in given]
    written, read = ([h for p in names for h in entities[p]["param"][:2]] for names in (driven, free))
    arms = np.array([pose[p] - pose[hub] for p in driven]) / np.exp(1j * np.angle(pose[tip] - pose[hub]))

    def run() -> Paths:
        places, rows = pose[hub] + np.exp(1j * np.radians(angles))[:, None] * arms, []
        set_value, get_value, solve = slvs.set_param_value, slvs.get_param_value, slvs.solve_sketch
        for values in places.view(float).tolist():
            for handle, value in zip(written, values):
                set_value(handle, value)
            solve(2, False)
            rows.append([get_value(handle) for handle in read])
        paths = dict(zip(free, np.array(rows).view(complex).T)) | dict(zip(driven, places.T))
        for points in mechanism.links.values():
            a, b = [p for p in points if p in pins][:2]
            for point in (p for p in points if p not in pins):
                paths[point] = paths[a] + (paths[b] - paths[a]) * (pose[point] - pose[a]) / (pose[b] - pose[a])
        return paths

    return run


def _pylinkage_jansen(pose: Mapping[str, complex], count: int, rigid: bool) -> Linkage:
    hub, pivot = (Ground(pose[p].real, pose[p].imag) for p in "OB")
    crank = Crank(hub, abs(pose["A"] - pose["O"]), angular_velocity=2 * np.pi / count)
    joints = {"O": hub, "B": pivot, "A": crank.output}
    for point, a, b in ("CAB", "DAB", "EBC", "FED", "GFD"):
        arm = pose[point] - pose[a]
        if rigid and point in "EG":
            joints[point] = FixedDyad(joints[a], joints[b], abs(arm), np.angle(arm / (pose[b] - pose[a])))
        else:
            reach = abs(pose[point] - pose[b])
            joints[point] = RRRDyad(joints[a], joints[b], abs(arm), reach, x=pose[point].real, y=pose[point].imag)
    return Linkage([hub, pivot, crank, *(joints[point] for point in "CDEFG")])


def pylinkage_jansen(pose: Mapping[str, complex], count: int) -> list[Solver]:
    """`step_fast`, with the two triangles built either way. The faster one counts."""

    def solver(linkage: Linkage) -> Solver:
        return lambda: dict(zip("OBACDEFG", linkage.step_fast(count).view(complex)[..., 0].T))

    return [solver(_pylinkage_jansen(pose, count, rigid)) for rigid in (False, True)]


def pylinkage_designs(pose: Mapping[str, complex], lengths: Mapping[str, Floats], count: int) -> list[Solver]:
    """Its batch class, and a bare loop over its compiled kernel. The faster one counts."""
    order = ["O-A", "A-C", "B-C", "A-D", "B-D", "B-E", "C-E", "E-F", "D-F", "F-G", "D-G"]
    table = np.column_stack([lengths[name] for name in order])
    starts = np.tile([(pose[p].real, pose[p].imag) for p in "OBACDEFG"], (len(table), 1, 1))
    ensemble = Ensemble(_pylinkage_jansen(pose, count, False), table, starts)
    data = ensemble.template
    constraints = np.insert(table, 1, 2 * np.pi / count, axis=1)
    layout = (data.joint_types, data.parent_indices, data.constraint_offsets, data.solve_order)

    def named(paths: Floats) -> Paths:
        return dict(zip("OBACDEFG", np.moveaxis(paths.view(complex)[..., 0], -1, 0)))

    def loop() -> Paths:
        paths = np.empty((len(table), count, 8, 2))
        for index, (start, row) in enumerate(zip(starts, constraints)):
            paths[index] = simulate(start.copy(), row, *layout, count, 1.0)
        return named(paths)

    return [lambda: named(ensemble.simulate(count, store=False)), loop]


def kimech_sweep(mechanism: backstride.Mechanism, pose: Mapping[str, complex], angles: Floats) -> Solver:
    """Positions only, in one call."""
    model, hub = kimech.Mechanism("race"), mechanism.drivers[0].angle[0]
    owners: dict[str, list[kimech.Point]] = {}
    guess = {}
    for name in sorted(mechanism.links, key=lambda link: link != "ground"):
        body = model.ground if name == "ground" else model.add_link(name)
        origin = 0 if name == "ground" else pose[mechanism.links[name][0]]
        guess |= {} if name == "ground" else {body: (origin.real, origin.imag, 0.0)}
        for point in mechanism.links[name]:
            local = pose[point] - origin
            owners.setdefault(point, []).append(body.add_point(point, (local.real, local.imag)))
    joints = {point: [model.revolute(ends[0], end) for end in ends[1:]] for point, ends in owners.items()}
    turns = np.radians(angles - angles[0] + (angles[1] - angles[0]))
    driver = kimech.KinematicDriver(joints[hub][0], position=turns)

    def run() -> Paths:
        solution = kimech.solve(model, drivers=driver, initial_guess=guess)
        return {point: solution.point_positions(ends[0]) @ [1, 1j] for point, ends in owners.items()}

    return run
