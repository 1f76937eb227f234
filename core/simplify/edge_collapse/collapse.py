"""The general edge collapse: its placement, its cost, the link condition, and the edit itself."""

from typing import NamedTuple

import numpy as np

from ...kernels.decorators import inlined, outlined
from ...kernels.vectors import Real, Vector, dot, load, minus, plus, scaled, store
from ..geometry import quadrics
from ..geometry.quadrics import Quadric
from ..mesh import editable
from ..mesh.adjacency import other_corners
from ..mesh.editable import DEAD, RING_END, EditableMesh, neighbours_at, slots_of, valence
from ..model import LOCKED, ON_MIRROR, OPEN, Index
from .costs import best_offset, cost_of, error_at, joint_quadric
from .error_terms import ON_SEAM, merge_fits, with_scatter
from .folds import folds_a_face, tips_a_face
from .state import LAST_MARK, LIVE_TRIANGLES, SWEEP, CollapseState, facing_of, set_facing

DONE = -1.0  # What `try_collapse` returns in place of a cost.
FUSED = 128  # A flag: two faces of the vertex have cancelled, and its quadric still has their planes.

_MOST_SHARED = 16  # Faces on one edge. They are listed at the very end of `rings`.
GENTLE = 0.85  # A patch whose mean normal is this long has no face that looks sideways.
_VANISHING_COST = 0.5  # Times area and length squared.


class Rules(NamedTuple):
    """Which changes of topology a collapse may make."""

    may_shed: bool  # Whole parts may vanish, and holes close.
    pinch_penalty: float  # Multiplies the cost of any other change of topology; infinity forbids it.
    is_sheet: bool  # The mesh faces one way, so no face may come to stand on edge.


@inlined
def drop_triangle(work: CollapseState, corner: Index) -> None:
    """Remove a corner's triangle, and its edges' costs. The caller keeps count."""
    following, preceding = other_corners(corner)
    editable.remove_triangle(work.mesh, corner)
    work.costs[corner] = work.costs[following] = work.costs[preceding] = np.inf


@inlined
def _drop_and_count(work: CollapseState, corner: Index) -> None:
    drop_triangle(work, corner)
    work.counts[LIVE_TRIANGLES] -= 1


@outlined
def _bridges_mirror(work: CollapseState, first: int, last: int, gone: Index) -> bool:
    """Whether a vertex that moves onto the mirror brings along an edge that would then lie in it."""
    mesh = work.mesh
    for slot in range(first, last):
        corner = mesh.rings[slot]
        b, c = neighbours_at(mesh, corner)
        if mesh.flags[b] & mesh.flags[c] & ON_MIRROR:
            return True
        if mesh.corners[corner] == gone and not mesh.flags[gone] & ON_MIRROR:
            for neighbour in (b, c):
                if mesh.flags[neighbour] & ON_MIRROR and work.marks[neighbour, 0] != work.counts[LAST_MARK]:
                    return True
    return False


@outlined
def _remove_duplicates(work: CollapseState, first: int, last: int, both: bool) -> int:
    """Of two faces on the same vertices, remove one or `both`. Returns the ring's new end."""
    mesh, corners, rings = work.mesh, work.mesh.corners, work.mesh.rings
    for slot in range(first, last):
        b, c = neighbours_at(mesh, rings[slot])
        for earlier in range(first, slot):
            p, q = neighbours_at(mesh, rings[earlier])
            if min(b, c) == min(p, q) and max(b, c) == max(p, q):
                _drop_and_count(work, rings[slot])
                if both and work.counts[LIVE_TRIANGLES] > 1:
                    for vertex in (corners[rings[earlier]], b, c):
                        mesh.flags[vertex] |= FUSED
                    _drop_and_count(work, rings[earlier])
                break
    end = first
    for slot in range(first, last):
        rings[end] = rings[slot]
        end += corners[rings[slot]] != DEAD
    return end


@inlined
def has_room(mesh: EditableMesh, a: Index, b: Index) -> bool:
    """Whether the merged ring of two vertices fits in `mesh.rings`. If not, the mesh needs compacting."""
    needed = valence(mesh, a) + valence(mesh, b)
    return mesh.sizes[RING_END] + needed + _MOST_SHARED + 1 <= len(mesh.rings)


@inlined
def try_collapse(work: CollapseState, kept: Index, gone: Index, limit: Real, rules: Rules) -> float:
    """Merge two vertices if that costs at most `limit`. Returns DONE, or else the true cost.

    They need not share an edge. The caller checks `has_room` first, and calls `cost_merged` afterwards.
    """
    mesh = work.mesh
    vertices, corners, rings, flags, marks = mesh.vertices, mesh.corners, mesh.rings, mesh.flags, work.marks
    if flags[kept] & flags[gone] & LOCKED:
        return np.inf
    for flag in (ON_SEAM, ON_MIRROR, LOCKED):  # The last has the last word.
        if flags[gone] & ~flags[kept] & flag:
            kept, gone = gone, kept
    if flags[kept] & LOCKED and flags[gone] & ~flags[kept] & ON_MIRROR:
        return np.inf

    # List the corners that stay, and count the neighbours that the two vertices have in common.
    work.counts[LAST_MARK] += 2
    common_mark = work.counts[LAST_MARK]
    first = last = mesh.sizes[RING_END]
    shared_at = len(rings) - _MOST_SHARED
    shared = common = 0
    may_duplicate = False
    kept_border = gone_border = np.int64(0)  # A neighbour inside the surface comes up twice, and cancels.
    for slot in slots_of(mesh, kept):
        corner = rings[slot]
        if corners[corner] != DEAD:
            b, c = neighbours_at(mesh, corner)
            marks[b, 0] = marks[c, 0] = common_mark - 1
            kept_border ^= np.int64(b) ^ np.int64(c)
            is_shared = (b == gone) | (c == gone)
            rings[np.uint32(last)] = rings[np.uint32(shared_at + shared % _MOST_SHARED)] = corner
            shared += is_shared
            last += not is_shared
    for slot in slots_of(mesh, gone):
        corner = rings[slot]
        if corners[corner] != DEAD:
            b, c = neighbours_at(mesh, corner)
            for neighbour in (b, c):
                is_common = marks[neighbour, 0] == common_mark - 1
                marks[neighbour, 0] += is_common
                common += is_common
            may_duplicate |= (marks[b, 0] == common_mark) & (marks[c, 0] == common_mark)
            gone_border ^= np.int64(b) ^ np.int64(c)
            rings[np.uint32(last)] = corner
            last += (b != kept) & (c != kept)
    if shared >= _MOST_SHARED or work.counts[LIVE_TRIANGLES] - shared < 1:
        return np.inf
    if flags[kept] & ON_MIRROR and _bridges_mirror(work, first, last, gone):
        return np.inf

    is_tetrahedron = last - first == 2 and shared == 2 and kept_border == 0 and gone_border == 0
    vanishes = is_tetrahedron or last == first
    closes_hole = shared == 1 and kept_border ^ np.int64(gone) == gone_border ^ np.int64(kept)
    joins_borders = kept_border != 0 and gone_border != 0 and shared % 2 == 0
    # The link condition: the only neighbours in common are those of the faces on the edge.
    pinches = shared > 0 and not (vanishes or closes_hole) and (common != shared or joins_borders)
    if (vanishes or closes_hole) and not rules.may_shed:
        return np.inf
    apex = kept_border ^ np.int64(gone)  # The third vertex of a hole that closes.
    if closes_hole and (flags[kept] & ON_MIRROR or (apex < len(flags) and flags[apex] & LOCKED)):
        return np.inf
    if vanishes and (flags[kept] & LOCKED or work.counts[LIVE_TRIANGLES] <= 4):
        return np.inf

    origin = load(vertices, kept)
    edge = minus(load(vertices, gone), origin)
    quadric = joint_quadric(quadrics.read(vertices, kept), quadrics.read(vertices, gone), edge)
    ends_seam = False
    if len(mesh.wedges):
        quadric, ends_seam = _with_wedges(work, shared, gone, quadric, origin)
    penalty = rules.pinch_penalty if pinches or ends_seam else 1.0
    if penalty == np.inf:
        return np.inf

    area = np.float64(work.areas[kept]) + work.areas[gone]
    facing = plus(facing_of(vertices, kept), facing_of(vertices, gone))
    is_held = rules.is_sheet and dot(facing, facing) > (GENTLE * area) ** 2
    offset = (0.0, 0.0, 0.0) if flags[kept] & LOCKED else best_offset(quadric, edge)
    # The best point may fold a face where the middle or an end does not.
    fallbacks = 0 if flags[kept] & LOCKED else 3
    while True:
        if flags[kept] & ON_MIRROR:
            offset = (0.0, offset[1], offset[2])
        point, own_flags = plus(origin, offset), flags[kept] | flags[gone]
        is_spoiled = folds_a_face(mesh, first, last, point) or (
            is_held and tips_a_face(mesh, rings[first:last], point, facing, own_flags)
        )
        if vanishes or not is_spoiled:
            break
        if fallbacks == 0:
            return np.inf
        fallbacks -= 1
        offset = scaled(edge, (1.0, 0.0, 0.5)[fallbacks])
    before = np.float64(vertices[kept, quadrics.RESIDUAL]) + vertices[gone, quadrics.RESIDUAL]
    error, strength = error_at(quadric, edge, offset, before)
    if vanishes:
        error += _VANISHING_COST * area * _reach(mesh, shared, origin)
    cost = cost_of(work, error * penalty, strength)
    if np.float32(cost) > limit:
        return cost

    if len(mesh.wedges):
        _merge_wedges(work, first, last, shared, gone)
    for slot in range(shared_at, shared_at + shared):
        _drop_and_count(work, rings[np.uint32(slot)])
    for slot in range(first, last):
        corner = rings[np.uint32(slot)]
        corners[corner] = kept
        work.costs[other_corners(corner)[1]] = np.inf
    if may_duplicate:
        last = _remove_duplicates(work, first, last, is_tetrahedron or shared == 0)
    store(vertices, kept, plus(origin, offset))
    quadrics.write(vertices, kept, quadrics.recentred(quadric, minus(load(vertices, kept), origin)))
    set_facing(vertices, kept, facing)
    work.areas[kept] = area
    flags[kept] |= flags[gone] | (OPEN if pinches else 0)
    if shared == 0 and len(mesh.wedges):  # Each keeps its own wedges.
        flags[kept] |= ON_SEAM
    editable.merge_vertices(mesh, kept, gone, first, last)
    mesh.sizes[RING_END] = last
    marks[kept, 1] = marks[gone, 1] = work.counts[SWEEP]
    return DONE


@outlined
def _reach(mesh: EditableMesh, shared: int, origin: Vector) -> float:
    """The squared distance to the furthest vertex of the faces on the edge."""
    furthest = 0.0
    for index in range(shared):
        for vertex in neighbours_at(mesh, mesh.rings[len(mesh.rings) - _MOST_SHARED + index]):
            gap = minus(load(mesh.vertices, vertex), origin)
            furthest = max(furthest, dot(gap, gap))
    return furthest


@inlined
def _wedge_pair(mesh: EditableMesh, index: int, gone: Index) -> tuple[Index, Index]:
    """The wedges at the kept and the gone end of one of the faces on the edge."""
    corner = mesh.rings[len(mesh.rings) - _MOST_SHARED + index]
    following, preceding = other_corners(corner)
    return mesh.wedges[corner], mesh.wedges[following if mesh.corners[following] == gone else preceding]


@outlined
def _with_wedges(
    work: CollapseState, shared: int, gone: Index, quadric: Quadric, origin: Vector
) -> tuple[Quadric, bool]:
    """The quadric with the attribute error of each side of the edge, and whether a seam ends on the edge."""
    ends_seam = False
    previous_kept = previous_gone = -1
    for index in range(shared):
        at_kept, at_gone = _wedge_pair(work.mesh, index, gone)
        ends_seam |= (at_kept == previous_kept) != (at_gone == previous_gone)
        if at_gone != previous_gone:
            quadric = with_scatter(quadric, work.wedge_fits, work.wedge_areas, at_kept, at_gone, origin)
        previous_kept, previous_gone = at_kept, at_gone
    return quadric, ends_seam


@outlined
def _merge_wedges(work: CollapseState, first: int, last: int, shared: int, gone: Index) -> None:
    """Merge the wedges at the edge's two ends. One that does not touch the edge moves along as it is."""
    mesh = work.mesh
    previous_gone = -1
    for index in range(shared):
        at_kept, at_gone = _wedge_pair(mesh, index, gone)
        if at_gone != previous_gone:
            merge_fits(work.wedge_fits, work.wedge_areas, at_kept, at_gone)
            for slot in range(first, last):
                if mesh.wedges[mesh.rings[slot]] == at_gone:
                    mesh.wedges[mesh.rings[slot]] = at_kept
        previous_gone = at_gone
