"""Half-edge collapses: one vertex moves onto its neighbour. Which is best, and whether it is allowed.

No position or attribute is ever made up, so the way back is exact.
"""

from typing import Any, NamedTuple

import numpy as np

from ...geometry.triangles import present
from ...kernels.decorators import inlined, kernel, outlined
from ...kernels.vectors import area_normal, dot, load, minus, scaled
from ..edge_collapse.error_terms import add_error_terms, with_scatter
from ..edge_collapse.state import new_work_mesh
from ..geometry import quadrics
from ..geometry.quadrics import Quadric
from ..mesh.adjacency import other_corners
from ..model import LOCKED, Mesh

END = -1  # Of a linked list.
MOST_FACES = 64  # Around a vertex that goes. A larger hub waits until its spokes have gone.
MOST_KEPT_FACES = 512

_TYPICAL_RATIO = 0.05  # Borders are weighed for this level, so that the splits do not depend on the target.
_SUNK_SHARE = 0.75
_LENGTH_COST = 1e-9  # On a plane the shortest edges go first.
_TEAR_COST = 0.1  # Times area and length squared, for attributes that are dragged along or across a seam.
_LEAST_COSINE = 0.3
_THINNEST = 1e-4  # Height over length.
_GENTLE = 0.85  # A patch whose mean normal is this long has no face that looks sideways.


class LinkedMesh(NamedTuple):
    """Vertices keep the source's numbers, and triangles their slots."""

    rows: np.ndarray  # (n, 16) float32: position and quadric
    patches: np.ndarray  # (n, 4) the summed normals and the area of the source's faces that each stands for
    flags: np.ndarray  # (n,) uint8
    corners: np.ndarray  # (3m,) int32 vertices
    wedges: np.ndarray  # (3m,) int32
    wedge_areas: np.ndarray
    wedge_fits: np.ndarray
    first_corners: np.ndarray  # (n,) int32: the head of each vertex's list of corners
    next_corners: np.ndarray  # (3m,) int32
    degrees: np.ndarray  # (n,) int32: the length of that list
    uses: np.ndarray  # (n,) int32: scratch, for how many faces a vertex shares with the one that goes


def linked_mesh(mesh: Mesh) -> LinkedMesh:
    """Slot k holds the kth triangle that is present."""
    is_present, count = present(mesh.triangles), len(mesh.positions)
    triangles = mesh.triangles[is_present]
    work = new_work_mesh(mesh, by_distance=False)
    add_error_terms(work, mesh, max(round(_TYPICAL_RATIO * len(triangles)), 1))
    wedges = triangles if mesh.guides.wedges is None else mesh.guides.wedges[is_present]
    linked = LinkedMesh(
        work.vertices,
        np.zeros((count, 4)),
        mesh.flags,
        triangles.flatten(),
        wedges.flatten(),
        work.wedge_areas,
        work.wedge_fits,
        np.full(count, END, np.int32),
        np.empty(triangles.size, np.int32),
        np.zeros(count, np.int32),
        np.zeros(count, np.int32),
    )
    _link_all(linked)
    return linked


@inlined
def link(mesh: LinkedMesh, corner: Any, vertex: Any) -> None:
    mesh.corners[corner], mesh.next_corners[corner] = vertex, mesh.first_corners[vertex]
    mesh.first_corners[vertex] = corner
    mesh.degrees[vertex] += 1


@inlined
def neighbours_at(mesh: LinkedMesh, corner: Any) -> tuple[Any, Any]:
    following, preceding = other_corners(corner)
    return mesh.corners[following], mesh.corners[preceding]


@kernel
def _link_all(mesh: LinkedMesh) -> None:
    for corner in range(len(mesh.corners)):
        vertex = mesh.corners[corner]
        link(mesh, corner, vertex)
        b, c = neighbours_at(mesh, corner)
        normal = area_normal(load(mesh.rows, vertex), load(mesh.rows, b), load(mesh.rows, c))
        for axis in range(3):
            mesh.patches[vertex, axis] += normal[axis] / 6
        mesh.patches[vertex, 3] += np.sqrt(dot(normal, normal)) / 6


@outlined
def partner_wedge(mesh: LinkedMesh, gone: Any, kept: Any, wedge: Any) -> int:
    """The wedge of `kept` that takes over from one of `gone`, or END if no face has both."""
    corner = mesh.first_corners[gone]
    while corner != END:
        if mesh.wedges[corner] == wedge:
            for other in other_corners(corner):
                if mesh.corners[other] == kept:
                    return mesh.wedges[other]
        corner = mesh.next_corners[corner]
    return END


@outlined
def merged_quadric(mesh: LinkedMesh, gone: Any, kept: Any) -> tuple[Quadric, bool]:
    """About `kept`, with the attributes' error. Also whether the collapse tears a seam."""
    origin = load(mesh.rows, kept)
    moved = quadrics.recentred(quadrics.read(mesh.rows, gone), minus(origin, load(mesh.rows, gone)))
    quadric, tears, previous = quadrics.summed(quadrics.read(mesh.rows, kept), moved), False, END
    corner = mesh.first_corners[gone] if len(mesh.wedge_areas) else END
    while corner != END:
        wedge = mesh.wedges[corner]
        partner = partner_wedge(mesh, gone, kept, wedge)
        tears |= partner == END
        for other in other_corners(corner):
            if mesh.corners[other] == kept:
                tears |= mesh.wedges[other] != partner
                if wedge != previous:
                    quadric = with_scatter(quadric, mesh.wedge_fits, mesh.wedge_areas, partner, wedge, origin)
                previous = wedge
        corner = mesh.next_corners[corner]
    return quadric, tears


@inlined
def _cost(mesh: LinkedMesh, gone: Any, kept: Any) -> float:
    quadric, tears = merged_quadric(mesh, gone, kept)
    before = quadrics.read(mesh.rows, gone)[9] + quadrics.read(mesh.rows, kept)[9]
    edge, strength = minus(load(mesh.rows, gone), load(mesh.rows, kept)), quadric[0] + quadric[3] + quadric[5]
    by_length = _LENGTH_COST * strength + _TEAR_COST * tears * mesh.patches[gone, 3]
    return abs(quadric[9] - _SUNK_SHARE * before) + by_length * dot(edge, edge)


@inlined
def _count_uses(mesh: LinkedMesh, vertex: Any, step: int) -> None:
    corner = mesh.first_corners[vertex]
    while corner != END:
        b, c = neighbours_at(mesh, corner)
        mesh.uses[b] += step
        mesh.uses[c] += step
        corner = mesh.next_corners[corner]


@inlined
def _keeps_topology(mesh: LinkedMesh, gone: Any, kept: Any) -> bool:
    """Needs the uses of `gone`. A vertex on a border, or on an edge of many faces, may only move along it."""
    uses, odd_edges, far_sides = mesh.uses, 0.0, 0
    corner = mesh.first_corners[gone]
    while corner != END:
        b, c = neighbours_at(mesh, corner)
        odd_edges += (uses[b] != 2) / uses[b] + (uses[c] != 2) / uses[c]
        if kept in (b, c):  # The two other edges of a face that goes become one, which needs a face.
            apex = c if b == kept else b
            if uses[apex] + _faces_with(mesh, kept, apex, apex) == 2 * _faces_with(mesh, gone, kept, apex):
                return False
        corner = mesh.next_corners[corner]
    if odd_edges > 2.5 or (odd_edges > 0.5 and uses[kept] == 2):
        return False
    corner = mesh.first_corners[kept]
    while corner != END:
        b, c = neighbours_at(mesh, corner)
        if gone not in (b, c):
            for neighbour in (b, c):
                if uses[neighbour] and not _faces_with(mesh, gone, kept, neighbour):
                    return False
            far_sides += uses[b] > 0 and uses[c] > 0 and _faces_with(mesh, gone, b, c) > 0
        corner = mesh.next_corners[corner]
    return not far_sides  # A tetrahedron would become two faces, back to back.


@outlined
def _faces_with(mesh: LinkedMesh, vertex: Any, second: Any, third: Any) -> int:
    count, corner = 0, mesh.first_corners[vertex]
    while corner != END:
        others = neighbours_at(mesh, corner)
        count += second in others and third in others
        corner = mesh.next_corners[corner]
    return count


@inlined
def _spoils_a_face(mesh: LinkedMesh, gone: Any, kept: Any) -> bool:
    """Small turns add up, so a face is also held to the way that its patch of the source faced."""
    old_point, new_point, facing = load(mesh.rows, gone), load(mesh.rows, kept), load(mesh.patches, gone)
    is_gentle = dot(facing, facing) > (_GENTLE * mesh.patches[gone, 3]) ** 2
    facing = scaled(facing, is_gentle / np.sqrt(dot(facing, facing) + 1e-300))
    corner = mesh.first_corners[gone]
    while corner != END:
        b, c = neighbours_at(mesh, corner)
        corner = mesh.next_corners[corner]
        if b == kept or c == kept:
            continue
        p, q = load(mesh.rows, b), load(mesh.rows, c)
        old, new, base = area_normal(p, q, old_point), area_normal(p, q, new_point), minus(q, p)
        old_size, new_size, least = (
            np.sqrt(dot(old, old)),
            np.sqrt(dot(new, new)),
            _THINNEST * dot(base, base),
        )
        if old_size > least and (new_size <= least or dot(old, new) < _LEAST_COSINE * old_size * new_size):
            return True
        if (
            is_gentle
            and dot(new, facing) < _LEAST_COSINE * new_size
            and dot(old, facing) > _LEAST_COSINE * old_size
        ):
            return True
    return False


@outlined
def is_allowed(mesh: LinkedMesh, gone: Any, kept: Any) -> bool:
    if mesh.degrees[kept] > MOST_KEPT_FACES or _spoils_a_face(mesh, gone, kept):
        return False
    _count_uses(mesh, gone, 1)
    allowed = mesh.uses[kept] > 0 and _keeps_topology(mesh, gone, kept)
    _count_uses(mesh, gone, -1)
    return allowed


@inlined
def best_collapse(mesh: LinkedMesh, gone: Any) -> tuple[float, int]:
    """The least cost at which a vertex can go, or infinity, and where it then goes."""
    least, best = np.inf, END
    is_free = not mesh.flags[gone] & LOCKED and mesh.degrees[gone] <= MOST_FACES
    corner = mesh.first_corners[gone] if is_free else END
    while corner != END:
        b, c = neighbours_at(mesh, corner)
        # Inside a surface each neighbour follows in one face and precedes in another.
        for side in range(1 + (mesh.flags[gone] != 0)):
            kept = c if side else b
            cost = _cost(mesh, gone, kept)
            if cost < least and is_allowed(mesh, gone, kept):
                least, best = cost, kept
        corner = mesh.next_corners[corner]
    return least, best
