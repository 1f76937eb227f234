"""Whether two triangles of a mesh meet anywhere but at the vertices and the edge that they share."""

import numpy as np

from ...kernels.decorators import inlined, outlined
from ...kernels.vectors import Vector, area_normal, cross, dot, load, minus, unit
from ..model import Index

CLEARANCE = 4e-7  # Closer than this counts as touching, since rounding to single precision could close it.
_FOLDED_COSINE = 0.9998  # About a degree.

Face = tuple[Index, Index, Index]
Triangle = tuple[Vector, Vector, Vector]


@outlined
def _separates(axis: Vector, first: Triangle, second: Triangle) -> bool:
    a, b, c = dot(axis, first[0]), dot(axis, first[1]), dot(axis, first[2])
    x, y, z = dot(axis, second[0]), dot(axis, second[1]), dot(axis, second[2])
    gap = max(min(a, b, c) - max(x, y, z), min(x, y, z) - max(a, b, c))
    return bool(gap > 0 and gap * gap > CLEARANCE * CLEARANCE * dot(axis, axis))


@outlined
def _are_apart(first: Triangle, second: Triangle) -> bool:
    """Whether the separating axis test parts two triangles. The second may be a segment."""
    normal = area_normal(first[0], first[1], first[2])
    if _separates(normal, first, second):
        return True
    for side in range(3):
        edge, other = minus(first[side], first[(side + 1) % 3]), minus(second[side], second[(side + 1) % 3])
        if _separates(cross(normal, edge), first, second) or _separates(cross(normal, other), first, second):
            return True
        for index in range(3):
            if _separates(cross(other, minus(first[index], first[(index + 1) % 3])), first, second):
                return True
    return _separates(area_normal(second[0], second[1], second[2]), first, second)


@inlined
def _from_corner(points: np.ndarray, vertices: Face, corner: int) -> Triangle:
    a, b, c = vertices[corner], vertices[(corner + 1) % 3], vertices[(corner + 2) % 3]
    return load(points, a), load(points, b), load(points, c)


@outlined
def triangles_meet(points: np.ndarray, first: Face, second: Face) -> bool:
    """Whether two triangles, each given as three vertices, intersect. In doubt, they do."""
    shared, in_first, in_second = 0, 0, 0
    for corner in range(3):
        for other in range(3):
            if first[corner] == second[other]:
                shared, in_first, in_second = shared + 1, in_first + corner, in_second + other
    if shared == 3:
        return True
    if shared == 2:  # Start from the corners that they do not share.
        in_first, in_second = 3 - in_first, 3 - in_second
    a, b = _from_corner(points, first, in_first), _from_corner(points, second, in_second)
    if shared == 2:
        one, another = unit(area_normal(a[0], a[1], a[2])), unit(area_normal(b[0], a[1], a[2]))
        return bool(dot(one, another) > _FOLDED_COSINE)
    if shared == 1:  # Whatever else they have in common reaches the far edge of one of them.
        return not (_are_apart(a, (b[1], b[2], b[2])) and _are_apart(b, (a[1], a[2], a[2])))
    return not _are_apart(a, b)
