"""Fold-over tests: whether moving a vertex would flip one of its faces."""

import numpy as np

from ...kernels.decorators import inlined, outlined
from ...kernels.vectors import Vector, area_normal, dot, load, load_single, minus
from ..mesh.adjacency import other_corners
from ..mesh.editable import EditableMesh, neighbours_at
from ..model import OPEN, Index

LEAST_KEPT = 2e-3  # Of a face's area, seen from the way that it faced.
THINNEST = 1e-5  # Height over length. A thinner face has no direction to keep.
_LEAST_COSINE = 0.45
_LEAST_EAR_COSINE = 0.8  # Three vertices of a border make a fin very easily.
_WALL_COSINE = 0.2  # A face that already looks sideways is a wall, and is free.


@inlined
def folds_a_face(mesh: EditableMesh, first: int, last: int, point: Vector) -> bool:
    """Whether moving the corners `mesh.rings[first:last]` to `point` flips a face or takes its area."""
    vertices, corners = mesh.vertices, mesh.corners
    moved = np.float32(point[0]), np.float32(point[1]), np.float32(point[2])
    for slot in range(first, last):
        corner = mesh.rings[np.uint32(slot)]
        following, preceding = other_corners(corner)
        b, c = load_single(vertices, corners[following]), load_single(vertices, corners[preceding])
        old, new = area_normal(b, c, load_single(vertices, corners[corner])), area_normal(b, c, moved)
        if dot(old, new) <= np.float32(LEAST_KEPT) * dot(old, old):
            base = minus(c, b)
            if dot(old, old) > (THINNEST * dot(base, base)) ** 2:
                return True
    return False


@outlined
def tips_a_face(
    mesh: EditableMesh, ring: np.ndarray, point: Vector, facing: Vector, own_flags: Index
) -> bool:
    """Whether moving the corners of `ring` to `point` leans a face too far from the source's `facing`.

    Small turns add up, so on a sheet it is not enough to compare each face with its last form.
    """
    for corner in ring:
        second, third = neighbours_at(mesh, corner)
        b, c = load(mesh.vertices, second), load(mesh.vertices, third)
        new = area_normal(point, b, c)
        lean = dot(new, facing) * abs(dot(new, facing))
        is_ear = own_flags & mesh.flags[second] & mesh.flags[third] & OPEN
        least = _LEAST_EAR_COSINE if is_ear else _LEAST_COSINE
        if lean < least * least * dot(facing, facing) * dot(new, new):
            old = area_normal(load(mesh.vertices, mesh.corners[corner]), b, c)
            before = dot(old, facing) * abs(dot(old, facing))
            is_wall = before < _WALL_COSINE**2 * dot(facing, facing) * dot(old, old)
            if lean * dot(old, old) <= before * dot(new, new) and not is_wall:
                return True
    return False
