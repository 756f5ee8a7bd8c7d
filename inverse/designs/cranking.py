"""One step of a crank on any pin-jointed drive, recorded as a program that runs on many designs side by side.

A design is given in one pose, and each link's turn from there is a complex unit r. Loop l closes when the sum of
c[l, k] r[k] over its links is zero. Newton's method needs only the products H[j, k], the sum over the loops of
conj(c[l, j]) c[l, k]. They are inputs, so one program serves every chain with so many links.
"""

import math
from functools import cache, lru_cache
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

import numpy as np

from inverse.program import costs
from inverse.program.elimination import Factored
from inverse.program.interpreter import Interpreter
from inverse.program.operations import LANES, Program
from inverse.program.recording import Recording, Routine
from inverse.program.runner import Runner
from inverse.program.symbols import Real, Value, Vector, largest_size, vector, where
from loops.arrays import Complexes, Floats
from loops.atlas import CRANK

if TYPE_CHECKING:
    from inverse.program.kernel import Kernel

# The last two poses' rates give a guess to about three digits, and each correction doubles them.
_CORRECTIONS = 2
# A last correction of more radians than this has not converged, or has found another branch.
_SETTLED = 0.01
# Each floating link's turn, as two numbers, and its rate at this pose and at the one before.
_STATES = 4
# A neighbouring design is a rougher guess than the last pose, and needs the corrections twice.
_PASSES_FROM_A_GUESS = 2
# A search uses three counts of links, two of steps and two senses.
_KEPT = 12


@cache
def _pairs(links: int) -> tuple[list[int], list[int]]:
    """The rows and columns of the products that are needed: a link, and a floating link that is no earlier."""
    pairs = [(j, k) for j, k in combinations_with_replacement(range(links), 2) if k > CRANK]
    return [j for j, _ in pairs], [k for _, k in pairs]


def _turned(turn: Vector, radians: Real) -> Vector:
    """By twice the arctangent of half the angle, which is as good for a small one and needs no sine."""
    square = radians * radians * 0.25
    scale = 1 / (1 + square)
    return turn * vector((1 - square) * scale, radians * scale)


@lru_cache(_KEPT)
def _recorded(links: int, steps: int, sense: int) -> Routine:
    """It has a design's row of arguments for each pose of the crank, from the first round to the first again."""
    recording, floating, step = Recording(), range(CRANK + 1, links), sense * 2 * math.pi / steps
    given: dict[tuple[int, int], Vector] = {
        pair: vector(recording.input(), recording.input()) for pair in zip(*_pairs(links))
    }
    states = [[recording.input() for _ in range(_STATES)] for _ in floating]
    by_rate = recording.symbol(step * np.r_[0, 1, np.full(steps - 1, 1.5)][:, None])
    by_earlier_rate = recording.symbol(step * np.r_[0, 0, np.full(steps - 1, -0.5)][:, None])
    turns: list[Vector] = [1.0, recording.symbol(np.exp(1j * step * np.arange(steps + 1))[:, None])]
    turns += [_turned(vector(x, y), by_rate * rate + by_earlier_rate * earlier) for x, y, rate, earlier in states]
    for _ in range(_CORRECTIONS):
        now: dict[tuple[int, int], Value] = {}
        for (j, k), product in given.items():
            now[j, k] = product.real if j == k else turns[j].conjugate() * product * turns[k]
            now[k, j] = now[j, k].conjugate()
        factored = Factored([[now[j, k].real for k in floating] for j in floating])
        corrections = factored.solve([sum(now[k, j].imag for k in range(links)) for j in floating])
        turns[CRANK + 1 :] = map(_turned, turns[CRANK + 1 :], corrections)
    rates = factored.solve([-now[CRANK, j].real for j in floating])
    # A link's turn per unit of its own stretch is the cotangent of its transmission angle.
    forced = [factored.solve([now[k, j].imag for j in floating])[row] for row, k in enumerate(floating)]
    settled = largest_size(corrections) < _SETTLED
    cotangent = where(settled, largest_size(forced), math.inf)
    following = [(turn.real, turn.imag, rate, state[2]) for turn, rate, state in zip(turns[CRANK + 1 :], rates, states)]
    return recording.finish([*turns[CRANK:], vector(cotangent, 0.0)], [value for row in following for value in row])


@lru_cache(_KEPT)
def _compiled(links: int, steps: int, sense: int) -> "Kernel":
    return Runner(_recorded(links, steps, sense), steps + 1).compile()


@lru_cache(_KEPT)
def _interpreter(program: Program) -> Interpreter:
    return Interpreter(program)


def _pose_by_pose(routine: Routine, inputs: Floats, poses: int) -> Complexes:
    interpreter, count, rows = _interpreter(routine.program), len(routine.program.places), list(inputs)
    places = np.empty((count, poses, inputs.shape[1]), complex)
    for pose in range(poses):
        *results, _ = interpreter.run(routine.of_designs(np.array(pose)), rows)
        for store, values in zip(places, results):
            store[pose] = values
        rows[count - len(results) :] = results[count:]
    return places


def _all_poses_at_once(routine: Routine, given: Floats, guess: Complexes) -> Complexes:
    """NumPy spends its time on calls, so from a guess at every pose this is several times as quick."""
    turns, still = list(np.concatenate([guess, guess[:, :1]], 1)[..., None]), np.zeros(())
    for _ in range(_PASSES_FROM_A_GUESS):
        states = [row for turn in turns[1:] for row in (turn.real, turn.imag, still, still)]
        results = _interpreter(routine.program).run(routine, [*given, *states])
        turns = [np.asarray(result, complex) for result in results[: len(guess)]]
    return np.array(np.broadcast_arrays(*turns, results[len(guess)]))


def crank_round(coefficients: Complexes, steps: int, sense: int, guess: Complexes | None) -> tuple[Complexes, Floats]:
    """From c, (loops, links, designs): the moving links' turns, and the cotangent of the worst transmission angle.

    Their shapes are (links - 1, steps + 1, designs) and (steps + 1, designs). The cotangent is infinite where the
    loops do not close. `guess`, (links - 1, steps), may hold the turns of a design that all of these are close to.
    The caller silences NumPy's warnings about NaN.
    """
    _, links, designs = coefficients.shape
    first, second = _pairs(links)
    products = (coefficients[:, first].conjugate() * coefficients[:, second]).sum(0)
    parts = 2 * len(products)
    inputs = np.zeros((parts + _STATES * (links - 2), LANES * math.ceil(designs / LANES)))
    inputs[:parts:2, :designs], inputs[1:parts:2, :designs], inputs[parts::_STATES] = products.real, products.imag, 1
    if costs.compiles():
        places = _compiled(links, steps, sense).in_turn(inputs, slice(0, steps + 1))
    elif guess is None:
        places = _pose_by_pose(_recorded(links, steps, sense), inputs, steps + 1)
    else:
        places = _all_poses_at_once(_recorded(links, steps, sense), inputs[:parts, :designs], guess)
    return places[:-1, :, :designs], places[-1, :, :designs].real
