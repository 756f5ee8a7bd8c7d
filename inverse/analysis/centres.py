"""Instant centres, and the equivalent four-bar whose three moving centres line up at a dead point.

Wang Jun et al., Singularity analysis of single degree-of-freedom complex planar linkages (2018).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from inverse.circuits import hermite
from inverse.equations.newton import solve_linear
from inverse.poses.motion import Kinematics, solver_behind, unknown_rates_of, unknowns_of
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Floats, as_complex, norm
from loops.chain import holder_of
from loops.errors import BackstrideError, suggestion


@dataclass(frozen=True)
class Centre:
    """Where two links have the same velocity: a `point`, or at infinity in a `direction`.

    It has neither if the two links do not move relative to each other.
    """

    links: tuple[str, str]
    point: tuple[float, float] | None
    direction: tuple[float, float] | None

    def __repr__(self) -> str:
        point, direction = (f"({xy[0]:.6g}, {xy[1]:.6g})" if xy else None for xy in (self.point, self.direction))
        return f"Centre(links={self.links}, point={point}, direction={direction})"


@dataclass(frozen=True)
class EquivalentFourBar:
    """`links` are the frame 1, the input 2, p and q, and `centres` are I12, I2p, Ipq and I1q.

    `type` is "I" if the four links are a real loop, and "II" otherwise. `collinearity` runs from 0, when
    the last three centres are `collinear`, to 1.
    """

    links: tuple[str, str, str, str]
    centres: tuple[Centre, ...]
    type: str
    collinearity: float
    collinear: bool

    def __repr__(self) -> str:
        return (
            f"EquivalentFourBar(links={self.links}, type={self.type!r}, "
            f"collinearity={self.collinearity:.3g}, collinear={self.collinear})"
        )


def _direction_of_motion(solver: Solver, motion: Kinematics) -> tuple[Floats, Floats, Floats]:
    """u with its first two derivatives. With one driver these come from the null space of the velocity
    equations, which is there at a dead point too."""
    u = unknowns_of(motion)[0]
    if len(solver.scale) > 1:
        rates, changes = unknown_rates_of(motion)
        first, second = rates[0], changes[0]
        if not norm(first) > 0:
            raise BackstrideError("There are no instant centres: the pose is singular, or no driver moves.")
        return u, first / norm(first), second / norm(first) ** 2
    circuit, equations = solver.circuit, solver.equations
    y, tangent = circuit.table
    parameter = circuit.within_cycle(solver.reachable(motion.inputs * solver.scale))
    cell = circuit.cells(parameter)[0]
    piece = hermite.arc(y[cell], y[cell + 1], tangent[cell], tangent[cell + 1])
    s = hermite.invert(piece[:, -1], parameter[0])
    heading = hermite.slope(piece, s)[:-1]
    matrix = np.vstack([equations.closure(u)[1], heading / norm(heading)])
    first = solve_linear(matrix, np.eye(len(matrix))[-1], tolerances.SINGULAR)
    second = solve_linear(matrix, np.append(-equations.curvature(u, first), 0), tolerances.SINGULAR)
    return u, first, second


class Centres:
    """The instant centres in one pose, held as unit vectors (x, y, w) so that infinity is no special case."""

    def __init__(self, motion: Kinematics) -> None:
        self.solver = solver = solver_behind(motion)
        if not len(solver.scale):
            raise BackstrideError("A structure does not move, so it has no instant centres.")
        equations, chain = solver.planar, solver.chain
        u, first, second = _direction_of_motion(solver, motion)
        self._joints = equations.joints(u)
        self._middle = as_complex(equations.points(u)).mean()
        slides = {body for body in chain.helpers if " slide of " in body}
        self.bodies = [body for body, pins in chain.bodies.items() if pins and body not in slides]
        self._twists = {}
        for body in self.bodies:
            pin = chain.bodies[body][0]
            velocity, acceleration = as_complex(equations.point_rates(equations.names.index(pin), u, first, second))
            omega, alpha = equations.turning(body, first), equations.turning(body, second)
            arm = np.asarray(self._joints.pins[pin]) - self._middle
            twist = (arm * omega + 1j * velocity) / solver.size
            change = (arm * alpha + velocity * omega + 1j * acceleration) / solver.size
            self._twists[body] = np.array([[twist.real, twist.imag, omega], [change.real, change.imag, alpha]])

    def _joint(self, a: str, b: str) -> str | int | None:
        joints = self.solver.chain.joints
        return next((joint for joint in joints[a] if joint in joints[b]), None)

    def vector(self, a: str, b: str) -> Floats:
        """The centre of two links as (x, y, w), or zero if they do not move relative to each other."""
        for link in (a, b):
            if link not in self.bodies:
                raise BackstrideError(f"There is no link '{link}'. {suggestion(link, self.bodies)}")
        joint = self._joint(a, b)
        if isinstance(joint, str):
            place = (np.asarray(self._joints.pins[joint]) - self._middle) / self.solver.size
            candidates = np.array([[place.real, place.imag, 1.0]])
        elif joint is not None:
            along = np.asarray(self._joints.rails[joint].direction)
            candidates = np.array([[-along.imag, along.real, 0.0]])
        else:
            # Links that are at rest for an instant turn about the limit of their centre.
            candidates = self._twists[a] - self._twists[b]
        for candidate in candidates:
            if norm(candidate) > tolerances.SINGULAR:
                return candidate / norm(candidate)
        return np.zeros(3)

    def centre(self, a: str, b: str) -> Centre:
        x, y, w = self.vector(a, b).tolist()
        if abs(w) > tolerances.CLOSURE:
            place = complex(x, y) / w * self.solver.size + self._middle + as_complex(self.solver.measures.origin)
            return Centre((a, b), (float(place.real), float(place.imag)), None)
        return Centre((a, b), None, (x, y) if x or y else None)

    def all(self) -> list[Centre]:
        return [self.centre(a, b) for a, b in combinations(self.bodies, 2)]

    def four_bar(self, floating: Sequence[str]) -> EquivalentFourBar:
        solver = self.solver
        if len(solver.scale) != 1:
            raise BackstrideError("An equivalent four-bar needs a mechanism with one driver.")
        (driver,), (drive,) = solver.mechanism.drivers, solver.chain.drives
        frame = holder_of(solver.mechanism, driver, "relative_to") if driver.angle else drive.base
        if len(floating) != 2 or len({frame, drive.body, *floating}) < 4:
            raise BackstrideError(f"An equivalent four-bar needs two links other than {frame} and {drive.body}.")
        p, q = floating
        links = (frame, drive.body, p, q)
        pairs = [(frame, drive.body), (drive.body, p), (p, q), (frame, q)]
        volume = abs(float(np.linalg.det([self.vector(*pair) for pair in pairs[1:]])))
        real = all(self._joint(*pair) is not None for pair in pairs)
        centres = tuple(self.centre(*pair) for pair in pairs)
        return EquivalentFourBar(links, centres, "I" if real else "II", volume, volume < tolerances.SINGULAR)
