"""Forces as a table, a chart, and arrows on the diagram."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from backstride.base.scenes import scene_of
from backstride.studies.forces.figures import peak_of
from export.charts.panels import Chart, Curve, Panel, chart_title
from export.diagram.arrows import Arrow
from export.diagram.layout import Options, diagram
from export.shapes import Drawing
from export.writers.tables import Column, input_columns
from inverse.forces.balance import Reactions
from inverse.forces.doubts import pin_loads
from inverse.poses.motion import Kinematics, solver_behind
from loops.arrays import Floats
from loops.errors import BackstrideError, figure
from loops.model.loading import Load
from loops.model.stated import GROUND, Driver, driver_name

# A chart has as many colours, so it shows only the pins that carry most.
_MOST_CURVES = 10


def effort_unit(driver: Driver) -> str:
    return "N m" if driver.angle else "N"


def spring_name(load: Load) -> str:
    if load.spring:
        return f"spring {'-'.join(load.spring)}"
    return f"spring {load.link} on {load.against or GROUND}"


def spring_unit(load: Load) -> str:
    return "N" if load.spring else "N m"


def most_loaded(loads: dict[str, Floats], unit: str) -> Panel:
    """A panel of the curves with the highest peaks."""
    known = [name for name, load in loads.items() if not np.isnan(load).all()]
    chosen = sorted(known, key=lambda name: -peak_of(loads[name]))[:_MOST_CURVES]
    label = unit if len(chosen) == len(known) else f"{unit}, the highest {len(chosen)}"
    return Panel(label, [Curve(name, loads[name]) for name in known if name in chosen], keyed=bool(chosen))


@dataclass(frozen=True)
class Outputs:
    """`springs` has a column for each of the `loads` that is a spring."""

    motion: Kinematics
    reactions: Reactions
    powers: Floats
    loads: Sequence[Load]
    springs: Floats

    @property
    def spring_loads(self) -> list[Load]:
        return [load for load in self.loads if load.stiffness is not None]

    def columns(self) -> Iterator[Column]:
        yield from input_columns(self.motion)
        for driver, effort, power in zip(self.motion.mechanism.drivers, self.reactions.efforts.T, self.powers.T):
            yield f"{driver_name(driver)} effort ({effort_unit(driver)})", effort
            yield f"{driver_name(driver)} power (W)", power
        for pattern, forces in (("pin {0} on {1}", self.reactions.pins), ("guide {1} on {0}", self.reactions.guides)):
            for point, by_other in forces.items():
                for other, force in by_other.items():
                    for part, values in (("x", force.real), ("y", force.imag), ("size", abs(force))):
                        yield f"{pattern.format(point, other)} {part} (N)", values
        for number, (load, values) in enumerate(zip(self.spring_loads, self.springs.T), 1):
            yield f"{spring_name(load)} {number} ({spring_unit(load)})", values

    def chart(self) -> Chart:
        mechanism, reactions = self.motion.mechanism, self.reactions
        if len(self.motion) < 2:
            raise BackstrideError("A chart needs two poses or more. One pose can be drawn as a diagram.")
        drivers, panels = mechanism.drivers, []
        for unit, word in (("N m", "torque"), ("N", "force")):
            pairs = [(d, effort) for d, effort in zip(drivers, reactions.efforts.T) if effort_unit(d) == unit]
            if pairs:
                curves = [Curve(driver_name(driver), effort) for driver, effort in pairs]
                panels.append(Panel(f"driver's {word} ({unit})", curves, keyed=len(drivers) > 1))
        powers = [Curve(driver_name(driver), power) for driver, power in zip(drivers, self.powers.T)]
        panels.append(Panel("power (W)", powers, keyed=len(drivers) > 1))
        panels.append(most_loaded(pin_loads(reactions.pins), "pin force (N)"))
        panels.append(most_loaded(pin_loads(reactions.guides), "guide force (N)"))
        label, across = input_columns(self.motion)[0]
        return Chart(chart_title(mechanism), label, across, [[panel for panel in panels if panel.curves]])

    def worst_sample(self) -> int:
        """The pose in which a pin or a guide carries most."""
        loads = [*pin_loads(self.reactions.pins).values(), *pin_loads(self.reactions.guides).values()]
        return int(np.nan_to_num(loads).max(0).argmax())

    def diagram(self, sample: int) -> Drawing:
        pose = self.motion[sample : sample + 1]
        solver = solver_behind(pose)
        inputs = solver.inputs_text(pose.inputs.ravel() * solver.scale)
        efforts = [
            f"{figure(effort + 0.0)} {effort_unit(driver)}" if np.isfinite(effort) else "not finite"
            for driver, effort in zip(pose.mechanism.drivers, self.reactions.efforts[sample])
        ]
        caption = f"At {inputs}: effort {', '.join(efforts)}" if efforts else ""
        arrows = [arrow for arrow in self._arrows(sample) if np.isfinite(arrow.force)]
        springs = [load.spring for load in self.loads if load.spring]
        return diagram(scene_of(pose, []), Options(caption=caption, arrows=arrows, springs=springs))

    def _arrows(self, sample: int) -> Iterator[Arrow]:
        heights = {
            link: -np.inf if link == GROUND else np.mean([self.motion.position(point)[sample, 1] for point in points])
            for link, points in self.motion.mechanism.links.items()
        }
        for point, by_link in self.reactions.pins.items():
            # One force balances the rest and is left out: the frame's, or else that of the link that lies lowest.
            for link in sorted(by_link, key=heights.__getitem__)[1:]:
                force = complex(by_link[link][sample])
                yield Arrow(point, force, f"{figure(abs(force))} N on {link}")
        for point, by_guide in self.reactions.guides.items():
            for forces in by_guide.values():
                yield Arrow(point, complex(forces[sample]), f"{figure(abs(forces[sample]))} N from the guide")
        for point, force, kind in self._loads_at_points(sample):
            yield Arrow(point, force, f"{kind} {figure(abs(force))} N", is_load=True)

    def _loads_at_points(self, sample: int) -> Iterator[tuple[str, complex, str]]:
        for load in self.loads:
            if load.point is not None and load.force is not None:
                yield load.point, complex(*load.force), "load"
        for load, tension in zip(self.spring_loads, self.springs[sample]):
            if load.spring:
                first, second = load.spring
                span = complex(*(self.motion.position(second) - self.motion.position(first))[sample])
                pull = tension * span / (abs(span) or 1)
                yield first, pull, "spring"
                yield second, -pull, "spring"
