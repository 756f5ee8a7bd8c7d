"""What follows from one foot's path alone: its stance, and the figures of that. Down is -y."""

import numpy as np

from loops.arrays import Floats
from loops.errors import BackstrideError, figure
from loops.model.values import number, positive

STANCE = 0.15
FIGURES = dict.fromkeys(("width", "height", "stride", "flatness", "dip", "clearance"), "length")
FIGURES |= dict.fromkeys(("duty_factor", "speed_variation"), "share")
# A step counts as stance if at least this share of it is.
MOSTLY = 0.5
# Keeps 0 / 0 from being NaN, and is too small to change any other quotient.
TINY = 1e-300
# A wavy stance dips by 1.4 times its RMS and a sloping one by 1.7. Only a short dip is this many times as deep.
_DEEP_FOR_ITS_RMS = 3.0
# A foot often turns back just before its lowest place. That matters once it sinks by this share of the RMS.
_DEEP_OUTSIDE_STANCE = 0.25
# Or once it goes back below its stance for this share of the stride. Jansen's and Klann's go back for under 0.002.
FAR_THE_WRONG_WAY = 0.05
# A dip under this share of the path's width is less than the play in any pin.
_NEGLIGIBLE = 1e-4


def _steps(foot: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Of closed paths: x, the height above the lowest place, and the change in each to the next sample."""
    x, y = foot[..., 0], foot[..., 1] - foot[..., 1].min(-1, keepdims=True)
    return x, y, np.roll(x, -1, -1) - x, np.roll(y, -1, -1) - y


def stance_shares(foot: Floats, stance: float) -> Floats:
    """How much of each step of a closed path (..., samples, 2) is stance: low, and moving the working way.

    A step that enters or leaves stance counts in part, so every figure is continuous in the path.
    """
    _, y, dx, dy = _steps(foot)
    depth = stance * y.max(-1, keepdims=True) - np.minimum(y, y + dy)
    travel_when_low = (dx * np.maximum(depth - abs(dy) / 2, 0)).sum(-1, keepdims=True)
    way = np.where(travel_when_low < 0, -1, 1)
    slowing = abs(np.roll(dx, -1, -1) - np.roll(dx, 1, -1)) / 2
    with np.errstate(all="ignore"):
        low = np.where(depth >= abs(dy), 1.0, np.clip(depth / abs(dy), 0, 1))
        working = np.clip(0.5 + way * dx / np.maximum(slowing, TINY), 0, 1)
        return np.minimum(low, working)


def path_figures(foot: Floats, stance: float = STANCE) -> dict[str, Floats]:
    """The figures that follow from a closed path (..., samples, 2) at equal crank steps."""
    x, y, dx, dy = _steps(foot)
    weight = stance_shares(foot, stance)
    with np.errstate(all="ignore"):

        def mean(values: Floats) -> Floats:
            return (weight * values).sum(-1, keepdims=True) / weight.sum(-1, keepdims=True)

        def spread(values: Floats) -> Floats:
            return np.sqrt(mean((values - mean(values)) ** 2))[..., 0]

        share = (mean(x + dx / 2) - x) / dx
        return {
            "width": np.ptp(x, axis=-1),
            "height": y.max(-1),
            "stride": abs((weight * dx).sum(-1)),
            "duty_factor": weight.mean(-1),
            "flatness": spread(y + dy / 2),
            "dip": mean(y + dy / 2)[..., 0],
            "speed_variation": spread(dx) / abs(mean(dx))[..., 0],
            "clearance": np.where((share >= 0) & (share <= 1), y + share * dy, 0).max(-1),
        }


def scuff(foot: Floats, stance: float, dip: Floats) -> Floats:
    """How far closed paths (..., samples, 2) move the wrong way while they are below the mean height of stance."""
    _, y, dx, dy = _steps(foot)
    depth = dip[..., None] - np.minimum(y, y + dy)
    below = depth.clip(0, abs(dy) + TINY) / (abs(dy) + TINY)
    return (abs(dx) * below * (1 - stance_shares(foot, stance))).sum(-1)


def check_stance(stance: float) -> None:
    if not 0 < number(stance, ("stance",)) < 1:
        raise BackstrideError(f"stance is a share of the path's height, above 0 and below 1, not {stance:g}.")
    positive(stance, "stance")


def dip_warning(foot: Floats, stance: float, point: str, units: str) -> str | None:
    """Words for a closed path (samples, 2) that is less flat underfoot than its `flatness` says."""
    figures = {name: float(value) for name, value in path_figures(foot, stance).items()}
    dip, flatness, heights = figures["dip"], figures["flatness"], foot[:, 1] - foot[:, 1].min()
    if not dip > _NEGLIGIBLE * figures["width"]:
        return None
    below_all_stance = heights[stance_shares(foot, stance) > 0].min()
    scuffed = float(scuff(foot, stance, np.array(dip)))
    start = f"Foot {point} dips {figure(dip)} {units} below the mean height of its stance"
    if below_all_stance > _DEEP_OUTSIDE_STANCE * flatness or scuffed > FAR_THE_WRONG_WAY * figures["stride"]:
        return (
            f"{start}, and moves the wrong way for {figure(scuffed)} {units} below that height. It would scuff the "
            f"ground there, which the flatness of {figure(flatness)} {units} leaves out."
        )
    if dip > _DEEP_FOR_ITS_RMS * flatness:
        return f"{start}. The dip is so short that the flatness of {figure(flatness)} {units} hides it."
    return None
