"""Whether a walker's kit stands as it walks, with its feet where the stack puts them, and what would make it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from backstride.base.scenes import scene_of, start_pose
from backstride.kits import MOST_PLATES
from export.diagram.scene import Scene
from export.parts.blanks import part_counts
from export.parts.kit.assembly import Assembly, build_of
from export.parts.kit.rings import Stack, with_rings
from export.parts.kit.sizes import Sizes
from export.shapes import corners
from inverse.analysis.body_dynamics import FALLEN, STEPS_IN_A_TURN, Tilt, tilt_in_walk
from inverse.analysis.leg_order import ALL_RANKED, orders_by_balance
from inverse.analysis.walking import legs_written_out, walking_of
from inverse.poses.legs import legs_of, paths_of_legs
from inverse.poses.motion import solver_behind
from inverse.solver import Solver, solver_of
from loops.arrays import Complexes, Floats
from loops.errors import without_notes
from loops.model.measures import measures_of
from loops.model.stated import MILLIMETRES, crank_of, driver_speed, metres_in_a_unit
from loops.model.walker import Walker, leg_count

# A walker that tilts by more degrees than this rocks from foot to foot, and small things decide whether it falls.
_STEADY_ROLL, _STEADY_PITCH = 5.0, 15.0
# One that rolls by more than the first, in degrees, is steady only if it would be so at this share of its width too.
_NO_ROLL, _NARROWER = 0.5, 0.75
# No more orders of the phases are walked than this, the best balanced first. That is all those of five even phases.
_MOST_ORDERS = 24
# If the file's own phases will not do, these are tried.
_USUAL_PHASES = ((0.0, 120.0, 240.0), (0.0, 90.0, 180.0, 270.0))
# Phases are compared to this many decimals of a degree.
_DECIMALS = 6


@dataclass(frozen=True)
class Stability:
    """`tilt` is None if the kit is no walker, or cannot be judged. `notes` give any fault, and its cure."""

    tilt: Tilt | None
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class _Trial:
    """How the kit of one [walker] table walks. It `is_steady` if it stands with a margin."""

    walker: Walker
    tilt: Tilt
    is_steady: bool


@dataclass(frozen=True, eq=False)
class _StackedWalker:
    """A kit as a body on feet, in metres. `across` has each foot's distance from the middle of the stack."""

    solver: Solver
    feet: Sequence[str]
    across: Floats
    block: Floats

    def paths(self, walker: Walker) -> Complexes:
        """Of every foot about the centre of mass, (feet, samples), from an input of 0 in the driver's sense."""
        solver, mechanism = self.solver, self.solver.mechanism
        crank, sense = crank_of(mechanism), -1 if driver_speed(mechanism.drivers[0]) < 0 else 1
        assert crank
        paths = paths_of_legs(solver, legs_of(walker), self.feet, STEPS_IN_A_TURN * solver.turns)
        first = round(-solver.span[0] * STEPS_IN_A_TURN / 360)
        paths = paths[:, (first + sense * np.arange(paths.shape[1])) % paths.shape[1]]
        return (paths - complex(*mechanism.points[walker.centre or crank.pivot])) * metres_in_a_unit(mechanism)

    def tilt(self, walker: Walker, limit: float = FALLEN) -> Tilt:
        """With the phases of `walker`, which has as many legs as the kit."""
        return tilt_in_walk(self.paths(walker), self.across, self.block, limit)

    def trial(self, walker: Walker) -> _Trial:
        tilt, narrower = self.tilt(walker), replace(self, across=_NARROWER * self.across)
        is_steady = not _rocks(tilt) and (tilt.roll <= _NO_ROLL or not _rocks(narrower.tilt(walker)))
        return _Trial(walker, tilt, is_steady)


def stability_of(scene: Scene, assembly: Assembly) -> Stability:
    solver = solver_behind(scene.poses)
    if not assembly.stack or not (walking := walking_of(solver)):
        return Stability(None)
    if not (stacked := _stacked(solver, walking.feet, assembly.stack, assembly.sizes)):
        return Stability(None, ["It is not known whether the walker stands. Name the foot of a leg in `trace`."])
    stated = stacked.trial(solver.mechanism.walker or Walker())
    if stated.is_steady:
        return Stability(stated.tilt)
    return Stability(stated.tilt, [" ".join([_fault(stated), *_cures(stacked, stated, assembly.sizes)])])


def _rocks(tilt: Tilt) -> bool:
    return tilt.roll > _STEADY_ROLL or tilt.pitch > _STEADY_PITCH


def _stacked(solver: Solver, feet: Sequence[str], stack: Stack, sizes: Sizes) -> _StackedWalker | None:
    """None if some leg has no plate for a foot. A foot that joins several plates is in the middle of them."""
    pin_at = measures_of(solver.mechanism).pins
    levels: dict[tuple[int, str | None], list[float]] = {}
    for plate, layer in stack.layers.items():
        for spot in plate.holes:
            levels.setdefault((spot.leg, pin_at.get(spot.point)), []).append(sizes.level(layer) + sizes.thickness / 2)
    wanted = [(leg, pin_at[foot]) for leg in range(leg_count(solver.mechanism.walker)) for foot in feet]
    if not wanted or not all(foot in levels for foot in wanted):
        return None
    metres, height = MILLIMETRES[sizes.units] / 1000, sizes.height(stack.count)
    across = np.array([np.mean(levels[foot]) for foot in wanted]) - height / 2
    frame = next(plate for plate in stack.layers if plate.kind == "frame")
    low, high = corners(frame.corners[0])
    side = high - low + 2 * frame.radius * (1 + 1j)
    return _StackedWalker(solver, feet, across * metres, np.array([side.real, side.imag, height]) * metres)


def _fault(stated: _Trial) -> str:
    tilt = stated.tilt
    if tilt.stands:
        return f"The walker stands, but {_doubt(tilt)}, so a push or another speed may make it fall."
    if tilt.roll >= tilt.pitch:
        return "The walker falls on its side: as the kit is stacked, the feet that are down are too far to one side."
    centre = stated.walker.centre or "taken to be on the crankshaft, as [walker] has no `centre`"
    return f"The walker falls forward or backward. Its centre of mass is {centre}."


def _cures(stacked: _StackedWalker, stated: _Trial, sizes: Sizes) -> Iterator[str]:
    """Each is checked on the kit that it would give."""
    walker = stated.walker
    if leg_count(walker) == 1 and legs_written_out(stacked.solver, stacked.feet) > 1:
        yield "To try other phases and more legs, state one leg and give the phases in [walker]."
        return
    orders = list(islice(_other_orders(stacked, walker), _MOST_ORDERS + 1))
    if reordered := _best_order(stacked, orders[:_MOST_ORDERS], stated.tilt.stands, sizes):
        yield _advice(walker, reordered)
        if reordered.is_steady:
            return
    elif orders:
        tried = min(len(orders), _MOST_ORDERS)
        are_all = tried == len(orders) and len(walker.phases) <= ALL_RANKED
        which = "No other order of these phases" if are_all else f"None of the {tried} best balanced orders"
        yield f"{which} {'is steady' if stated.tilt.stands else 'stands'}."
    if larger := _steady_with_more_legs(stacked, walker, sizes):
        yield _advice(walker, larger)
    else:
        yield "No steady kit of more legs was found. It needs a wider stack, other legs, or wheels to hold it up."


def _other_orders(stacked: _StackedWalker, walker: Walker) -> Iterator[Walker]:
    """The best balanced first, and only one of those that are the same machine at another crank angle."""
    cycle = 360.0 * stacked.solver.turns

    def leads(phases: Sequence[float]) -> tuple[float, ...]:
        return tuple(round(phase - phases[0], _DECIMALS) % cycle for phase in phases)

    paths, seen = stacked.paths(walker), {leads(walker.phases)}
    for order in orders_by_balance(paths.imag.reshape(len(walker.phases), -1, paths.shape[1]).min(1)):
        phases = [walker.phases[station] for station in order]
        if leads(phases) not in seen:
            seen.add(leads(phases))
            yield replace(walker, phases=phases)


def _best_order(stacked: _StackedWalker, orders: Sequence[Walker], only_steady: bool, sizes: Sizes) -> _Trial | None:
    """The first that is steady, or else the one that stands with the least tilt, unless `only_steady` will do."""
    best, limit = None, _STEADY_PITCH if only_steady else FALLEN
    for order in orders:
        # Another order hardly changes the stack, so most can be ruled out on this one.
        if stacked.tilt(order, limit).largest < limit and (found := _trial_of_kit(stacked, order, sizes)):
            if found.is_steady:
                return found
            if not only_steady and found.tilt.largest < limit:
                best, limit = found, found.tilt.largest
    return best


def _steady_with_more_legs(stacked: _StackedWalker, walker: Walker, sizes: Sizes) -> _Trial | None:
    mirrors_that_stack = {False, True}
    for larger in _with_more_legs(walker, 360.0 * stacked.solver.turns):
        if larger.mirror in mirrors_that_stack:
            if not (found := _trial_of_kit(stacked, larger, sizes)):
                # Stations are alike, so more of them would have no stack either.
                mirrors_that_stack.remove(larger.mirror)
            elif found.is_steady:
                return found
    return None


def _with_more_legs(walker: Walker, cycle: float) -> list[Walker]:
    """Twins give front and rear feet. Each phase twice, mirrored about the middle, gives left and right ones."""
    halves = [tuple(walker.phases), tuple(dict.fromkeys(walker.phases))]
    halves += [tuple(phase * cycle / 360 for phase in usual) for usual in _USUAL_PHASES]
    tables = [replace(walker, mirror=True)]
    tables += [replace(walker, phases=half + half[::-1], mirror=m) for half in halves for m in (walker.mirror, True)]
    return sorted((table for table in dict.fromkeys(tables) if table != walker), key=leg_count)


def _trial_of_kit(stacked: _StackedWalker, walker: Walker, sizes: Sizes) -> _Trial | None:
    """That of the kit that this table would give, or None if it gives no stack."""
    mechanism = stacked.solver.mechanism.replace(walker=walker)
    if sum(part_counts(mechanism).values()) > MOST_PLATES:
        return None
    with without_notes():
        solver = solver_of(mechanism)
        build = build_of(replace(scene_of(start_pose(solver)), units=sizes.units), sizes)
        if build.layers is None:
            return None
        other = _stacked(solver, stacked.feet, with_rings(build.rods, build.layers, sizes), sizes)
        return other.trial(walker) if other else None


def _advice(stated: Walker, cure: _Trial) -> str:
    better, keys = cure.walker, []
    if better.phases != stated.phases:
        keys.append(f"phases = [{', '.join(f'{phase:.10g}' for phase in better.phases)}]")
    if better.mirror != stated.mirror:
        keys.append("mirror = true")
    count = "" if leg_count(better) == leg_count(stated) else f" on {leg_count(better)} legs"
    doubt = "" if cure.is_steady else f", but {_doubt(cure.tilt)}"
    return f"With {' and '.join(keys)} in [walker] it stands{count}{doubt}."


def _doubt(tilt: Tilt) -> str:
    """Why a walker that stands is not steady."""
    if tilt.roll > _STEADY_ROLL:
        return f"rocks by {tilt.roll:.0f} deg to the side"
    if tilt.pitch > _STEADY_PITCH:
        return f"rocks by {tilt.pitch:.0f} deg fore and aft"
    return "with little to spare"
