"""The mirror images that a link may have where no sketch fixes the hand of its triangles."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

import numpy as np

from loops import limits, tolerances
from loops.errors import BackstrideError
from loops.model.dimensions import stated_dimensions
from loops.model.linkshape import LinkShape
from loops.model.measures import Measures, measures_of
from loops.model.shaping import contradicted
from loops.model.stated import StatedMechanism


def _other_shapes(measures: Measures, link: str) -> Iterator[LinkShape]:
    shape, members = measures.shapes[link], set(measures.mechanism.links[link])
    choices = []
    for step, hand in zip((shape.placements or ())[1:], shape.hands):
        fixed = step.second.kind == "angle" or {step.point, step.centre, step.other} <= measures.sketch.keys()
        choices.append((hand,) if fixed else (hand, -hand))
    seen = [shape.coordinates]
    for hands in islice(product(*choices), 1, limits.MIRROR_IMAGES + 1):
        other = replace(shape, hands=hands)
        other = replace(other, coordinates=other.build({}))
        given = [d for d in stated_dimensions(measures.mechanism) if set(d.points) <= members]
        is_new = all(abs(other.coordinates - known).max() > tolerances.SAME_POSE * measures.size for known in seen)
        if np.isfinite(other.coordinates).all() and is_new and not contradicted(given, other.places({})):
            seen.append(other.coordinates)
            yield other


def open_hands(measures: Measures) -> list[str]:
    """The links that have another shape with the same dimensions, which the sketch does not rule out."""
    return [link for link in measures.shapes if any(_other_shapes(measures, link))]


def mirror_images(mechanism: StatedMechanism) -> list[tuple[tuple[str, ...], StatedMechanism]]:
    """The mechanism with every other choice of hands, and the links that each choice changes. Fewest first."""
    measures = measures_of(mechanism)
    shapes = {link: [measures.shapes[link], *_other_shapes(measures, link)] for link in open_hands(measures)}
    if (count := math.prod(map(len, shapes.values()))) > limits.MIRROR_IMAGES:
        raise BackstrideError(
            f"{count:,} choices of mirrored links are past the limit of {limits.MIRROR_IMAGES}. "
            "Sketch the links whose hand you know, or list one leg at a time."
        )
    images = []
    for chosen in islice(product(*shapes.values()), 1, None):
        changed = {link: shape for link, shape in zip(shapes, chosen) if shape is not measures.shapes[link]}
        image = mechanism.replace()
        vars(image)["_measures"] = Measures(image, measures.shapes | changed)
        images.append((tuple(changed), image))
    return sorted(images, key=lambda image: len(image[0]))
