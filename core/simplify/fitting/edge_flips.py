"""Edge flips: turning an edge into the other diagonal of its two faces, where that is closer to the source.

A flip raises a tent over the two faces, which is as high as the diagonals are apart where they cross.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.triangles import triangle_points
from ...kernels.decorators import inlined, kernel
from ...kernels.vectors import Real, Vector, area_normal, cross, dot, load, minus, plus, scaled, unit
from ..mesh.adjacency import other_corners, rings_of
from ..model import LOCKED, ON_MIRROR, OPEN, Index
from .tracking import Probes, Surface

_MARGIN = 0.05  # The diagonals cross this far from the old one's ends, or a face would be a sliver.
_LEAST_COSINE = 0.7  # Between a new face and the mean of the old, unless those were steeper.
_FEWEST_PROBES = 3
_HIGHEST = 6.0  # Times the faces' RMS gap. A few probes at the foot of a tent do not vouch for its top.
_REFITTED = 0.3  # The share of the two faces' mean gap that moving their vertices will take away.


class _Gaps(NamedTuple):
    """The probes, in the order of their triangles."""

    starts: np.ndarray  # Each triangle's first.
    probes: np.ndarray  # (s,) int32
    rows: np.ndarray  # (s, 4) float32: two barycentric weights, the height above the face, and a weight
    triangles: np.ndarray  # `Probes.triangles`, in its own order


def flip_edges(
    surface: Surface,
    corner_sources: np.ndarray,
    flags: np.ndarray,
    is_marked: np.ndarray,
    probes: Probes,
    weights: np.ndarray,
    least_gain: float,
) -> None:
    """Flip each edge where that removes the share `least_gain` of its two faces' error.

    It edits the triangles, `corner_sources` and the probes' triangles, so the surface's adjacency must be
    built again. `weights` has one value for each probe.
    """
    rows = np.empty((len(weights), 4), np.float32)
    gaps = _Gaps(*rings_of(probes.triangles, len(surface.triangles)), rows, probes.triangles)
    _fill_gaps(surface, probes, weights, gaps)
    vertices, sources = surface.triangles.reshape(-1), corner_sources.reshape(-1)
    scratch = np.zeros(len(surface.triangles), np.bool_), np.zeros(len(flags), np.bool_)
    _flip(surface, vertices, sources, flags, is_marked, gaps, least_gain, scratch)


@kernel
def _fill_gaps(surface: Surface, probes: Probes, weights: np.ndarray, gaps: _Gaps) -> None:
    for triangle in range(len(surface.triangles)):
        origin, b, c = triangle_points(surface.positions, surface.triangles, triangle)
        normal = unit(area_normal(origin, b, c))
        for slot in range(gaps.starts[triangle], gaps.starts[triangle + 1]):
            probe, row = np.uint32(gaps.probes[slot]), gaps.rows[slot]
            row[0], row[1] = probes.found[probe, 1], probes.found[probe, 2]
            row[2], row[3] = dot(normal, minus(load(probes.points, probe), origin)), weights[probe]


@inlined
def _slots(gaps: _Gaps, corner: Index) -> range:
    triangle = corner // np.uint32(3)
    return range(np.uint32(gaps.starts[triangle]), np.uint32(gaps.starts[triangle + 1]))


@inlined
def _slopes(gaps: _Gaps, slot: Index, corner: Index, crossing: Real) -> tuple[float, float]:
    """The heights at a probe of the two sides of a unit tent: towards the edge's end, and its start."""
    u, v, _ = load(gaps.rows, slot)
    side = corner % np.uint32(3)
    start, end = (1 - u - v, u) if side == 0 else (u, v) if side == 1 else (v, 1 - u - v)
    return start * (1 / (1 - crossing)), end * (1 / crossing)


@inlined
def _moments(gaps: _Gaps, corner: Index, crossing: Real, rise: Real) -> tuple[int, Vector, Vector]:
    """A face's probe count, and the weighted sums of (1, height, height²) before and after the flip."""
    old = new = (0.0, 0.0, 0.0)
    count = 0
    for slot in _slots(gaps, corner):
        before, weight = np.float64(gaps.rows[slot, 2]), np.float64(gaps.rows[slot, 3])
        after = before - rise * min(_slopes(gaps, slot, corner, crossing))
        old = plus(old, scaled((1.0, before, before * before), weight))
        new = plus(new, scaled((1.0, after, after * after), weight))
        count += 1
    return count, old, new


@inlined
def _error(moments: Vector) -> float:
    return moments[2] - _REFITTED * moments[1] ** 2 / (moments[0] + 1e-300)


@inlined
def _rehome(gaps: _Gaps, corner: Index, twin: Index, crossing: Real) -> None:
    """Give the probes on the far side of the new edge to the twin's face."""
    for slot in _slots(gaps, corner):
        towards_end, towards_start = _slopes(gaps, slot, corner, crossing)
        if towards_end < towards_start:
            gaps.triangles[gaps.probes[slot]] = twin // np.uint32(3)


@inlined
def _are_joined(surface: Surface, vertices: np.ndarray, a: Index, b: Index) -> bool:
    for slot in range(surface.ring_starts[a], surface.ring_starts[a + 1]):
        following, preceding = other_corners(surface.ring_corners[slot])
        if vertices[following] == b or vertices[preceding] == b:
            return True
    return False


@inlined
def _worthwhile_crossing(
    gaps: _Gaps, corner: Index, twin: Index, along: Vector, left: Vector, right: Vector, least_gain: float
) -> float:
    """Where the other diagonal crosses the edge, 0 to 1, or 0 for no flip. Vectors are from its start."""
    one, other, across = cross(along, left), cross(right, along), minus(right, left)
    normal = plus(one, other)
    per_area = 1 / dot(cross(along, across), normal)
    crossing, share = dot(cross(left, across), normal) * per_area, dot(cross(left, along), normal) * per_area
    # Heights above the faces say little across a fold.
    if not (abs(crossing - 0.5) < 0.5 - _MARGIN and abs(share - 0.5) < 0.5 and dot(one, other) > 0):
        return 0.0
    one, other = unit(one), unit(other)
    rise = minus(plus(left, scaled(across, share)), scaled(along, crossing))
    p = _moments(gaps, corner, crossing, dot(rise, one))
    q = _moments(gaps, twin, 1 - crossing, dot(rise, other))
    old, new = plus(p[1], q[1]), plus(p[2], q[2])
    is_better = _error(new) + 1e-14 * old[0] < (1 - least_gain) * _error(old)
    if not is_better or p[0] + q[0] < _FEWEST_PROBES or dot(rise, rise) * old[0] > _HIGHEST**2 * old[2]:
        return 0.0
    normal = unit(normal)
    new_one, new_other = unit(cross(right, left)), unit(area_normal(along, left, right))
    least = min(_LEAST_COSINE, dot(one, normal), dot(other, normal))
    return crossing if min(dot(new_one, normal), dot(new_other, normal)) >= least else 0.0


@kernel
def _flip(
    surface: Surface,
    vertices: np.ndarray,
    sources: np.ndarray,
    flags: np.ndarray,
    is_marked: np.ndarray,
    gaps: _Gaps,
    least_gain: float,
    scratch: tuple[np.ndarray, np.ndarray],
) -> None:
    is_flipped, has_new_edge = scratch
    for index in range(len(vertices)):
        if surface.twins[index] < index:
            continue
        corner, twin = np.uint32(index), np.uint32(surface.twins[index])
        if is_flipped[corner // 3] or is_flipped[twin // 3]:
            continue
        (at_end, at_left), (at_start, at_right) = other_corners(corner), other_corners(twin)
        start, end, left, right = vertices[corner], vertices[twin], vertices[at_left], vertices[at_right]
        if (is_marked[start] and is_marked[end]) or flags[left] & flags[right] & (LOCKED | ON_MIRROR | OPEN):
            continue
        origin = load(surface.positions, start)
        along = minus(load(surface.positions, end), origin)
        to_left = minus(load(surface.positions, left), origin)
        to_right = minus(load(surface.positions, right), origin)
        crossing = _worthwhile_crossing(gaps, corner, twin, along, to_left, to_right, least_gain)
        may_be_joined = has_new_edge[left] and has_new_edge[right]  # The rings do not know of new edges.
        if not crossing or may_be_joined or _are_joined(surface, vertices, left, right):
            continue
        vertices[at_end], sources[at_end] = right, sources[at_right]
        vertices[at_start], sources[at_start] = left, sources[at_left]
        _rehome(gaps, corner, twin, crossing)
        _rehome(gaps, twin, corner, 1 - crossing)
        is_flipped[corner // 3] = is_flipped[twin // 3] = has_new_edge[left] = has_new_edge[right] = True
