"""How well a leg walks, alone and with all the others on its crank. Down is -y."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from backstride.solving import motion_of, solver_for
from backstride.studies.body import Body, ranges_text
from backstride.studies.footing import centre_of_mass, check_crank, chosen_feet, chosen_phases, turning_of
from backstride.studies.stance import FIGURES, MOSTLY, STANCE, check_stance, dip_warning, path_figures, stance_shares
from inverse.analysis.walker_slips import note_slips_in
from inverse.analysis.walking import legs_written_out
from inverse.poses.legs import legs_of, paths_of_legs
from inverse.solver import Solver
from loops.arrays import Floats, Mask, as_complex
from loops.errors import BackstrideError, figure, listed, note
from loops.files.storage import PathLike
from loops.model.stated import MILLIMETRES, point_names
from loops.model.values import in_range
from loops.model.walker import Walker

# A twentieth of a degree a step, so that the ends of stance are sharply placed.
SAMPLES = 7200
# Feet are told from other points on every so many of those samples.
_EVERY = 10
# The figures whose unit is a length, or has one as a factor.
_WITH_A_LENGTH = (
    *(name for name, kind in FIGURES.items() if kind == "length"),
    *("peak_torque", "rms_torque", "bob", "advance", "speed", "slip", "body_clearance"),
)
_FROM_THE_SIDE = (
    "Seen from the side only, so the machine may still fall sideways. `backstride parts --thickness` says whether its "
    "kit stands."
)


@dataclass(frozen=True, eq=False)
class Curves:
    """Over one cycle: the first foot, its stance and torque; every foot's stance; the body's height and pitch.

    `crank` and `pitch` are in degrees. `foot` has shape (samples, 2), `grounded` (feet, samples), and the others
    (samples,). `pitch` is NaN where the body tips, and None without front and rear feet.
    """

    crank: Floats
    foot: Floats
    stance: Mask
    torque: Floats
    grounded: Mask
    body: Floats
    pitch: Floats | None

    __repr__ = short_repr


@dataclass(frozen=True)
class Gait:
    """Lengths are in `units`. Torques are one leg's, in newtons times `units`. docs/walkers.md defines each figure.

    All is seen from the side, so `tips` is only of falling forward or backward. A machine that does not tip may still
    fall on its side: the `kit["stands"]` of `parts` tells.
    """

    name: str
    point: str
    units: str
    width: float
    height: float
    stride: float
    duty_factor: float
    flatness: float
    dip: float
    speed_variation: float
    clearance: float
    peak_torque: float
    rms_torque: float
    phases: tuple[float, ...]
    mirror: bool
    feet: tuple[str, ...]
    foot_count: int
    fewest_feet: int
    bob: float
    advance: float
    direction: str | None
    rpm: float | None
    speed: float | None
    slip: float
    body_clearance: float
    pitch: float | None
    tips: bool | None
    curves: Curves = field(repr=False, compare=False)
    assumptions: tuple[str, ...] = field(default=(_FROM_THE_SIDE,), init=False)

    __repr__ = short_repr

    def draw(self, path: PathLike, *others: Gait) -> None:
        """Charts the path, the torque, the gait diagram and the body's height and pitch, beside those of `others`.

        All are shown in this one's units.
        """
        from export.charts.gaits import gait_charts

        gait_charts([self, *(in_units(other, self.units) for other in others)], path)


def in_units(found: Gait, units: str) -> Gait:
    """The same gait with its lengths, speed and torques in other units."""
    factor, curves = MILLIMETRES[found.units] / MILLIMETRES[units], found.curves
    scaled = {name: factor * value for name in _WITH_A_LENGTH if (value := getattr(found, name)) is not None}
    curves = replace(curves, foot=factor * curves.foot, torque=factor * curves.torque, body=factor * curves.body)
    return replace(found, units=units, curves=curves, **scaled)


def gait(
    mechanism: Mechanism,
    point: str | None = None,
    *,
    legs: int | None = None,
    phases: Sequence[float] | None = None,
    stance: float = STANCE,
    load: float = 1.0,
    drag: float = 0.0,
    rpm: float | None = None,
) -> Gait:
    """The gait of the whole machine, with the path figures of the foot `point`, or else of the first foot.

    Stance is a foot's working stroke within the lowest `stance` of its height. There the ground pushes it up with
    `load` newtons, and against its travel with `drag`. `phases` are each copy's lead in degrees, or `legs` copies
    share the cycle equally. By default they are the [walker] table's; without one, 2 copies of a single leg.
    `rpm` replaces the driver's speed, and is negative for clockwise.

    The result's lengths are in the mechanism's units, and its torques in newtons times those. They are one leg's:
    `motor` gives the whole walker's. It looks only from the side, so ask `parts` whether the machine stands.

    >>> import backstride
    >>> jansen = backstride.gait(backstride.example("jansen"))
    >>> round(jansen.width, 3), round(jansen.height, 3)
    (67.908, 22.457)
    """
    return sampled_gait(solver_for(mechanism), SAMPLES, point, legs, phases, stance, load, drag, rpm)


def sampled_gait(
    solver: Solver,
    samples: int,
    point: str | None = None,
    legs: int | None = None,
    phases: Sequence[float] | None = None,
    stance: float = STANCE,
    load: float = 1.0,
    drag: float = 0.0,
    rpm: float | None = None,
) -> Gait:
    """`gait`, from so many samples of the cycle."""
    mechanism = solver.mechanism
    check_stance(stance)
    check_crank(solver)
    sense, rpm = turning_of(solver, rpm)
    crank = np.linspace(*solver.span, samples, endpoint=False)
    motion = motion_of(solver, crank)
    paths = {name: as_complex(motion.position(name)) for name in point_names(mechanism)}
    feet = chosen_feet(solver, {name: path[::_EVERY] for name, path in paths.items()}, point)
    mirror = bool(mechanism.walker and mechanism.walker.mirror)
    walker = Walker(phases=chosen_phases(solver, feet, legs, phases), mirror=mirror)
    note_slips_in(walker, solver)

    foot = motion.position(feet[0])
    down = stance_shares(foot, stance) >= MOSTLY
    if not down.any():
        raise BackstrideError(f"Foot {feet[0]} has no stance in the lowest {stance:g} of its path. Raise --stance.")
    torque = _torque(motion.jacobian(feet[0])[..., 0], down, sense, load, drag)
    body = Body(paths_of_legs(solver, legs_of(walker), feet, samples), stance)
    pitch = body.pitch(centre_of_mass(solver), one_limb=not mirror and legs_written_out(solver, feet) == 1)
    curves = Curves(crank, foot, down, torque, body.shares >= MOSTLY, -body.feet.imag.min(0), pitch)
    advance = sense * body.advance / solver.turns
    pins = set(map(solver.pin, feet))
    lows = {name: float(path.imag.min()) for name, path in paths.items()}
    lowest_other = min((name for name in lows if solver.pin(name) not in pins), key=lows.__getitem__)
    found = Gait(
        name=mechanism.name,
        point=feet[0],
        units=mechanism.units,
        **{name: float(value) for name, value in path_figures(foot, stance).items()},
        peak_torque=float(abs(torque).max()),
        rms_torque=float(np.sqrt((torque**2).mean())),
        phases=tuple(walker.phases),
        mirror=mirror,
        feet=feet,
        foot_count=len(body.feet),
        fewest_feet=int(curves.grounded.sum(0).min()),
        bob=float(np.ptp(curves.body)),
        advance=abs(advance),
        direction=_direction(advance),
        rpm=rpm,
        speed=None if rpm is None else abs(advance * rpm) / 60,
        slip=body.slip / solver.turns,
        body_clearance=lows[lowest_other] - min(lows[name] for name in feet),
        pitch=_range_of(pitch),
        tips=None if pitch is None else bool(np.isnan(pitch).any()),
        curves=curves,
    )
    for warning in _warnings(solver, found, body, lowest_other):
        # Gaits are often compared, so a note says whose it is.
        note(f"{found.name}: {warning}" if found.name else warning)
    return found


def _torque(lever: Floats, down: Mask, sense: int, load: float, drag: float) -> Floats:
    """By virtual work: the crank's torque and the ground's force together do none."""
    travel = sense * np.sign(lever[down, 0].sum())
    force = np.array([-in_range(drag, "The drag") * travel, in_range(load, "The load")])
    return np.where(down, -lever @ force, 0.0)


def _direction(advance: float) -> str | None:
    if not advance:
        return None
    return "+x" if advance > 0 else "-x"


def _range_of(pitch: Floats | None) -> float | None:
    if pitch is None or np.isnan(pitch).all():
        return None
    return float(np.nanmax(pitch) - np.nanmin(pitch))


def _warnings(solver: Solver, found: Gait, body: Body, lowest_other: str) -> Iterator[str]:
    curves, walker = found.curves, solver.mechanism.walker
    if dips := dip_warning(curves.foot, body.stance, found.point, found.units):
        yield dips
    if aloft := [foot for foot, reaches in zip(found.feet, body.reaches_ground) if not reaches]:
        yield (
            f"Under a level body the ground is out of reach of {listed(aloft)}, which is never counted as down. "
            "Check its lengths, or take it out of `trace` if it is no foot."
        )
    if found.body_clearance < 0:
        yield (
            f"Point {lowest_other} goes {figure(-found.body_clearance)} {found.units} below the feet's lowest place, "
            "so it would strike the ground."
        )
    if found.tips and curves.pitch is not None:
        where = ranges_text(curves.crank, np.isnan(curves.pitch), 360.0 * solver.turns)
        centre = walker.centre if walker and walker.centre else "taken as the middle of the frame's pivots"
        yield f"The body tips {where}: no two feet have its centre of mass, {centre}, between them."
