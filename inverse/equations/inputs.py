"""A driver's input, as measured on a pose."""

from collections.abc import Mapping

import numpy as np

from loops import tolerances
from loops.arrays import Floats, norm
from loops.chain import holder_of
from loops.errors import MechanismError
from loops.model.stated import GROUND, Driver, StatedMechanism, driven_slider, driver_name


def measured_input(mechanism: StatedMechanism, driver: Driver, at: Mapping[str, Floats]) -> Floats:
    """A driver's input in a pose, planar or spatial: radians, or the units of `at`."""
    if driver.distance:
        return norm(at[driver.distance[1]] - at[driver.distance[0]])
    if driver.slide:
        slider = driven_slider(mechanism, driver)
        start, end = at[slider.along[0]], at[slider.along[1]]
        with np.errstate(invalid="ignore"):
            return ((at[driver.slide] - start) * (end - start)).sum(-1) / norm(end - start)
    assert driver.angle
    span = at[driver.angle[1]] - at[driver.angle[0]]
    if span.shape[-1] == 3:
        zero, across = angle_axes(mechanism, driver)
    else:
        zero = at[driver.relative_to[1]] - at[driver.relative_to[0]] if driver.relative_to else np.array([1.0, 0.0])
        across = zero[..., ::-1] * (-1, 1)
    # Adding 0.0 turns -0.0 into 0.0, so that half a turn is always +pi.
    return np.arctan2((span * across).sum(-1) + 0.0, (span * zero).sum(-1))


def angle_axes(mechanism: StatedMechanism, driver: Driver) -> tuple[Floats, Floats]:
    """The directions of 0 and 90 degrees: square to the link's hinge on the frame, or else to z."""
    at = {name: np.array(place) for name, place in mechanism.points.items()}
    link = holder_of(mechanism, driver, "angle")
    hinge = [point for point in mechanism.links[link] if point in mechanism.links[GROUND]]
    axis = at[hinge[1]] - at[hinge[0]] if len(hinge) > 1 else np.array([0.0, 0.0, 1.0])
    # The hinge points the same way whichever of its pins is listed first.
    last_nonzero = axis[np.flatnonzero(axis)[-1]]
    axis *= np.sign(last_nonzero) / norm(axis)
    zero = at[driver.relative_to[1]] - at[driver.relative_to[0]] if driver.relative_to else np.eye(3)[0]
    if not driver.relative_to and norm(axis[1:]) <= tolerances.SINGULAR:
        axis, zero = axis * np.sign(axis[0]), np.eye(3)[1]
    across = np.cross(axis, zero)
    if holder_of(mechanism, driver, "relative_to") != GROUND or norm(across) <= tolerances.SINGULAR * norm(zero):
        raise MechanismError(
            f"In space the driver {driver_name(driver)} needs relative_to to be two points of ground that do "
            "not lie along the hinge.",
            key=("drivers", "angle"),
        )
    return np.cross(across, axis) / norm(across), across / norm(across)
