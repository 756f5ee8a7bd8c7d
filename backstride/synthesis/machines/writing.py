"""From a design's places in one pose to a mechanism as a person would type it: lengths, and a sketch."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from backstride.mechanism import Mechanism
from loops.model.stated import GROUND

# A triangle with a smaller sine at its widest corner is given by an angle: rounded lengths would fix it poorly.
_FLAT = 0.35
# Lengths are tried with these many digits, counted from the mechanism's size.
_DIGITS = range(3, 13)


def roundings(exact: Mechanism) -> Iterator[Mechanism]:
    """A mechanism that is sketched exactly, with its dimensions stated: the most coarsely rounded first."""
    at = {point: complex(*place) for point, place in exact.points.items()}
    size = max(abs(at[a] - at[b]) for points in exact.links.values() for a, b in combinations(points, 2))
    lengths, angles = _dimensions(exact.links, at)
    for digits in _DIGITS:
        decimals = digits - math.ceil(math.log10(size))
        yield exact.replace(
            points={point: (round(z.real, decimals) + 0.0, round(z.imag, decimals) + 0.0) for point, z in at.items()},
            lengths={name: round(length, decimals) for name, length in lengths.items()},
            angles={name: round(angle, digits - 2) + 0.0 for name, angle in angles.items()},
        )


def _dimensions(
    links: Mapping[str, Sequence[str]], at: Mapping[str, complex]
) -> tuple[dict[str, float], dict[str, float]]:
    """Each link's longest side, and every other point from its two ends."""
    lengths: dict[str, float] = {}
    angles: dict[str, float] = {}
    for points in (points for link, points in links.items() if link != GROUND):
        a, b = max(combinations(points, 2), key=lambda pair: abs(at[pair[0]] - at[pair[1]]))
        lengths[f"{a}-{b}"] = abs(at[a] - at[b])
        for point in (point for point in points if point not in (a, b)):
            near, far = sorted((a, b), key=lambda end: abs(at[end] - at[point]))
            lengths[f"{near}-{point}"] = abs(at[point] - at[near])
            if abs(math.sin(cmath.phase(at[a] - at[point]) - cmath.phase(at[b] - at[point]))) > _FLAT:
                lengths[f"{far}-{point}"] = abs(at[point] - at[far])
            else:
                angles[f"{far}-{near}-{point}"] = math.degrees(
                    cmath.phase((at[point] - at[near]) / (at[far] - at[near]))
                )
    return lengths, angles
