"""Each driver's effort and power, and the force at every pin and guide."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from backstride.base.weighing import Sheet, lumps_of, note_odd_gravity
from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from backstride.solving import solve, solver_for
from backstride.studies.forces.assumptions import about_motion
from backstride.studies.forces.figures import peak_of, rms_of
from backstride.studies.forces.outputs import Outputs
from export.charts.panels import write_chart
from export.writers.output import check_formats, write_drawing
from export.writers.tables import write_columns
from inverse.forces.applied import add_loads, add_masses
from inverse.forces.balance import check_poses, reactions_to
from inverse.forces.doubts import doubts_about, pin_loads, undetermined
from inverse.forces.loading import Loading, places_in, si_factors
from inverse.poses.motion import frozen, input_speeds_of
from loops.arrays import Complexes, Floats, as_vectors
from loops.errors import BackstrideError, note
from loops.files.storage import PathLike
from loops.model.loading import Load, gravity_from, loads_from
from loops.model.stated import is_spatial, point_names
from loops.model.values import whole


@dataclass(frozen=True)
class ForceFigures:
    """One figure of each curve. A pin's is of the largest force that it passes to any of its links."""

    efforts: tuple[float, ...]
    powers: tuple[float, ...]
    pins: Mapping[str, float]
    guides: Mapping[str, float]
    springs: tuple[float, ...]

    __repr__ = short_repr


@dataclass(frozen=True, eq=False)
class Forces:
    """In N, N m and W, with a row for each sample. What statics does not determine is NaN, and a note says so.

    `efforts` and `powers` have a column for each driver, and `springs` for each spring. `pins[point][link]` is the
    pin's force on the link, and `guides[point]["A-B"]` that of the guide along A-B on the pin.
    """

    inputs: Floats
    times: Floats | None
    efforts: Floats
    powers: Floats
    pins: Mapping[str, Mapping[str, Floats]]
    guides: Mapping[str, Mapping[str, Floats]]
    springs: Floats
    peak: ForceFigures
    rms: ForceFigures
    undetermined: tuple[str, ...]
    assumptions: tuple[str, ...]
    _outputs: Outputs = field(repr=False)

    __repr__ = short_repr

    def save(self, path: PathLike) -> None:
        """Writes a CSV table with a row for each sample."""
        check_formats([path], [".csv"])
        write_columns([list(self._outputs.columns())], path)

    def plot(self, path: PathLike) -> None:
        """Charts the efforts, the power, and the force at each pin and guide."""
        write_chart(self._outputs.chart(), path)

    def draw(self, path: PathLike) -> None:
        """Draws the forces as arrows on the diagram, in the pose in which a pin carries most."""
        write_drawing(self._outputs.diagram(self._outputs.worst_sample()), path)


def forces(
    mechanism: Mechanism,
    at: ArrayLike | None = None,
    *,
    time: ArrayLike | None = None,
    steps: int | None = None,
    static: bool = False,
    rpm: float | None = None,
    gravity: float | None = None,
    loads: Sequence[Load] = (),
    thickness: float | None = None,
    density: float | None = None,
    width: float | None = None,
    pin: float | None = None,
) -> Forces:
    """The forces that hold a planar mechanism to its motion, in the poses that `solve` gives for the same arguments.

    `static` leaves out inertia. `rpm` and `gravity` replace the file's, and `loads` are added to its own. With a
    `thickness` in the mechanism's units and a `density` in kg/m³, links that state no mass weigh as their parts do.

    >>> import backstride
    >>> lifted = [backstride.Load(point="A", force=[0, -20])]
    >>> backstride.forces(backstride.example("jansen"), at=[0, 60], loads=lifted).efforts.round(9).tolist()
    [[0.3], [0.15]]
    """
    if rpm is not None:
        mechanism = turning_at(mechanism, rpm)
    solver, sheet = solver_for(mechanism), Sheet(thickness, density, width, pin)
    if is_spatial(mechanism):
        raise BackstrideError("Forces are found for a planar mechanism only.")
    loads = (*mechanism.loads, *loads_from(loads, mechanism.links, point_names(mechanism)))
    if gravity is None:
        gravity = mechanism.gravity or 0.0
    else:
        gravity = gravity_from(gravity)
        note_odd_gravity(gravity)
    if steps is not None:
        check_poses(solver, whole(steps, "The number of steps"))
    motion = solve(mechanism, at, time=time, steps=steps)
    check_poses(solver, len(motion))
    if not len(motion):
        raise BackstrideError("There is no pose. Give at least one input.")
    lumps, loading = lumps_of(solver, sheet), Loading(places_in(motion))
    add_masses(loading, motion, lumps, -1j * gravity, static)
    springs = np.reshape(add_loads(loading, motion, loads), (-1, len(motion))).T
    reactions = reactions_to(loading, solver)
    outputs = Outputs(
        motion, reactions, reactions.efforts * input_speeds_of(motion) * si_factors(solver), loads, springs
    )
    if not loads and not reactions.applied.any():
        note("Nothing loads the mechanism. Give it [[loads]] or --force, or masses and gravity.")
    for doubt in doubts_about(reactions, motion):
        note(doubt)
    return Forces(
        inputs=motion.inputs,
        times=motion.times,
        efforts=frozen(reactions.efforts + 0.0),
        powers=frozen(outputs.powers + 0.0),
        pins=_as_vectors(reactions.pins),
        guides=_as_vectors(reactions.guides),
        springs=frozen(springs),
        peak=_figures(outputs, peak_of),
        rms=_figures(outputs, rms_of),
        undetermined=tuple(undetermined(reactions, solver)),
        assumptions=tuple(about_motion(motion, sheet, lumps, gravity, static)),
        _outputs=outputs,
    )


def turning_at(mechanism: Mechanism, rpm: float) -> Mechanism:
    if len(mechanism.drivers) != 1 or not mechanism.drivers[0].angle:
        raise BackstrideError("rpm is for a mechanism with one driver, an angle. Give speeds in the file.")
    return mechanism.replace(drivers=[replace(mechanism.drivers[0], rpm=rpm, speed=None, law=None)])


def _as_vectors(found: Mapping[str, Mapping[str, Complexes]]) -> dict[str, dict[str, Floats]]:
    return {
        point: {other: frozen(as_vectors(force) + 0.0) for other, force in by_other.items()}
        for point, by_other in found.items()
    }


def _figures(outputs: Outputs, figure_of: Callable[[Floats], float]) -> ForceFigures:
    reactions = outputs.reactions
    return ForceFigures(
        efforts=tuple(map(figure_of, reactions.efforts.T)),
        powers=tuple(map(figure_of, outputs.powers.T)),
        pins={point: figure_of(load) for point, load in pin_loads(reactions.pins).items()},
        guides={point: figure_of(load) for point, load in pin_loads(reactions.guides).items()},
        springs=tuple(map(figure_of, outputs.springs.T)),
    )
