"""Checks the solver's poses against the stated dimensions, by code that had no part in finding them."""

from collections.abc import Mapping

import numpy as np

from inverse.formulation import Formulation
from loops import tolerances
from loops.arrays import Floats, Points, as_vectors
from loops.closure import Gap, dimension_gaps, worst_gap
from loops.errors import AssemblyError, figure

# Poses are corrected to CLOSURE, so one that is off by this share of the size is wrong and not just inexact.
_WRONG = 1e3 * tolerances.CLOSURE


def stated_gap(formulation: Formulation, paths: Mapping[str, Points], origin: Floats) -> Gap:
    """The worst miss of the stated dimensions by the pins' paths, which are given from `origin`."""
    measures = formulation.measures
    places = np.broadcast_arrays(*(np.atleast_2d(as_vectors(np.asarray(paths[pin]))) for pin in measures.pins.values()))
    at = dict(zip(measures.pins, places))
    sketched = [(d.points, d.value) for link in measures.shapes.values() for d in link.dimensions if d.sketched]
    return worst_gap(at, dimension_gaps(formulation.mechanism, at, sketched, origin), formulation.size)


def verify(formulation: Formulation, paths: Mapping[str, Points]) -> None:
    """Refuses poses that do not have the stated dimensions."""
    gap = stated_gap(formulation, paths, formulation.measures.origin)
    if gap.relative > _WRONG:
        miss = gap.relative * formulation.size
        raise AssemblyError(
            f"The pose that was found misses the {gap.where} by {figure(miss)} {formulation.mechanism.units}, so it "
            "is not given. This is a fault of Backstride's. It may help to sketch the mechanism at another input.",
            gap=miss,
        )
