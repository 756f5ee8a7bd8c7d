"""Whether the motion that was found is the one sketched, and a note if it is not."""

from collections.abc import Callable

import numpy as np

from inverse.circuits.circuit import Circuit
from inverse.equations.newton import carry
from inverse.formulation import Formulation
from inverse.slips.diagnosis import Diagnosis, distances_from_sketch, far_from_sketch, is_sketched_at
from loops.arrays import Floats, norm, wrapped
from loops.errors import abridged, listed
from loops.model.evidence import Evidence
from loops.model.measures import Measures

# A pose this share of the size from its sketch is near by any standard, and is not looked into.
_NEAR = 0.02
# An input that is measured on a sketch may be off by this many times the sketch's roughness.
_INPUT_ERROR = 4.0
# A pose this many sizes from its sketch is worth a note even if the motion passes the sketch just after.
_UNRECOGNISABLE = 0.25
# It must also be this many times as far as counts as far, so that a very rough sketch is not questioned.
_TIMES_FAR = 3
# Swapped digits can explain a smaller misfit than this by luck.
_VISIBLE = 1.5
# Where there is no circuit to look along, this many inputs are tried round the sketched ones.
_NEARBY_INPUTS = 64
# A note names no more dimensions than this, so that it stays readable.
_MOST_LISTED = 12


def is_near_sketch(formulation: Formulation, u: Floats) -> bool:
    return bool(distances_from_sketch(formulation, formulation.equations.points(u)).max() < _NEAR * formulation.size)


def unlike_sketch(
    formulation: Formulation, u: Floats, q: Floats, circuit: Callable[[], Circuit | None]
) -> Diagnosis | None:
    """What is wrong with the reference pose, if anything. `circuit` is called only if the pose alone looks wrong."""
    if is_near_sketch(formulation, u):
        return None
    away = float(distances_from_sketch(formulation, formulation.equations.points(u)).max())
    evidence = Evidence(formulation.mechanism)
    far = evidence.far * (evidence.size if evidence.compared else formulation.size)
    is_far = away > far
    slip = any(suspect.meant is not None and suspect.misfit > _VISIBLE for suspect in evidence.suspects[:1])
    unrecognisable = away > max(_TIMES_FAR * far, _UNRECOGNISABLE * evidence.size) and is_sketched_at(formulation, q)
    if is_far and len(q) and not slip and not unrecognisable:
        nearby = _poses_at_sketched_inputs(formulation, evidence, u, q, circuit)
        distances = distances_from_sketch(formulation, formulation.equations.points(nearby))
        nearest = distances.max(-1).min(initial=away)
        is_far = nearest > far
    if is_far or evidence.shows_a_slip:
        return far_from_sketch(formulation, evidence, u, q, is_far)
    return None


def _sketched_window(formulation: Formulation, evidence: Evidence, q: Floats) -> tuple[Floats, Floats]:
    """The inputs that the sketch shows, or `q` where it shows none, and how far off each may be."""
    drawn = formulation.sketched_inputs()
    window = np.full(len(q), _INPUT_ERROR * evidence.roughness)
    for index, driver in enumerate(formulation.mechanism.drivers):
        if not np.isfinite(drawn[index]):
            drawn[index], window[index] = q[index], np.pi
        elif driver.angle:
            arm = float(norm(evidence.sketch[driver.angle[0]] - evidence.sketch[driver.angle[1]]))
            window[index] = min(window[index] * evidence.size / (arm or evidence.size), np.pi)
    return drawn, window


def _poses_at_sketched_inputs(
    formulation: Formulation, evidence: Evidence, u: Floats, q: Floats, circuit: Callable[[], Circuit | None]
) -> Floats:
    """Poses of the same motion that the sketch may show: it is rough, and need not be at the driver's `start`."""
    drawn, window = _sketched_window(formulation, evidence, q)
    if len(q) == 1 and (traced := circuit()):
        nodes = traced.table[0]
        offsets = nodes[:, -1] - drawn[0]
        offsets = abs(wrapped(offsets) if formulation.turning[0] else offsets)
        widest_cell = np.diff(nodes[:, -1]).max()
        return nodes[offsets <= window[0] + widest_cell, :-1]
    scatter = np.random.default_rng(0).uniform(-1, 1, (_NEARBY_INPUTS, len(q)))
    shares = scatter * np.linspace(0, 1, _NEARBY_INPUTS)[:, None]
    travel = formulation.within_half_a_turn(drawn - q)
    return carry(formulation.equations, np.tile(u, (_NEARBY_INPUTS, 1)), q, q + travel + window * shares)[0]


def taken_from_sketch(measures: Measures) -> tuple[str, ...]:
    """A note of the dimensions that the file leaves to its sketch, if it states others."""
    mechanism = measures.mechanism
    if not mechanism.lengths and not mechanism.angles:
        return ()
    taken = [
        f"{d.name} = {d.value:.6g} {mechanism.units if d.kind == 'length' else 'deg'}"
        for shape in measures.shapes.values()
        for d in shape.dimensions
        if d.sketched
    ]
    if not taken:
        return ()
    named = listed(taken) if len(taken) <= _MOST_LISTED else abridged(taken, _MOST_LISTED - 1)
    return (
        f"The file states some dimensions, but these are measured on the sketch: {named}. "
        "Add them to [lengths] or [angles] if the sketch is rough.",
    )
