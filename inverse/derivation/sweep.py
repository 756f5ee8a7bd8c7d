"""Poses along a traced circuit, from the plan's explicit formulas.

The trace gives each dyad's sign and, for a group, a cubic for its assumed parameter. The plan is run on all
samples at once; the parameter is corrected until the leftover constraint is met; and the figure is moved
back to the real frame. The few samples where a dyad folds are corrected on the loop equations instead.
"""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inverse.circuits import hermite
from inverse.circuits.circuit import Circuit, widened
from inverse.derivation.dyads import sign_of
from inverse.derivation.steps import Shapes, Trial
from inverse.formulation import Formulation
from loops import tolerances
from loops.arrays import Array, as_complex, as_vectors
from loops.errors import AssemblyError
from loops.geometry import Geometry
from loops.model.stated import GROUND
from loops.plan import Stage

# Samples are solved this many at a time, so that the arrays stay in the processor's cache.
BLOCK = 32_768
_HEAP_BYTES = 16 << 20
_CORRECTIONS = 8
_PROBE = 1e-7
# With a slider this many sizes out, the formulas take directions from places that have lost too many digits.
_FAR_OUT = 30.0

Points = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Guide:
    """For each cell of the trace: the dyads' signs, and the assumed parameter and the leftover's slope in it.

    A sign that never changes is a number.
    """

    signs: tuple[Array, ...]
    assumed: Array = None
    slope: Array = None


def assumed_row(formulation: Formulation, stage: Stage) -> Array:
    """The row that picks a group's assumed parameter from u."""
    step = stage.assumed[0]
    row = formulation.planar.relative(stage.frame, step.part, step.joint)
    if isinstance(step.joint, int) and formulation.chain.rails[step.joint].block not in dict(
        formulation.plan.parts[step.part]
    ):
        return -row
    return row


def _tips(formulation: Formulation, moving: list[str]) -> list[str]:
    """The points to look at for NaN. One that a dyad of pins builds on hands its NaN on, and need not be."""
    dyads = [stage.dyads[0] for stage in formulation.plan.stages if stage.dyads and not stage.assumed]
    used = {joint for dyad in dyads if dyad.kind == "RRR" for joint in dyad.outer}
    used |= {
        dyad.inner for dyad in dyads if dyad.kind == "RRR" and any(isinstance(j, str) for j in sum(dyad.carried, ()))
    }
    return [pin for pin in moving if pin not in used]


class Sweep:
    def __init__(self, formulation: Formulation, circuit: Circuit) -> None:
        self.formulation, self.circuit = formulation, circuit
        self.explicit = formulation.method != "numeric"
        self.poor = circuit.singular.copy()
        self.guides: list[Guide] = []
        # Once it has freed a large block, glibc stops handing small ones back to the kernel after every
        # array operation, which would otherwise double the time of a solve.
        np.empty(_HEAP_BYTES, np.uint8)
        if self.explicit:
            with np.errstate(all="ignore"):
                self._read_guides()
            self._pins = list(dict.fromkeys(formulation.measures.pins.values()))
            self._moving = [pin for pin in self._pins if pin not in formulation.chain.bodies[GROUND]]
            self.tips = _tips(formulation, self._moving)
        self.plain = self.explicit and not self.poor.any() and formulation.method == "forward"

    def _read_guides(self) -> None:
        formulation, (y, tangent) = self.formulation, self.circuit.table
        joints = formulation.planar.joints(y[:, :-1])
        shapes = formulation.shapes(self.circuit.tracer.path(y[:, -1])[0].T)
        folds = np.zeros_like(self.poor)
        for stage in formulation.plan.stages:
            signs = [sign_of(dyad, joints) for dyad in stage.dyads]
            by_cell = []
            for sign in signs:
                # The sign at a dead point is rounding noise, and its cell is poor already.
                sign[0] = sign[1] if self.circuit.nodes[0].dead else sign[0]
                sign[-1] = sign[-2] if self.circuit.nodes[-1].dead else sign[-1]
                folds |= sign[1:] != sign[:-1]
                by_cell.append(float(sign[0]) if (sign == sign[0]).all() else sign[:-1])
            if not stage.assumed:
                self.guides.append(Guide(tuple(by_cell)))
                continue
            row, width = assumed_row(formulation, stage), np.diff(y[:, -1])
            value, rate = (y[:, :-1] @ row, np.nan_to_num(tangent[:, :-1] @ row / tangent[:, -1], posinf=0, neginf=0))
            shapes[GROUND].update(joints)
            probes = value + np.array([[_PROBE], [-_PROBE]])
            above, below = Trial(stage, shapes, formulation.size, signs, [probes]).leftovers[0] + np.zeros_like(probes)
            slope = (above - below) / (2 * _PROBE)
            cubic = hermite.cubic(value[:-1], value[1:], width * rate[:-1], width * rate[1:])
            self.guides.append(Guide(tuple(by_cell), cubic, np.stack([slope[:-1], np.diff(slope)])))
        far_out = abs(y[1:, :-1] * ~formulation.equations.periodic).max(-1) > _FAR_OUT
        self.poor |= widened(folds | far_out, self.circuit.turns > 0)

    def points(self, parameters: Array, inputs: Sequence[Array]) -> Points:
        """Each point at each sample: complex in the plane, (samples, 3) in space, a scalar if it is fixed."""
        if len(parameters) <= BLOCK:
            return self._block(parameters, inputs)
        points: Points = {}
        for part in (slice(start, start + BLOCK) for start in range(0, len(parameters), BLOCK)):
            found = self._block(parameters[part], [q[part] for q in inputs])
            if not points:
                moving = self._moving if self.explicit else list(found)
                sample = found[moving[0]]
                store = np.empty((len(moving), len(parameters), *sample.shape[1:]), sample.dtype)
                points = found | dict(zip(moving, store))
            for name in moving:
                points[name][part] = found[name]
        return points

    @np.errstate(all="ignore")
    def _block(self, parameters: Array, inputs: Sequence[Array]) -> Points:
        if not self.explicit:
            return self._from_loops(parameters)
        world, doubtful = self.run(parameters, inputs)
        points = {pin: world[pin] for pin in self._pins}
        for pin in self.tips:
            if not cmath.isfinite(np.add.reduce(points[pin], None)):
                doubtful = doubtful | ~np.isfinite(points[pin])
        if self.formulation.equations.redundant:
            doubtful = doubtful | ~self._closes(points)
        if doubtful is not False and doubtful.any():
            doubtful = np.broadcast_to(doubtful, parameters.shape)
            mended = self._from_loops(parameters[doubtful])
            for pin in self._moving:
                points[pin] = points[pin] + np.zeros(len(parameters))
                points[pin][doubtful] = mended[pin]
        return points

    def _closes(self, points: Points) -> Array:
        """Whether the surplus constraints, which the plan does not use, are met as well."""
        equations = self.formulation.planar
        u = equations.coordinates({pin: as_vectors(np.asarray(z)) for pin, z in points.items()})
        return abs(equations.gaps(u)).max(-1) < tolerances.CLOSED

    def run(
        self, parameters: Array, inputs: Sequence[Array], designs: Geometry | None = None
    ) -> tuple[dict[str | int, Array], Array]:
        """Every joint by the plan alone, and the samples to doubt. `designs` stands in for the stated geometry."""
        formulation, circuit = self.formulation, self.circuit
        shapes = formulation.shapes(inputs, designs)
        doubtful: Array = False
        if not self.plain:
            within = circuit.within_cycle(parameters)
            cells = circuit.cells(within)
            doubtful = self.poor[cells]
        for stage, guide in zip(formulation.plan.stages, self.guides):
            signs = [sign if isinstance(sign, float) else sign[cells] for sign in guide.signs]
            if guide.assumed is None:
                Trial(stage, shapes, formulation.size, signs)
                continue
            left = circuit.knots[cells]
            s = (within - left) / (circuit.knots[cells + 1] - left)
            cubic, slope = guide.assumed.take(cells, 1), guide.slope[0, cells] + s * guide.slope[1, cells]
            met, drift, found = self._meet_leftover(stage, shapes, signs, hermite.value(cubic, s), slope)
            if designs is None:
                met &= abs(drift) < tolerances.SAME_POSE + 0.02 * abs(cubic[1])
            else:
                # Another root would show as a slope of the other sign, or as a leap between neighbouring samples.
                leap = abs(np.diff(drift, prepend=drift[..., :1]))
                met &= (found / slope > 0.3) & (abs(drift) < 0.5) & (leap < 0.05)
            doubtful = doubtful | ~met
        return shapes[GROUND], doubtful

    def _meet_leftover(
        self, stage: Stage, shapes: Shapes, signs: list[Array], guess: Array, slope: Array
    ) -> tuple[Array, Array, Array]:
        """Corrects the assumed parameter, first by the tabulated slope and then by secants.

        Returns where the leftover is met, how far the parameter moved, and the last slope.
        """
        size, assumed, step, before = self.formulation.size, guess, None, 0.0
        for remaining in range(_CORRECTIONS, -1, -1):
            trial = Trial(stage, shapes, size, signs, [assumed])
            (gap,) = trial.leftovers
            going = abs(gap) > tolerances.CONVERGED
            if not remaining or not going.any():
                break
            if step is not None:
                slope = np.where(abs(step) > _PROBE**1.5, (before - gap) / step, slope)
            step, before = np.where(going, gap / slope, 0), gap
            assumed = assumed - step
        trial.commit()
        return abs(gap) <= tolerances.CONVERGED, assumed - guess, slope

    def _from_loops(self, parameters: Array) -> Points:
        u, closes = self.circuit.poses(self.circuit.within_cycle(parameters))
        if not closes.all():
            where = self.formulation.inputs_text(self.circuit.tracer.path(parameters[~closes][0])[0])
            raise AssemblyError(f"No pose closes to {tolerances.CLOSURE:g} at {where}: it is singular there.")
        return points_of(self.formulation, u)


def points_of(formulation: Formulation, u: Array) -> Points:
    places = formulation.equations.points(u)
    places = places if formulation.spatial else as_complex(places)
    return {name: np.ascontiguousarray(places[:, index]) for index, name in enumerate(formulation.equations.names)}
