"""Triangles as (m, 3) rows of vertex numbers. One that repeats a vertex counts as absent."""

from typing import Any

import numpy as np

from ..kernels.decorators import inlined, kernel
from ..kernels.vectors import Real, Vector, dot, load, minus, plus, scaled


@inlined
def vertices_of(triangles: np.ndarray, triangle: Any) -> tuple[Any, Any, Any]:
    row = np.uint32(triangle)
    return np.uint32(triangles[row, 0]), np.uint32(triangles[row, 1]), np.uint32(triangles[row, 2])


@inlined
def triangle_points(
    positions: np.ndarray, triangles: np.ndarray, triangle: Any
) -> tuple[Vector, Vector, Vector]:
    a, b, c = vertices_of(triangles, triangle)
    return load(positions, a), load(positions, b), load(positions, c)


@inlined
def is_present(a: Any, b: Any, c: Any) -> bool:
    return (a != b) & (b != c) & (c != a)


def present(triangles: np.ndarray) -> np.ndarray:
    found = np.empty(len(triangles), np.bool_)
    _fill_present(triangles, found)
    return found


@kernel
def _fill_present(triangles: np.ndarray, found: np.ndarray) -> None:
    for triangle in range(len(triangles)):
        found[triangle] = is_present(triangles[triangle, 0], triangles[triangle, 1], triangles[triangle, 2])


def area_normals(corners: np.ndarray) -> np.ndarray:
    """The (t, 3) face normals of (t, 3, 3) corner positions, each as long as twice its triangle's area."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def face_normals(corners: np.ndarray) -> np.ndarray:
    """The (t, 3) unit normals of (t, 3, 3) corner positions, in float64. A triangle of no area gets zero."""
    normals = area_normals(np.asarray(corners, np.float64))
    return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)


@inlined
def closest_on_edge(start: Vector, edge: Vector) -> tuple[Real, Real]:
    """The squared distance from the origin to a segment, and how far along it that is, 0 to 1."""
    share = min(max(-dot(start, edge) / (dot(edge, edge) + 1e-300), 0.0), 1.0)
    gap = plus(start, scaled(edge, share))
    return dot(gap, gap), share


@inlined
def closest_on_triangle(point: Vector, a: Vector, b: Vector, c: Vector) -> tuple[Real, Real, Real]:
    """The squared distance from a point to a triangle, and the barycentric weights of b and c there."""
    start, ab, ac = minus(a, point), minus(b, a), minus(c, a)
    bb, bc, cc, pb, pc = dot(ab, ab), dot(ab, ac), dot(ac, ac), -dot(start, ab), -dot(start, ac)
    determinant, u, v = bb * cc - bc * bc, cc * pb - bc * pc, bb * pc - bc * pb
    if (u >= 0) & (v >= 0) & (u + v <= determinant) & (determinant > 1e-14 * bb * cc):
        u, v = u / determinant, v / determinant
        gap = plus(start, plus(scaled(ab, u), scaled(ac, v)))
        return dot(gap, gap), u, v
    to_ab, on_ab = closest_on_edge(start, ab)
    to_ac, on_ac = closest_on_edge(start, ac)
    to_bc, on_bc = closest_on_edge(minus(b, point), minus(c, b))
    if to_ab <= min(to_ac, to_bc):
        return to_ab, on_ab, 0.0
    return (to_ac, 0.0, on_ac) if to_ac <= to_bc else (to_bc, 1.0 - on_bc, on_bc)
