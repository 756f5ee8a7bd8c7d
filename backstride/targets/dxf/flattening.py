"""One DXF entity as a polyline in space.

ezdxf's `make_path` is not used: it takes a spline-fit polyline's frame for part of the curve, runs a periodic
spline past its ends, and leaves open a closed spline that has only fit points.
"""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from ezdxf.entities.arc import Arc
from ezdxf.entities.circle import Circle
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.ellipse import Ellipse
from ezdxf.entities.line import Line
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.polyline import Polyline
from ezdxf.entities.spline import Spline
from ezdxf.lldxf.const import VTX_SPLINE_FRAME_CONTROL_POINT
from ezdxf.math import OCS, BSpline, Vec3, arc_angle_span_deg, bulge_to_arc, fit_points_to_cad_cv

from backstride.targets import polylines
from backstride.targets.polylines import Vertices
from loops.arrays import Complexes, Floats

# Chords keep within this share of a curve's size: 0.001 mm in 100 mm, a tenth of what a drawing of ours allows.
_SAG = 1e-5
# A smaller bulge is within that of its chord.
_LEAST_BULGE = 2 * _SAG
# A spline's spans start in this many chords, so that an S does not pass for straight,
_FIRST_CHORDS = 4
# and are halved at most this often, which only a break in the spline needs.
_MOST_HALVINGS = 12


def flattened(entity: DXFEntity) -> Vertices | None:
    """None for what is no curve: text, dimensions, hatches, points, meshes and lines without end."""
    match entity:
        case Line():
            return _array([entity.dxf.start, entity.dxf.end])
        case Arc():
            span = arc_angle_span_deg(entity.dxf.start_angle, entity.dxf.end_angle)
            return _arc(entity, entity.dxf.start_angle, span)
        case Circle():
            return _arc(entity, 0.0, 360.0)
        case Ellipse():
            ellipse = entity.construction_tool()
            return _array(ellipse.vertices(ellipse.start_param + _angles_over(ellipse.param_span)))
        case LWPolyline():
            return _bulging(entity.get_points("xyb"), entity.closed, entity.ocs(), entity.dxf.elevation)
        case Polyline() if entity.is_2d_polyline or entity.is_3d_polyline:
            return _polyline(entity)
        case Spline():
            return _spline(entity)
    return None


def _array(points: Iterable[Vec3]) -> Vertices:
    return np.array([point.xyz for point in points], float).reshape(-1, 3)


def _angles_over(span: float) -> Floats:
    """Equal steps from 0 to `span` radians. A step's chord sags by an eighth of its square, in radii."""
    size = min(abs(span), 2.0)
    chords = math.ceil(abs(span) / math.sqrt(8 * _SAG * size)) if size else 1
    # A multiple of four has vertices at a circle's extremes, so that its width is exact.
    return np.linspace(0, span, 4 * math.ceil(chords / 4) + 1)


def _from_ocs(places: Complexes, elevation: float, ocs: OCS) -> Vertices:
    """Places in an entity's own plane, as vertices in the drawing's coordinates."""
    return np.column_stack([places.real, places.imag, np.full(len(places), elevation)]) @ _array(
        [ocs.ux, ocs.uy, ocs.uz]
    )


def _arc(entity: Circle, start: float, span: float) -> Vertices:
    centre, angles = entity.dxf.center, math.radians(start) + _angles_over(math.radians(span))
    return _from_ocs(complex(centre.x, centre.y) + abs(entity.dxf.radius) * np.exp(1j * angles), centre.z, entity.ocs())


def _bulging(corners: Sequence[Sequence[float]], closed: bool, ocs: OCS, elevation: float) -> Vertices:
    """From rows of x, y and the bulge of the segment that follows."""
    corners = [*corners, *corners[:1]] if closed else corners
    places = [complex(x, y) for x, y, _ in corners[:1]]
    for (x, y, bulge), (next_x, next_y, _) in zip(corners, corners[1:]):
        if abs(bulge) > _LEAST_BULGE and (x, y) != (next_x, next_y):
            centre = complex(*bulge_to_arc((x, y), (next_x, next_y), bulge)[0])
            turns = np.exp(1j * _angles_over(4 * math.atan(bulge))[1:-1])
            places.extend(centre + (complex(x, y) - centre) * turns)
        places.append(complex(next_x, next_y))
    return _from_ocs(np.array(places, complex), elevation, ocs)


def _polyline(entity: Polyline) -> Vertices:
    on_curve = [vertex for vertex in entity.vertices if not vertex.dxf.flags & VTX_SPLINE_FRAME_CONTROL_POINT]
    if entity.vertices and not on_curve:
        raise ValueError("a spline-fit polyline has only its frame")
    if entity.is_3d_polyline or not on_curve:
        vertices = _array(vertex.dxf.location for vertex in on_curve)
        return polylines.closed_up(vertices) if entity.is_closed and on_curve else vertices
    elevation = Vec3(entity.dxf.get("elevation", on_curve[0].dxf.location)).z
    return _bulging([vertex.format("xyb") for vertex in on_curve], entity.is_closed, entity.ocs(), elevation)


def _spline(entity: Spline) -> Vertices:
    vertices = _b_spline(entity.construction_tool()) if entity.control_point_count() else _through_fit_points(entity)
    return polylines.closed_up(vertices) if entity.closed else vertices


def _b_spline(spline: BSpline) -> Vertices:
    # The outer knots of a periodic spline lie beyond its ends.
    knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
    return _refined(lambda parameters: _array(spline.points(parameters)), knots)


def _through_fit_points(entity: Spline) -> Vertices:
    """The cubic that CAD programs draw, with parameters by chord length."""
    points = polylines.without_repeats(np.array(entity.fit_points, float))
    if len(points) < 2:
        return points
    has_tangents = all(Vec3(entity.dxf.get(end, Vec3())).magnitude for end in ("start_tangent", "end_tangent"))
    if entity.closed:
        ends_meet = polylines.end_gap(points) <= _SAG * polylines.extent(points)
        points = np.vstack([points[:-1] if ends_meet else points, points[:1]])
    if has_tangents:
        return _b_spline(fit_points_to_cad_cv(points, [entity.dxf.start_tangent, entity.dxf.end_tangent]))
    from scipy.interpolate import CubicSpline

    # ezdxf has no periodic interpolation. Its open one is this natural spline, by a dense and slow solve.
    knots = np.append(0, polylines.steps(points).cumsum())
    return _refined(CubicSpline(knots, points, bc_type="periodic" if entity.closed else "natural"), knots)


def _refined(curve: Callable[[Floats], Vertices], knots: Floats) -> Vertices:
    """The curve at its knots, and between them wherever a chord sags too far."""
    places = np.arange(_FIRST_CHORDS * (len(knots) - 1) + 1) / _FIRST_CHORDS
    parameters = np.interp(places, np.arange(len(knots)), knots)
    vertices = curve(parameters)
    allowed = _SAG * polylines.extent(vertices)
    for _ in range(_MOST_HALVINGS):
        between = (parameters[:-1] + parameters[1:]) / 2
        middles = curve(between)
        (sagging,) = np.nonzero(np.linalg.norm(middles - (vertices[:-1] + vertices[1:]) / 2, axis=1) > allowed)
        if not allowed or not len(sagging):
            break
        parameters = np.insert(parameters, sagging + 1, between[sagging])
        vertices = np.insert(vertices, sagging + 1, middles[sagging], axis=0)
    return vertices
