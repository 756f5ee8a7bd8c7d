"""A four-bar from pairs of input and output angles, by Freudenstein's equation."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from inverse.derivation.dyads import two_circles
from inverse.poses.sampling import numbers
from loops import limits, tolerances
from loops.arrays import Floats, Mask, cross, wrapped
from loops.errors import BackstrideError, listed
from loops.model.stated import Driver
from loops.model.values import positive

# Below this transmission angle, in degrees, a pair is reported as near a dead point.
_NEAR_DEAD = 10.0
# Below this one, a sketch of the pose does not show which branch is meant.
_IN_LINE = 0.01
_MOST_PAIRS = 100_000
_MOST_LISTED = 8


@dataclass(frozen=True)
class Defect:
    """`kind` is branch, order, dead point or reversed."""

    kind: str
    message: str


@dataclass(frozen=True)
class FourBar:
    """The lengths; for each pair the output's error and the transmission angle in degrees; and the defects."""

    input: float
    coupler: float
    output: float
    frame: float
    errors: tuple[float, ...]
    transmission_angles: tuple[float, ...]
    warnings: tuple[Defect, ...]
    mechanism: Mechanism = field(repr=False)

    __repr__ = short_repr


def _numbered(marks: Mask) -> str:
    rows = [str(row + 1) for row in np.flatnonzero(marks)]
    if len(rows) > _MOST_LISTED:
        rows = [*rows[: _MOST_LISTED - 1], "others"]
    noun = "pairs" if len(rows) > 1 else "pair"
    return f"{noun} {listed(rows)}"


def synthesize_function(pairs: ArrayLike, *, input_length: float = 1.0, units: str = "mm") -> FourBar:
    """The four-bar whose output angle follows three pairs (input, output) exactly, or more by least squares.

    Angles are in degrees from +x. The input link turns about the origin, and the output link about a pivot on x.
    `pairs` has shape (pairs, 2), and `input_length` and the result's lengths are in `units`.

    >>> bar = synthesize_function([(25, 285), (88.7, 166), (92, 148)])
    >>> round(bar.coupler, 3), round(bar.output, 3), round(bar.frame, 3)
    (1.278, 0.596, 1.55)
    """
    table = numbers(pairs, "The pairs")
    if table.ndim != 2 or table.shape[1] != 2 or len(table) < 3:
        raise BackstrideError("Function synthesis needs at least three pairs, each an input and an output angle.")
    limits.check_count(len(table), _MOST_PAIRS, "pairs")
    input_length = positive(input_length, "The input link's length")
    a, b = np.radians(table).T
    terms = np.column_stack([np.cos(b), -np.cos(b - a), np.ones_like(a)])
    (m, ratio, rest), _, rank, _ = np.linalg.lstsq(terms, np.cos(a), rcond=tolerances.CLOSURE)
    if rank < 3 or min(abs(m), abs(ratio)) < tolerances.SINGULAR:
        raise BackstrideError("These pairs fix no single four-bar: they repeat, or fit a whole family. Change one.")
    p = m / ratio
    coupler = np.sqrt(m * m + p * p + 1 - 2 * p * rest)
    tip, wanted = np.exp(1j * a), p + m * np.exp(1j * b)
    sides = np.where(cross(p - tip, wanted - tip) < 0, -1.0, 1.0)
    with np.errstate(all="ignore"):
        joint = np.asarray(two_circles(tip, coupler, p + 0j, abs(m), sides, []))
    reached = abs(abs(joint - tip) - coupler) + abs(abs(joint - p) - abs(m)) < tolerances.SINGULAR
    errors = np.where(reached, np.degrees(wrapped(np.angle((joint - p) / m) - b)), np.nan)
    angles = np.degrees(np.arcsin(np.minimum(1, abs(cross(joint - tip, joint - p)) / (coupler * abs(m)))))
    if not reached.any():
        raise BackstrideError("The best four-bar for these pairs closes at none of them. Use pairs that agree better.")
    clear = reached & (angles > _IN_LINE)
    first = int(clear.argmax() if clear.any() else reached.argmax())
    places = {"A": 0j, "D": p + 0j, "B": tip[first], "C": joint[first]}
    lengths = {"A-B": input_length, "B-C": float(coupler * input_length), "C-D": float(abs(m) * input_length)}
    mechanism = Mechanism(
        name="Function generator",
        units=units,
        points={name: (z.real * input_length, z.imag * input_length) for name, z in places.items()},
        links={"ground": ["A", "D"], "input": ["A", "B"], "coupler": ["B", "C"], "output": ["D", "C"]},
        lengths=lengths,
        drivers=[Driver(angle=["A", "B"], start=table[first, 0])],
    )
    defects = tuple(_defects(a, sides, angles, coupler, m, p))
    return FourBar(
        input_length,
        lengths["B-C"],
        lengths["C-D"],
        float(abs(p) * input_length),
        tuple(errors.tolist()),
        tuple(angles.tolist()),
        defects,
        mechanism,
    )


def _defects(a: Floats, sides: Floats, angles: Floats, coupler: float, m: float, p: float) -> list[Defect]:
    found = []
    if (other := sides != sides[0]).any():
        found.append(
            Defect(
                "branch",
                f"Branch defect: {_numbered(other)} and pair 1 are on different branches, so the input alone "
                "cannot drive the four-bar through all of them.",
            )
        )
    if (near := angles < _NEAR_DEAD).any():
        found.append(
            Defect(
                "dead point",
                f"Near a dead point: at {_numbered(near)} the coupler and the output link are within "
                f"{angles[near].max():.2g} deg of a straight line.",
            )
        )
    # The input meets the pairs in order if it can pass them all within one turn, one way or the other.
    sweeps = [way * (way * np.diff(a) % (2 * np.pi)).sum() for way in (1, -1)]
    if not (ordered := [sweep for sweep in sweeps if abs(sweep) <= 2 * np.pi + tolerances.SINGULAR]):
        found.append(
            Defect("order", "Order defect: turning one way, the input does not meet the pairs in the order given.")
        )

    def jams(sweep: float) -> bool:
        low, high = sorted((a[0], a[0] + sweep))
        # The input's tip is nearest to the output's pivot, or furthest, at each half turn that it passes.
        half_turns = np.arange(np.ceil(low / np.pi), np.floor(high / np.pi) + 1)
        spans = abs(p - np.exp(1j * np.pi * half_turns))
        return bool(((spans > coupler + abs(m)) | (spans < abs(coupler - abs(m)))).any())

    if ordered and all(map(jams, ordered)):
        found.append(
            Defect("dead point", "Dead-point defect: the input jams on its way from the first pair to the last.")
        )
    if m < 0:
        found.append(Defect("reversed", "The output link points 180 deg from the output angles given."))
    if p < 0:
        found.append(Defect("reversed", "The output link's pivot lies on the negative x axis."))
    return found
