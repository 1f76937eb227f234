"""Half-edge collapses: one vertex moves onto its neighbour. Which is best, and whether it is allowed.

No position or attribute is ever made up, so the way back is exact.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.decorators import inlined, kernel, outlined
from ...kernels.vectors import area_normal, dot, load, minus, scaled
from ..edge_collapse.collapse import GENTLE
from ..edge_collapse.costs import SUNK_SHARE
from ..edge_collapse.error_terms import state_for_any_level, with_scatter
from ..geometry import quadrics
from ..geometry.quadrics import Quadric
from ..mesh import editable
from ..mesh.adjacency import other_corners
from ..mesh.editable import EditableMesh, corner_in, faces_with, neighbours_at, slots_of, valence
from ..model import LOCKED, Index, Mesh

NONE = -1  # In place of a wedge, a vertex or a sample.
MOST_FACES = 64  # Around a vertex that goes. A larger hub waits until its spokes have gone.
MOST_KEPT_FACES = 512

_LENGTH_COST = 1e-9  # On a plane the shortest edges go first.
_TEAR_COST = 0.1  # Times area and length squared, for attributes that are dragged along or across a seam.
_LEAST_COSINE = 0.3
_THINNEST = 1e-4  # Height over length.


class HalfEdgeState(NamedTuple):
    mesh: EditableMesh  # Never compacted. Its (n, 16) vertices hold a position and a quadric.
    patches: np.ndarray  # (n, 4) the summed normals and the area of the source's faces that each stands for
    wedge_areas: np.ndarray  # These two are as in `CollapseState`.
    wedge_fits: np.ndarray
    uses: np.ndarray  # (n,) int32: scratch, for how many faces a vertex shares with the one that goes


def new_half_edge_state(source: Mesh) -> HalfEdgeState:
    """If the source has no wedges, each vertex is one."""
    weighed, count = state_for_any_level(source), len(source.positions)
    corners = editable.triangles_of(weighed.mesh).reshape(-1)
    wedges = corners.copy() if source.guides.wedges is None else weighed.mesh.wedges[: len(corners)]
    mesh, patches = weighed.mesh._replace(flags=source.flags, wedges=wedges), np.zeros((count, 4))
    _sum_patches(mesh, patches)
    return HalfEdgeState(mesh, patches, weighed.wedge_areas, weighed.wedge_fits, np.zeros(count, np.int32))


@kernel
def _sum_patches(mesh: EditableMesh, patches: np.ndarray) -> None:
    for corner in range(3 * mesh.sizes[editable.TRIANGLE_SLOTS]):
        vertex, (b, c) = mesh.corners[corner], neighbours_at(mesh, corner)
        normal = area_normal(load(mesh.vertices, vertex), load(mesh.vertices, b), load(mesh.vertices, c))
        for axis in range(3):
            patches[vertex, axis] += normal[axis] / 6
        patches[vertex, 3] += np.sqrt(dot(normal, normal)) / 6


@inlined
def partner_wedge(mesh: EditableMesh, gone: Index, kept: Index, wedge: Index) -> int:
    """The wedge of `kept` that takes over from one of `gone`, or NONE if no face has both."""
    for slot in editable.newest_slots_first(mesh, gone):
        if mesh.wedges[corner_in(mesh, slot)] == wedge:
            for other in other_corners(corner_in(mesh, slot)):
                if mesh.corners[other] == kept:
                    return mesh.wedges[other]
    return NONE


@outlined
def merged_quadric(work: HalfEdgeState, gone: Index, kept: Index) -> tuple[Quadric, bool]:
    """The merged vertex's quadric about `kept`, attributes included, and whether a seam would tear."""
    mesh, rows = work.mesh, work.mesh.vertices
    origin = load(rows, kept)
    moved = quadrics.recentred(quadrics.read(rows, gone), minus(origin, load(rows, gone)))
    quadric, tears, previous = quadrics.summed(quadrics.read(rows, kept), moved), False, NONE
    if not len(work.wedge_areas):
        return quadric, tears
    for slot in editable.newest_slots_first(mesh, gone):
        wedge = mesh.wedges[corner_in(mesh, slot)]
        partner = partner_wedge(mesh, gone, kept, wedge)
        tears |= partner == NONE
        for other in other_corners(corner_in(mesh, slot)):
            if mesh.corners[other] == kept:
                tears |= mesh.wedges[other] != partner
                if wedge != previous:
                    quadric = with_scatter(quadric, work.wedge_fits, work.wedge_areas, partner, wedge, origin)
                previous = wedge
    return quadric, tears


@inlined
def _cost(work: HalfEdgeState, gone: Index, kept: Index) -> float:
    rows, (quadric, tears) = work.mesh.vertices, merged_quadric(work, gone, kept)
    before = quadrics.read(rows, gone)[9] + quadrics.read(rows, kept)[9]
    edge, strength = minus(load(rows, gone), load(rows, kept)), quadrics.trace(quadric)
    by_length = _LENGTH_COST * strength + _TEAR_COST * tears * work.patches[gone, 3]
    return abs(quadric[9] - SUNK_SHARE * before) + by_length * dot(edge, edge)


@inlined
def _count_uses(mesh: EditableMesh, uses: np.ndarray, vertex: Index, step: int) -> None:
    for slot in slots_of(mesh, vertex):
        for neighbour in neighbours_at(mesh, corner_in(mesh, slot)):
            uses[neighbour] += step


@inlined
def _meets_link_condition(mesh: EditableMesh, uses: np.ndarray, gone: Index, kept: Index) -> bool:
    """Whether the collapse keeps the topology. `uses` counts the faces that each vertex shares with `gone`.

    A vertex on a border, or on an edge of more than two faces, may only move along that line.
    """
    odd_edges = 0.0
    for slot in slots_of(mesh, gone):
        b, c = neighbours_at(mesh, corner_in(mesh, slot))
        odd_edges += (uses[b] != 2) / uses[b] + (uses[c] != 2) / uses[c]
        if kept in (b, c):  # The two other edges of a face that goes become one, which needs a face.
            apex = c if b == kept else b
            if uses[apex] + faces_with(mesh, kept, apex, apex) == 2 * faces_with(mesh, gone, kept, apex):
                return False
    if odd_edges > 2.5 or (odd_edges > 0.5 and uses[kept] == 2):
        return False
    for slot in slots_of(mesh, kept):
        b, c = neighbours_at(mesh, corner_in(mesh, slot))
        if gone not in (b, c):
            for neighbour in (b, c):
                if uses[neighbour] and not faces_with(mesh, gone, kept, neighbour):
                    return False
            if uses[b] and uses[c] and faces_with(mesh, gone, b, c):
                return False  # A tetrahedron would become two faces, back to back.
    return True


@inlined
def _spoils_a_face(mesh: EditableMesh, patches: np.ndarray, gone: Index, kept: Index) -> bool:
    """Whether a face would flip, become a sliver, or turn away from its patch of the source."""
    old_point, new_point, facing = load(mesh.vertices, gone), load(mesh.vertices, kept), load(patches, gone)
    is_gentle = dot(facing, facing) > (GENTLE * patches[gone, 3]) ** 2
    facing = scaled(facing, is_gentle / np.sqrt(dot(facing, facing) + 1e-300))
    for slot in slots_of(mesh, gone):
        b, c = neighbours_at(mesh, corner_in(mesh, slot))
        if b == kept or c == kept:
            continue
        p, q = load(mesh.vertices, b), load(mesh.vertices, c)
        old, new, base = area_normal(p, q, old_point), area_normal(p, q, new_point), minus(q, p)
        old_size, new_size = np.sqrt(dot(old, old)), np.sqrt(dot(new, new))
        least = _THINNEST * dot(base, base)
        if old_size > least and (new_size <= least or dot(old, new) < _LEAST_COSINE * old_size * new_size):
            return True
        was_upright = is_gentle and dot(old, facing) > _LEAST_COSINE * old_size
        if was_upright and dot(new, facing) < _LEAST_COSINE * new_size:
            return True
    return False


@outlined
def is_allowed(work: HalfEdgeState, gone: Index, kept: Index) -> bool:
    mesh, uses = work.mesh, work.uses
    if valence(mesh, kept) > MOST_KEPT_FACES or _spoils_a_face(mesh, work.patches, gone, kept):
        return False
    _count_uses(mesh, uses, gone, 1)
    allowed = uses[kept] > 0 and _meets_link_condition(mesh, uses, gone, kept)
    _count_uses(mesh, uses, gone, -1)
    return allowed


@inlined
def best_collapse(work: HalfEdgeState, gone: Index) -> tuple[float, int]:
    """The least cost at which a vertex can go, or infinity, and the neighbour that it then moves onto."""
    mesh, least, best = work.mesh, np.inf, NONE
    if mesh.flags[gone] & LOCKED or valence(mesh, gone) > MOST_FACES:
        return least, best
    for slot in editable.newest_slots_first(mesh, gone):
        b, c = neighbours_at(mesh, corner_in(mesh, slot))
        # Inside a surface each neighbour follows in one face and precedes in another.
        for side in range(1 + (mesh.flags[gone] != 0)):
            kept = c if side else b
            cost = _cost(work, gone, kept)
            if cost < least and is_allowed(work, gone, kept):
                least, best = cost, kept
    return least, best
