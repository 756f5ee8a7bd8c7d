"""Joins strokes end to end into curves, across the gaps that rounding leaves, and drops what is drawn twice."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from ezdxf import edgeminer

from backstride.targets import polylines
from backstride.targets.polylines import Vertices
from loops.arrays import Indices

# Ends meet if they are within this share of a curve's size: two decimals on 10 mm, or three on an inch.
_ROUNDING = 1e-3
# The nearest ends are joined first, so that a stroke shorter than the widest gap keeps its place.
_GAPS = (1e-9, 1e-6, 1e-5, 1e-4, _ROUNDING)
# A copy keeps within this share of its size: the rounding of its two ends, each half of that gap.
_COPY = _ROUNDING / 2
# It is compared at its vertices, and at about this many places between them.
_PROBES = 32


@dataclass(frozen=True, eq=False)
class Curve:
    vertices: Vertices
    layers: tuple[str, ...]

    @cached_property
    def size(self) -> float:
        return polylines.extent(self.vertices)

    @cached_property
    def length(self) -> float:
        return polylines.length(self.vertices)

    @cached_property
    def closed(self) -> bool:
        return polylines.end_gap(self.vertices) <= _ROUNDING * self.size


def joined(pieces: Sequence[Curve]) -> list[Curve]:
    """The curves, longest first. Each ends where it stops or where three pieces meet."""
    by_layer: dict[tuple[str, ...], list[Curve]] = {}
    for piece in _without_copies(pieces):
        by_layer.setdefault(piece.layers, []).append(piece)
    # Each layer goes first, so that a line of another that touches an outline does not cut it in two.
    curves = [curve for same_layer in by_layer.values() for curve in _joined_across_gaps(same_layer)]
    if len(by_layer) > 1:
        curves = _joined_across_gaps(curves)
    return sorted(map(_finished, _without_copies(curves)), key=lambda curve: -curve.length)


def _joined_across_gaps(curves: list[Curve]) -> list[Curve]:
    for share in _GAPS:
        loose = [curve for curve in curves if not curve.closed]
        if len(loose) < 2:
            break
        # The size is a curve's and not the sheet's, which one stray stroke could make huge.
        gap = share * max(curve.size for curve in loose)
        curves = [curve for curve in curves if curve.closed] + _chained(loose, gap)
    return curves


def _chained(curves: Sequence[Curve], gap: float) -> list[Curve]:
    # Left to match ends itself, edgeminer goes twice round a curve whose own ends are within the gap.
    ends = np.concatenate([curve.vertices[[0, -1]] for curve in curves])
    joints = _joints(ends, gap)
    meeting = np.bincount(joints)
    edges, alone = [], []
    for curve, start, end in zip(curves, joints[::2], joints[1::2]):
        if start == end or meeting[start] == meeting[end] == 1:
            alone.append(curve)
        else:
            edges.append(edgeminer.make_edge(ends[start], ends[end], payload=curve))
    if not edges:
        return alone
    deposit = edgeminer.Deposit(edges, gap_tol=gap / 2)
    chained: list[Curve] = []
    used: set[edgeminer.Edge] = set()
    # In the file's order, so that a curve always gets the same start, direction and number.
    for edge in edges:
        if edge not in used:
            chain = edgeminer.find_simple_chain(deposit, edge)
            used.update(chain)
            chained.append(_along(chain))
    return chained + alone


def _joints(ends: Vertices, gap: float) -> Indices:
    """For each end, the index of the first end that is within the gap of it."""
    from scipy.spatial import KDTree

    tree, joints = KDTree(ends), np.arange(len(ends))
    to_next_end, _ = tree.query(ends, k=[2])
    unplaced = np.ravel(to_next_end) <= gap
    for index in np.flatnonzero(unplaced):
        if unplaced[index]:
            near = [other for other in tree.query_ball_point(ends[index], gap) if unplaced[other]]
            joints[near], unplaced[near] = index, False
    return joints


def _along(chain: Sequence[edgeminer.Edge]) -> Curve:
    if len(chain) == 1:
        return chain[0].payload
    vertices = [edge.payload.vertices[::-1] if edge.is_reverse else edge.payload.vertices for edge in chain]
    layers = dict.fromkeys(layer for edge in chain for layer in edge.payload.layers)
    return Curve(np.vstack([vertices[0][:1], *(piece[1:] for piece in vertices)]), tuple(layers))


def _finished(curve: Curve) -> Curve:
    vertices = curve.vertices
    if curve.closed:
        vertices = np.vstack([vertices[:-1], vertices[:1]])
    return Curve(polylines.without_repeats(vertices), curve.layers)


def _without_copies(curves: Sequence[Curve]) -> list[Curve]:
    """The curves, less each that lies wholly on a longer one, or on an earlier one of its length."""
    if len(curves) < 2:
        return list(curves)
    low = np.array([curve.vertices.min(axis=0) for curve in curves])
    high = np.array([curve.vertices.max(axis=0) for curve in curves])
    allowed = _COPY * (high - low).max(axis=1)
    # Shapely measures in a plane. The bounding boxes keep apart what differs in the third direction.
    axes = np.argsort(high.max(axis=0) - low.min(axis=0))[1:]
    lines = np.array([shapely.LineString(curve.vertices[:, axes]) for curve in curves])
    shapely.prepare(lines)
    tree, kept = shapely.STRtree(lines), np.zeros(len(curves), bool)
    starts = np.array([curve.vertices[0, axes] for curve in curves])
    surroundings = shapely.box(*(starts - allowed[:, None]).T, *(starts + allowed[:, None]).T)
    for index in sorted(range(len(curves)), key=lambda index: -curves[index].length):
        near = tree.query(surroundings[index])
        near = near[kept[near]]
        boxed = (low[near] <= low[index] + allowed[index]) & (high[near] >= high[index] - allowed[index])
        others = lines[near[boxed.all(axis=1)]]
        others = others[shapely.dwithin(others, shapely.Point(starts[index]), allowed[index])]
        kept[index] = not any(_lies_on(lines[index], other, allowed[index]) for other in others)
    return [curve for curve, keep in zip(curves, kept) if keep]


def _lies_on(line: shapely.LineString, other: shapely.LineString, allowed: float) -> bool:
    probes = shapely.points(shapely.get_coordinates(shapely.segmentize(line, line.length / _PROBES)))
    return bool(shapely.dwithin(other, probes, allowed).all())
