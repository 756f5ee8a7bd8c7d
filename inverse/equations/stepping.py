"""Newton's method and continuation as `newton` does them, recorded for one pose on the sparse loop equations."""

from collections.abc import Sequence
from typing import NamedTuple

from inverse.equations import newton
from inverse.equations.sparse import SparseLoops, Terms
from inverse.program.recording import Loop, Recording
from inverse.program.symbols import Real, Truth, all_of, is_finite, larger, largest_size, smaller, where
from loops import limits, tolerances


class Corrected(NamedTuple):
    """`volumes` are the determinants of the Jacobian's blocks there."""

    u: Sequence[Real]
    closes: Truth
    volumes: Sequence[Real]


class Carried(NamedTuple):
    u: Sequence[Real]
    arrived: Truth
    pose: Terms


def record_correction(
    recording: Recording,
    loops: SparseLoops,
    guess: Sequence[Real],
    q: Sequence[Real],
    iterations: int,
    wanted: Truth,
    damping: float = 0.0,
) -> Corrected:
    # No Jacobian is made for the pose that is found to close. The one of the last step is as good, so a step is due.
    unknowns, blocks = len(guess), len(loops.pattern.blocks)
    loop = Loop(recording, [*guess, *[0.0] * blocks, 0.0], most=iterations + 1, usual=3)
    u, volumes, steps_taken = loop.states[:unknowns], loop.states[unknowns:-1], loop.states[-1]
    pose = loops.terms_at(u)
    gaps = loops.gaps(u, pose, q)
    gap = largest_size(gaps) / larger(largest_size(u) / newton.COARSER_FROM, 1.0)
    corrected = Corrected(u, (gap < tolerances.CLOSED) & is_finite(sum(gaps)), volumes)
    going = ((gap > tolerances.CONVERGED) | (steps_taken < 1)) & wanted
    recording.name({"gap": gap, **{f"u{index}": unknown for index, unknown in enumerate(u)}})
    loop.leave_unless(going)
    factors = loops.factors(pose, damping)
    steps = factors.solve(gaps)
    longest = newton.LONGEST_CORRECTION * larger(largest_size(pose.travels), 1.0)
    share = smaller(longest / largest_size(steps), 1.0)
    following = [*(now - share * step for now, step in zip(u, steps)), *factors.volumes, steps_taken + 1]
    loop.again([where(going, new, old) for new, old in zip(following, loop.states)])
    return corrected


def record_carrying(
    recording: Recording, loops: SparseLoops, first: Sequence[Real], start: Sequence[Real], end: Sequence[Real]
) -> Carried:
    travel = [there - here for here, there in zip(start, end)]
    done: Real = where(largest_size(travel) > tolerances.CONVERGED, 0.0, 1.0)
    loop = Loop(recording, [done, newton.FIRST_STRIDE, *first], most=limits.TRACE_STEPS, usual=2)
    done, stride, *u = loop.states
    pose, arrived = loops.terms_at(u), done > newton.ARRIVED
    going = ~arrived & (stride > tolerances.SAME_POSE) & (largest_size(pose.travels) < tolerances.RUNAWAY)
    going &= is_finite(u[0])
    recording.name({"done": done, "stride": stride, "arrived": arrived, "going": going})
    loop.leave_unless(going)

    before = loops.factors(pose)
    rates = before.solve(loops.forcing(travel))
    speed = largest_size(rates)
    share = smaller(stride / speed, 1 - done)
    guess = [now + share * rate for now, rate in zip(u, rates)]
    there = [here + (done + share) * way for here, way in zip(start, travel)]
    moved = record_correction(recording, loops, guess, there, newton.CORRECTIONS_A_STRIDE, going)

    drift = largest_size(new - old for new, old in zip(moved.u, guess))
    growths = [new / old for new, old in zip(moved.volumes, before.volumes)]
    good = going & moved.closes & (drift < newton.MOST_DRIFT * share * speed + tolerances.SINGULAR)
    good &= all_of((growth > 1 / newton.MOST_GROWTH) & (growth < newton.MOST_GROWTH) for growth in growths)
    longer = smaller(newton.LENGTHEN * stride, newton.LONGEST_STRIDE)
    next_stride = where(good, longer, where(going, newton.SHORTEN * share * speed, stride))
    next_pose = [where(good, new, old) for new, old in zip(moved.u, u)]
    loop.again([where(good, done + share, done), next_stride, *next_pose])
    return Carried(u, arrived, pose)
