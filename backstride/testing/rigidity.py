"""Whether a pose is singular, judged from point velocities alone and so apart from the solver."""

import numpy as np

from backstride.testing.closure import inputs_of
from loops.arrays import Floats
from loops.closure import Poses, length, size_of
from loops.model.stated import StatedMechanism

# A sketch that is held less firmly than this is too near a singular pose to name one motion.
FIRM = 1e-4
# In sizes: a link whose points are this near a line can spin about it, which is no freedom of the mechanism.
_IN_LINE = 1e-9
# In sizes: the step for central differences, near the cube root of the rounding error.
_STEP = 1e-6


def _velocity_rows(mechanism: StatedMechanism, places: dict[str, Floats], size: float) -> Floats:
    """Constraints on every point's velocity and every link's twist, with the drivers held."""
    names, links = list(places), [link for link in mechanism.links if link != "ground"]
    axes = len(places[names[0]])
    spin = 1 if axes == 2 else 3
    width = axes * len(names) + (axes + spin) * len(links)
    velocity = dict(zip(names, np.eye(width)[: axes * len(names)].reshape(-1, axes, width)))
    twists = dict(zip(links, np.eye(width)[axes * len(names) :].reshape(-1, axes + spin, width)))
    rows = [velocity[name] for name in mechanism.links["ground"]]
    for link, twist in twists.items():
        arms = np.array([places[name] - places[mechanism.links[link][0]] for name in mechanism.links[link]]) / size
        for name, arm in zip(mechanism.links[link], arms):
            swing = np.array([[-arm[1]], [arm[0]]]) if axes == 2 else np.cross(np.eye(3), arm).T
            rows.append(velocity[name] - twist[:axes] - swing @ twist[axes:])
        if axes == 3 and np.linalg.matrix_rank(arms, _IN_LINE) == 1:
            rows.append(arms[length(arms).argmax()][None] @ twist[axes:])
    for slider in mechanism.sliders:
        start, end = slider.along
        span = places[end] - places[start]
        for name in slider.points:
            share = (places[name] - places[start]) @ span / (span @ span)
            slip = velocity[name] - (1 - share) * velocity[start] - share * velocity[end]
            rows.append(np.linalg.svd(span[None])[2][1:] @ slip / max(1, abs(share)))
    step = _STEP * size * np.eye(axes * len(names)).reshape(-1, len(names), axes)
    ahead, behind = ({name: places[name] + sign * step[:, i] for i, name in enumerate(names)} for sign in (1, -1))
    for driver, a, b in zip(mechanism.drivers, inputs_of(mechanism, ahead), inputs_of(mechanism, behind)):
        if a is None or b is None:
            # An angle in space is that of a hinged link, which does not turn at all when it is held.
            hinged = next(link for link in links if set(driver.angle or ()) <= set(mechanism.links[link]))
            rows.append(twists[hinged][axes:])
            continue
        slope = np.sin(a - b) if driver.angle else a - b
        rows.append(np.pad(slope / (length(slope) or 1), (0, width - len(slope)))[None])
    return np.vstack(rows)


def stiffness(mechanism: StatedMechanism, at: Poses) -> float:
    """How firmly the first pose is held with its drivers locked: 0 at a dead point, or with a freedom to spare."""
    middle = np.mean([places[0] for places in at.values()], axis=0)
    rows = _velocity_rows(mechanism, {name: places[0] - middle for name, places in at.items()}, size_of(mechanism, at))
    return float(np.linalg.svd(rows, compute_uv=False)[-1]) if len(rows) >= rows.shape[1] else 0.0
