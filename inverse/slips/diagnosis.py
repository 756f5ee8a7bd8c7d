"""Says why a mechanism does not close, or closes far from its sketch, and which dimension to look at first."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inverse.equations.base import irregular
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
# Each suspect costs a search for the values that close, so only the likeliest few are tried.
_SUSPECTS_TRIED = 4
# Once something is known to be wrong, a suspect with this misfit is named even if it cannot close the loop.
_PLAIN_MISFIT = 3.5
# With no sketch, so many of the open loop's lengths are searched, and a message names the few that change least.
_LENGTHS_TRIED = 12
_CURES_NAMED = 3
# A cured pose may be this many times as far from the sketch as counts as far, and still be the sketched one.
_CURE_LEEWAY = 2
# The least gap is in a singular pose, where Newton's method has no way to go. Guesses are moved this far off it.
_OFF_SINGULAR = 0.1
# The ends of a range are given to this many digits, or to more where the range is too narrow to show at that.
_END_DIGITS = 4
_WIDTH_DIGITS = 2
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


@dataclass(frozen=True)
class _Cure:
    """A loop closes with `length` from `low` to `high`. `change` is the logarithm of the least factor to get there."""

    length: Dimension
    low: float
    high: float
    change: float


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
    loop = open_loop(formulation, _sketched_pose(formulation), q) if sketched else None
    loop = loop or open_loop(formulation, stuck, q)
    links = tuple(formulation.links_of_stages([loop.stage] if loop else []))
    suspect, cure = _suspect_and_cure(formulation, evidence, q) if sketched else (None, "")
    if suspect is None:
        suspect = next((one for one in evidence.suspects if one.stands_out), None)
    accused = evidence.accusation(suspect) if suspect else ""
    dimension = suspect.dimension if suspect else None
    if loop and not cure and not evidence.common_cause():
        least_changed, cure = _cures_without_a_sketch(formulation, loop, q)
        dimension = dimension or least_changed
    is_plain = _is_plain(evidence, suspect)
    sentences = [accused, _finding(formulation, loop, links, q), cure]
    sentences.append(_other_start(formulation, evidence, q, closes_at, is_plain))
    if not is_plain:
        sentences = _with_other_causes(formulation, sentences)
    if not accused and not cure:
        sentences.append("Check their lengths.")
    if loop:
        return Diagnosis(_paragraph(sentences), links, loop.gap, dimension, loop.u)
    return Diagnosis(_paragraph(sentences), links, None, dimension, stuck)


def _sketched_pose(formulation: Formulation) -> Floats:
    return formulation.equations.coordinates(formulation.measures.sketch)


def _is_plain(evidence: Evidence, suspect: Suspect | None) -> bool:
    """Whether the sketch leaves no doubt what the slip is."""
    return bool((suspect and suspect.stands_out) or evidence.common_cause())


def _paragraph(sentences: list[str]) -> str:
    return " ".join(sentence for sentence in sentences if sentence)


def _finding(formulation: Formulation, loop: OpenLoop | None, links: tuple[str, ...], q: Floats) -> str:
    """A sentence on what does not close. Only dyads prove that; a search may have missed a pose."""
    where = f" at {formulation.inputs_text(q)}" if len(q) else ""
    miss = f": {_gap_text(formulation, loop)}" if loop else ""
    if loop and not formulation.spatial and not any(stage.assumed for stage in formulation.plan.stages[: loop.stage]):
        return f"The loop through {listed(links)} does not close{where}{miss}."
    return f"A search found no pose that closes the loops through {listed(links)}{where}{miss}."


def _other_start(
    formulation: Formulation, evidence: Evidence, q: Floats, closes_at: Callable[[], Floats | None], is_plain: bool
) -> str:
    """A sentence on other inputs at which the mechanism closes. Empty if there are none, or they are no help."""
    if is_plain and np.allclose(formulation.sketched_inputs(), q):
        return ""
    if not is_plain and formulation.is_fully_sketched:
        if nearby := _closes_nearby(formulation, evidence):
            return nearby
    other = closes_at()
    if other is None:
        return ""
    return f"It does close at {formulation.inputs_text(other)}, which could be the driver's `start`."


def _with_other_causes(formulation: Formulation, sentences: list[str]) -> list[str]:
    """Adds the causes that are no slip in a dimension: too many drivers, or a link that is a mirror image."""
    mobility = formulation.counted_mobility
    if mobility < len(formulation.mechanism.drivers):
        count = str(formulation.driver_count_error(mobility))
        # Special dimensions free a rigid count far more often than they add a freedom to one that moves.
        sentences = [count, *sentences] if mobility > 0 else [*sentences, count]
    if hands := open_hands(formulation.measures):
        mirrored = f"Or {listed(hands, 'or')} may be a mirror image: try `backstride assemblies --mirrored`."
        sentences = [*sentences, mirrored]
    return sentences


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
        loop = open_loop(formulation, _sketched_pose(formulation), drawn)
        if loop:
            suspect, cure = _suspect_and_cure(formulation, evidence, drawn)
    elsewhere = formulation.is_fully_sketched and not loop and not is_sketched_at(formulation, q)
    if suspect is None and evidence.suspects:
        first = evidence.suspects[0]
        if first.stands_out or first.meant is not None or not elsewhere:
            suspect = first
    distances = distances_from_sketch(formulation, formulation.equations.points(u))
    point, units = formulation.equations.names[int(distances.argmax())], formulation.mechanism.units
    sentences = [evidence.accusation(suspect) if suspect else ""]
    links = tuple(formulation.links_of_stages([loop.stage])) if loop else ()
    if loop:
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
        if formulation.is_fully_sketched and not _is_plain(evidence, suspect):
            sentences.append(_closes_nearby(formulation, evidence))
    gap = loop.gap if loop else None
    dimension = suspect.dimension if suspect else None
    return Diagnosis(_paragraph(sentences), links, gap, dimension, u)


def _closes_nearby(formulation: Formulation, evidence: Evidence) -> str:
    """A sentence on other inputs at which the sketched pose closes, as one drawn at or just past a jam does."""
    equations = formulation.equations
    if formulation.has_surplus or not len(formulation.scale):
        return ""
    found = settled(equations, _sketched_pose(formulation))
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
    if not suspects:
        return None, ""
    if evidence.common_cause():
        return suspects[0], ""
    tried = 1 if suspects[0].misfit > _PLAIN_MISFIT else _SUSPECTS_TRIED
    for suspect in suspects[:tried]:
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
    guess = formulation.equations.wound(_sketched_pose(formulation), q)
    u, places, closes = variation.poses(values, guess)
    away = np.where(closes, distances_from_sketch(formulation, places).max(-1), np.inf)
    best = int(away.argmin())
    if not away[best] < _CURE_LEEWAY * evidence.far * evidence.size:
        return ""
    limits = variation.limits(float(values[best]), u[best])
    return f"The sketched pose closes with {_values_text(formulation, dimension, *limits)}."


def _cures_without_a_sketch(formulation: Formulation, loop: OpenLoop, q: Floats) -> tuple[Dimension | None, str]:
    """The lengths of the open loop that could close it, the one that needs the least change first."""
    shapes = [formulation.measures.conditioned_shapes[link] for link in formulation.links_of_stages([loop.stage])]
    lengths = [d for shape in shapes for d in shape.dimensions if d.kind == "length"][:_LENGTHS_TRIED]
    in_loop = formulation.equations.column_stage == loop.stage
    guess = loop.u + _OFF_SINGULAR * irregular(len(loop.u)) * in_loop
    cures = []
    for length in lengths:
        variation, values = Variation(formulation, length.name, q, loop.stage), length.value * _MULTIPLES
        u, _, closes = variation.poses(values, guess)
        if closes.any():
            best = int(np.where(closes, abs(np.log(_MULTIPLES)), np.inf).argmin())
            low, high = variation.limits(float(values[best]), u[best])
            nearest = np.clip(length.value, low, high)
            change = abs(math.log(nearest / length.value))
            cures.append(_Cure(length, low, high, change))
    if not cures:
        return None, ""
    cures.sort(key=lambda cure: cure.change)
    texts = [
        f"{_values_text(formulation, cure.length, cure.low, cure.high)} (it is {cure.length.value:.6g})"
        for cure in cures[:_CURES_NAMED]
    ]
    return cures[0].length, f"It would close with {listed(texts, 'or')}."


def _values_text(formulation: Formulation, dimension: Dimension, low: float, high: float) -> str:
    """The ends are rounded inward, so that every value named does close."""
    unit = "deg" if dimension.kind == "angle" else formulation.mechanism.units
    if math.isinf(low) and math.isinf(high):
        return f"any {dimension.name}"
    largest = max(abs(end) for end in (low, high) if math.isfinite(end))
    if high - low < tolerances.SINGULAR * largest:
        return f"{dimension.name} = {low:.12g} {unit}"
    end_place = math.floor(math.log10(largest or 1)) + 1 - _END_DIGITS
    width_place = math.floor(math.log10(min(high - low, largest) or 1)) + 1 - _WIDTH_DIGITS
    step = 10.0 ** min(end_place, width_place)
    first, last = np.ceil(low / step) * step, np.floor(high / step) * step
    if math.isinf(high):
        return f"{dimension.name} of {first:.10g} {unit} or more"
    if math.isinf(low):
        return f"{dimension.name} up to {last:.10g} {unit}"
    return f"{dimension.name} from {first:.10g} to {last:.10g} {unit}"
