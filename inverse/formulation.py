"""A mechanism put as mathematics, with no pose yet: its chain, plan, geometry and equations, each made once."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from inverse.equations.base import Equations
from inverse.equations.inputs import measured_input
from inverse.equations.planar import PlanarEquations
from loops import tolerances
from loops.arrays import FloatOrArray, Floats, Mask, wrapped
from loops.carriages import find_carriages
from loops.chain import Chain, build_chain
from loops.errors import BackstrideError, MechanismError, counted, listed, suggestion
from loops.geometry import Geometry, planar_geometry, surplus_blocks
from loops.model.measures import Places, measures_of
from loops.model.precision import typed_step
from loops.model.stated import GROUND, Same, StatedMechanism, driver_name, driver_unit, is_spatial
from loops.model.values import spelling
from loops.plan import Method, Plan
from loops.planner import Pair, make_plan

# A link takes part in a singular motion if it moves by this share of what the one that moves most does.
_TAKES_PART = 0.1
# An angle's change of so many degrees counts as one size: it is about a radian.
_DEGREES_IN_A_SIZE = 60


class OneFreedomOver(MechanismError):
    """A driven mechanism that one more bar might make right."""


def unexamined(mechanism: Same) -> Same:
    """Marks a trial design of ours, whose sketch is that of another and is not worth comparing it with."""
    vars(mechanism)["_trial"] = True
    return mechanism


class Formulation:
    """Inside the solver an input is in radians or mechanism sizes: the user's value times its `scale`.

    `lowest` and `highest` are the ends of each driver's stroke, and infinite if it states none. The drivers that
    are `endless` are the angles with none.
    """

    def __init__(self, mechanism: StatedMechanism, virtual_frame: Pair | None = None) -> None:
        self.mechanism, self.virtual_frame = mechanism, virtual_frame
        self.measures, self.examined = measures_of(mechanism), "_trial" not in vars(mechanism)
        self.size, self.spatial = self.measures.size, is_spatial(mechanism)
        self.turning = np.array([bool(driver.angle) for driver in mechanism.drivers], bool)
        self.scale = np.where(self.turning, np.pi / 180, 1 / self.size)
        ends = np.array([sorted(driver.stroke or (-np.inf, np.inf)) for driver in mechanism.drivers]).reshape(-1, 2)
        self.lowest, self.highest = ends.T * self.scale
        self.endless = self.turning & np.isinf(self.lowest)
        self.rams = np.array([bool(driver.distance) for driver in mechanism.drivers], bool)
        if self.counted_mobility > len(mechanism.drivers):
            raise self.driver_count_error(self.counted_mobility)

    @cached_property
    def chain(self) -> Chain:
        if self.spatial:
            raise BackstrideError("This works on planar mechanisms only, and the points have three coordinates.")
        return build_chain(self.mechanism, self.measures.pins, find_carriages(self.measures))

    @cached_property
    def plan(self) -> Plan:
        return make_plan(self.chain, self.virtual_frame, surplus_blocks(self.chain, self.geometry))

    @cached_property
    def geometry(self) -> Geometry:
        return planar_geometry(self.measures, self.chain, self.measures.stated)

    @cached_property
    def planar(self) -> PlanarEquations:
        return PlanarEquations(self.chain, self.plan, self.geometry, self.measures.pins)

    @cached_property
    def equations(self) -> Equations:
        return self._in_space(self.measures.stated) if self.spatial else self.planar

    def _in_space(self, places: Places, designs: tuple[int, ...] = ()) -> Equations:
        from inverse.equations.spatial import SpatialEquations

        return SpatialEquations(self.measures, places, designs)

    def _input_errors(self, changed: Mapping[str, Floats]) -> list[FloatOrArray]:
        return [changed.get(driver_name(driver), 0.0) for driver in self.mechanism.drivers]

    def geometry_for(self, changed: Mapping[str, Floats]) -> Geometry:
        """The geometry with other dimensions. A driver's name stands for an error added to its input."""
        with np.errstate(all="ignore"):
            geometry = planar_geometry(self.measures, self.chain, self.measures.places(changed))
        offsets, errors = [], self._input_errors(changed)
        for offset, stated, error, turns in zip(geometry.offsets, self.geometry.offsets, errors, self.turning):
            # An offset of half a turn must not flip its sign with the least change of a dimension.
            flips = 2 * np.pi * np.rint((offset - stated) / (2 * np.pi))
            offsets.append(offset - flips + np.radians(error) if turns else offset + error)
        return replace(geometry, offsets=tuple(offsets))

    def equations_for(self, changed: Mapping[str, Floats], count: int) -> Equations:
        """The equations of `count` designs, each entry of `changed` an array of that length."""
        if not self.spatial:
            return PlanarEquations(self.chain, self.plan, self.geometry_for(changed), self.measures.pins, (count,))
        equations = self._in_space(self.measures.places(changed), (count,))
        for index, error in enumerate(self._input_errors(changed)):
            equations.offsets[:, index] = error * self.scale[index]
        return equations

    @cached_property
    def dimensions(self) -> dict[str, float]:
        """The stated value of everything that a design may change. A driver's is its error, 0."""
        sizes = {name: dimension.value for name, dimension in self.measures.dimensions.items()}
        return sizes | {driver_name(driver): 0.0 for driver in self.mechanism.drivers}

    def dimension_name(self, name: str) -> str:
        """The name in `dimensions`. A length may be named from either end."""
        for word in (name, "-".join(reversed(name.split("-"))) if name.count("-") == 1 else name):
            if found := spelling(word, self.dimensions):
                return found
        raise BackstrideError(f"'{name}' is not one of the mechanism's dimensions. {suggestion(name, self.dimensions)}")

    def is_angle(self, dimension: str) -> bool:
        if dimension in self.measures.dimensions:
            return self.measures.dimensions[dimension].kind == "angle"
        return any(driver.angle and driver_name(driver) == dimension for driver in self.mechanism.drivers)

    def size_in_units_of(self, dimension: str) -> float:
        """The change of a dimension that counts as much as one size."""
        return _DEGREES_IN_A_SIZE if self.is_angle(dimension) else self.size

    @property
    def method(self) -> Method:
        return "numeric" if self.spatial else self.plan.method

    @cached_property
    def counted_mobility(self) -> int:
        if not self.spatial:
            return self.chain.counted_mobility
        return self.equations.unknowns - len(self.equations.row_stage) + len(self.mechanism.drivers)

    @property
    def has_surplus(self) -> bool:
        """Whether it has more constraints than it needs, and so depends on special dimensions."""
        if self.counted_mobility < len(self.mechanism.drivers):
            return True
        return not self.spatial and any(rail.carriage for rail in self.chain.rails)

    @property
    def is_turned(self) -> bool:
        """Whether it has one driver, and that is an angle."""
        return self.turning.tolist() == [True]

    @property
    def has_crank(self) -> bool:
        """Whether that angle has no stroke, and so may be expected to go round."""
        return self.endless.tolist() == [True]

    @cached_property
    def typed_step(self) -> float:
        return typed_step(self.mechanism)

    @property
    def is_fully_sketched(self) -> bool:
        return len(self.measures.sketch) == len(self.measures.pins)

    def within_half_a_turn(self, inputs: Floats) -> Floats:
        return np.where(self.turning, wrapped(inputs), inputs)

    def sketched_inputs(self) -> Floats:
        """The inputs that the sketch shows, in the solver's units; NaN where it does not."""
        inputs = np.full(len(self.scale), np.nan)
        for index, driver in enumerate(self.mechanism.drivers):
            with contextlib.suppress(KeyError):
                inputs[index] = measured_input(self.mechanism, driver, self.measures.sketch)
        return inputs * np.where(self.turning, 1, self.scale)

    def turned_into_strokes(self, inputs: Floats) -> Floats:
        """Inputs (..., drivers), with each angle that is outside its stroke taken whole turns toward it."""
        turn, limited = 2 * np.pi, self.turning & np.isfinite(self.lowest)
        middle = np.where(limited, self.lowest, 0) / 2 + np.where(limited, self.highest, 0) / 2
        return np.where(
            limited & self.outside_strokes(inputs), inputs - turn * np.rint((inputs - middle) / turn), inputs
        )

    def outside_strokes(self, inputs: Floats) -> Mask:
        return (inputs < self.lowest - tolerances.CLOSED) | (inputs > self.highest + tolerances.CLOSED)

    def pin(self, point: str) -> str:
        """The point that stands for `point` and any that coincide with it."""
        pins = self.measures.pins
        if point not in pins:
            raise BackstrideError(f"There is no point '{point}'. {suggestion(point, pins)}")
        return pins[point]

    def links_of_stages(self, stages: Sequence[int]) -> list[str]:
        """The links that stages of the equations place."""
        moving = [link for link in self.mechanism.links if link != GROUND]
        return moving if self.spatial else [link for link in moving if self.planar.stage_of[link] in stages] or moving

    def jammed_links(self, jacobian: Floats) -> list[str]:
        """The links that are nearest to a singular pose."""
        equations = self.equations
        if not equations.redundant:
            return self.links_of_stages(list(equations.column_stage[equations.weakest_block(jacobian)[1]]))
        weakest = abs(np.linalg.svd(jacobian)[2][-1])
        return self.links_of_stages(list(equations.column_stage[weakest > _TAKES_PART * weakest.max()]))

    def driver_count_error(self, mobility: int) -> MechanismError:
        drivers, kind, loose = len(self.mechanism.drivers), MechanismError, []
        if mobility > drivers:
            advice = f"Add {counted(mobility - drivers, 'driver')} under [[drivers]], or join more links."
            shared = [point for points in self.mechanism.links.values() for point in points]
            shared += [point for slider in self.mechanism.sliders for point in (*slider.points, *slider.along)]
            links = self.mechanism.links.items()
            if loose := [k for k, points in links if k != GROUND and sum(shared.count(p) > 1 for p in points) < 2]:
                advice += f" Only one joint holds {listed(loose)}: check its points' names."
            if drivers and mobility == drivers + 1 and not self.spatial:
                kind = OneFreedomOver
        else:
            advice = "Remove a driver, or a link that locks it."
            advice += " If special dimensions are meant to free it, a slip or coarse rounding in them is the cause."
        return kind(
            f"The mechanism has {counted(max(mobility, 0), 'degree')} of freedom and {counted(drivers, 'driver')}. "
            + advice,
            key=("drivers",),
            links=loose,
        )

    def inputs_text(self, inputs: Floats) -> str:
        """Inputs in the solver's units, worded for a message."""
        drivers = self.mechanism.drivers
        return listed(
            f"{driver_name(driver)} = {value + 0.0:.7g} {driver_unit(self.mechanism, driver)}"
            for driver, value in zip(drivers, inputs / self.scale)
        )
