"""Says why a mechanism does not close, or closes far from its sketch, and which dimension to look at first."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inverse.formulation import Formulation
from inverse.slips.closing import OpenLoop, Variation, open_loop, settled
from loops import tolerances
from loops.arrays import Floats, norm
from loops.errors import AssemblyError, figure, listed
from loops.model.dimensions import Dimension
from loops.model.evidence import Evidence, Suspect
from loops.model.hands import open_hands

# A suspect is tried at values this many sizes or radians either side of its likeliest.
_AROUND = np.linspace(-1, 1, 41) ** 3 * 0.1
# With no sketch to go by, a length is tried at these multiples of itself.
_MULTIPLES = np.geomspace(0.01, 100, 161)
_SUSPECTS_TRIED = 4
# Once something is known to be wrong, a suspect with this misfit is named even if it cannot close the loop.
_PLAIN_MISFIT = 3.5
_LENGTHS_TRIED = 12
# In radians or sizes: a `start` this near the sketch's input is that input, measured roughly.
_OTHER_INPUT = 0.05
SHOW_IT = "`backstride draw FILE --sketch` shows it."


@dataclass(frozen=True)
class Diagnosis:
    """`links` are those of the open loop, and `u` is the pose as closed as it goes."""

    text: str
    links: tuple[str, ...]
    gap: float | None
    suspect: Dimension | None
    u: Floats


def is_sketched_at(formulation: Formulation, q: Floats) -> bool:
    """Whether the sketch shows these inputs, as nearly as a sketch does."""
    offsets = formulation.sketched_inputs() - q
    return bool((abs(formulation.within_half_a_turn(offsets)) < _OTHER_INPUT).all())


def distances_from_sketch(formulation: Formulation, places: Floats) -> Floats:
    """For poses (..., points, axes), how far each point is from its sketch; 0 if it has none."""
    sketch, names = formulation.measures.sketch, formulation.equations.names
    drawn = np.array([sketch.get(name, np.full(places.shape[-1], np.nan)) for name in names])
    return np.nan_to_num(norm(places - drawn))


def does_not_close(
    formulation: Formulation, q: Floats, stuck: Floats, closes_at: Callable[[], Floats | None]
) -> Diagnosis:
    """`stuck` is the furthest that the search for a pose got, and `closes_at` looks for one at other inputs."""
    evidence, sketched = Evidence(formulation.mechanism), formulation.is_fully_sketched
    loop = (
        open_loop(formulation, formulation.equations.coordinates(formulation.measures.sketch), q) if sketched else None
    )
    loop = loop or open_loop(formulation, stuck, q)
    links = tuple(formulation.links_of_stages([loop.stage] if loop else []))
    suspect, cure = _suspect_and_cure(formulation, evidence, q) if sketched else (None, "")
    if suspect is None:
        suspect = next((one for one in evidence.suspects if one.stands_out), None)
    accused, dimension = evidence.accusation(suspect) if suspect else "", suspect.dimension if suspect else None
    if loop and not cure and not evidence.common_cause():
        first, cure = _cures_without_a_sketch(formulation, loop, q)
        dimension = dimension or first
    where = f" at {formulation.inputs_text(q)}" if len(q) else ""
    miss = f": {_gap_text(formulation, loop)}" if loop else ""
    if loop and not formulation.spatial and not any(stage.assumed for stage in formulation.plan.stages[: loop.stage]):
        finding = f"The loop through {listed(links)} does not close{where}{miss}."
    else:
        finding = f"A search found no pose that closes the loops through {listed(links)}{where}{miss}."
    sentences, is_plain = [accused, finding, cure], (suspect and suspect.stands_out) or evidence.common_cause()
    if not is_plain and sketched and (nearby := _closes_nearby(formulation, evidence)):
        sentences.append(nearby)
    elif not is_plain or not np.allclose(formulation.sketched_inputs(), q):
        if (other := closes_at()) is not None:
            sentences.append(f"It does close at {formulation.inputs_text(other)}, which could be the driver's `start`.")
    if not is_plain and formulation.counted_mobility < len(q):
        # Special dimensions free a rigid count far more often than they add a freedom to one that moves.
        sentences.insert(
            0 if formulation.counted_mobility > 0 else len(sentences),
            str(formulation.driver_count_error(formulation.counted_mobility)),
        )
    if not is_plain and (hands := open_hands(formulation.measures)):
        sentences.append(f"Or {listed(hands, 'or')} may be a mirror image: try `backstride assemblies --mirrored`.")
    if not accused and not cure:
        sentences.append("Check their lengths.")
    return Diagnosis(
        " ".join(filter(None, sentences)), links, loop.gap if loop else None, dimension, loop.u if loop else stuck
    )


def refusal(diagnosis: Diagnosis) -> AssemblyError:
    name = diagnosis.suspect.name if diagnosis.suspect else None
    error = AssemblyError(f"{diagnosis.text} {SHOW_IT}", links=diagnosis.links, gap=diagnosis.gap, suspect=name)
    vars(error)["_diagnosis"] = diagnosis
    return error


def diagnosis_behind(error: Exception) -> Diagnosis | None:
    return vars(error).get("_diagnosis")


def far_from_sketch(formulation: Formulation, evidence: Evidence, u: Floats, q: Floats, is_far: bool) -> Diagnosis:
    """The note for a pose `u` that is far from the sketch, or that has a dimension which the sketch contradicts."""
    suspect, cure, loop = None, "", None
    if formulation.is_fully_sketched:
        drawn = formulation.sketched_inputs()
        drawn = np.where(np.isfinite(drawn), drawn, q)
        loop = open_loop(formulation, formulation.equations.coordinates(formulation.measures.sketch), drawn)
        if loop:
            suspect, cure = _suspect_and_cure(formulation, evidence, drawn)
    elsewhere = formulation.is_fully_sketched and not loop and not is_sketched_at(formulation, q)
    if suspect is None and evidence.suspects:
        first = evidence.suspects[0]
        suspect = first if first.stands_out or first.meant is not None or not elsewhere else None
    distances = distances_from_sketch(formulation, formulation.equations.points(u))
    point, units = formulation.equations.names[int(distances.argmax())], formulation.mechanism.units
    sentences = [evidence.accusation(suspect) if suspect else ""]
    if loop:
        links = formulation.links_of_stages([loop.stage])
        sentences += [
            f"As sketched, the loop through {listed(links)} does not close: {_gap_text(formulation, loop)}.",
            cure,
        ]
    if is_far:
        sentences.append(
            f"The pose that is used is far from the sketch, by {figure(distances.max())} {units} at {point}, so this "
            "may be another machine than you meant."
        )
    if elsewhere and suspect is None:
        sentences.append(
            f"The sketch is at {formulation.inputs_text(drawn)}: make that the `start`, or leave `start` out."
        )
    else:
        sentences.append("Correct the dimension or the sketch.")
        if formulation.is_fully_sketched and not (suspect and suspect.stands_out) and not evidence.common_cause():
            sentences.append(_closes_nearby(formulation, evidence))
    return Diagnosis(
        " ".join(filter(None, sentences)),
        tuple(links) if loop else (),
        loop.gap if loop else None,
        suspect.dimension if suspect else None,
        u,
    )


def _closes_nearby(formulation: Formulation, evidence: Evidence) -> str:
    """A sentence on other inputs at which the sketched pose closes, as one drawn at or just past a jam does."""
    equations = formulation.equations
    if formulation.has_surplus or not len(formulation.scale):
        return ""
    found = settled(equations, equations.coordinates(formulation.measures.sketch))
    away = distances_from_sketch(formulation, equations.points(found.u)).max()
    if not (found.gap < tolerances.CLOSED and away < evidence.far * evidence.size):
        return ""
    inputs = equations.drive @ found.u - equations.offsets
    where = formulation.inputs_text(formulation.within_half_a_turn(inputs))
    return f"As typed, it closes near the sketch at {where}, which could be the driver's `start`."


def _gap_text(formulation: Formulation, loop: OpenLoop) -> str:
    return f"the gap is {figure(loop.gap)} {formulation.mechanism.units}"


def _suspect_and_cure(formulation: Formulation, evidence: Evidence, q: Floats) -> tuple[Suspect | None, str]:
    """The likeliest dimension that can close the sketched pose, and a sentence on the values that do."""
    suspects = evidence.suspects
    if not suspects or evidence.common_cause():
        return (suspects[0] if suspects else None), ""
    for suspect in suspects[: 1 if suspects[0].misfit > _PLAIN_MISFIT else _SUSPECTS_TRIED]:
        if cure := _cure_of(formulation, evidence, suspect, q):
            return suspect, cure
    return suspects[0], ""


def _cure_of(formulation: Formulation, evidence: Evidence, suspect: Suspect, q: Floats) -> str:
    """A sentence on the values of the suspect with which the sketched pose closes. Empty if none is found."""
    dimension = suspect.dimension
    if dimension.name not in formulation.dimensions:
        return ""
    variation = Variation(formulation, dimension.name, q)
    unit = variation.unit if dimension.kind == "angle" else evidence.size
    values = np.append(suspect.likely + unit * _AROUND, suspect.meant or suspect.sketched)
    equations = formulation.equations
    u, places, closes = variation.poses(values, equations.wound(equations.coordinates(formulation.measures.sketch), q))
    away = np.where(closes, distances_from_sketch(formulation, places).max(-1), np.inf)
    if not away[best := int(away.argmin())] < 2 * evidence.far * evidence.size:
        return ""
    limits = variation.limits(float(values[best]), u[best])
    return f"The sketched pose closes with {_values_text(formulation, dimension, *limits)}."


def _cures_without_a_sketch(formulation: Formulation, loop: OpenLoop, q: Floats) -> tuple[Dimension | None, str]:
    """The lengths of the open loop that could close it, the one that needs the least change first."""
    shapes = [formulation.measures.shapes[link] for link in formulation.links_of_stages([loop.stage])]
    lengths = [d for shape in shapes for d in shape.dimensions if d.kind == "length"][:_LENGTHS_TRIED]
    # The least gap is in a singular pose, from which Newton's method would not know which way to go.
    guess = loop.u + 0.1 * np.sin(np.arange(len(loop.u)) + 1.0) * (formulation.equations.column_stage == loop.stage)
    cures = []
    for length in lengths:
        variation, values = Variation(formulation, length.name, q, loop.stage), length.value * _MULTIPLES
        u, _, closes = variation.poses(values, guess)
        if closes.any():
            best = int(np.where(closes, abs(np.log(_MULTIPLES)), np.inf).argmin())
            low, high = variation.limits(float(values[best]), u[best])
            cures.append((abs(math.log(np.clip(length.value, low, high) / length.value)), length, low, high))
    cures.sort(key=lambda cure: cure[0])
    texts = [f"{_values_text(formulation, d, low, high)} (it is {d.value:.6g})" for _, d, low, high in cures[:3]]
    return (cures[0][1], f"It would close with {listed(texts, 'or')}.") if cures else (None, "")


def _values_text(formulation: Formulation, dimension: Dimension, low: float, high: float) -> str:
    """The ends are rounded inward, so that every value named does close."""
    unit = "deg" if dimension.kind == "angle" else formulation.mechanism.units
    if math.isinf(low) and math.isinf(high):
        return f"any {dimension.name}"
    largest = max(abs(end) for end in (low, high) if math.isfinite(end))
    if high - low < tolerances.SINGULAR * largest:
        return f"{dimension.name} = {low:.12g} {unit}"
    step = 10.0 ** min(
        math.floor(math.log10(largest or 1)) - 3, math.floor(math.log10(min(high - low, largest) or 1)) - 1
    )
    first, last = np.ceil(low / step) * step, np.floor(high / step) * step
    if math.isinf(high):
        return f"{dimension.name} of {first:.10g} {unit} or more"
    return f"{dimension.name} {'up' if math.isinf(low) else f'from {first:.10g}'} to {last:.10g} {unit}"
