"""Triangles as (m, 3) rows of vertex numbers. One that repeats a vertex counts as absent."""

from typing import Any

import numpy as np

from ..kernels.decorators import inlined, kernel


@inlined
def vertices_of(triangles: np.ndarray, triangle: Any) -> tuple[Any, Any, Any]:
    row = np.uint32(triangle)
    return np.uint32(triangles[row, 0]), np.uint32(triangles[row, 1]), np.uint32(triangles[row, 2])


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
