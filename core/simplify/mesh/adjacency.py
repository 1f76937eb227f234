"""Adjacency of triangle meshes: the one-ring of each vertex, edges and borders."""

from typing import NamedTuple

import numpy as np

from ...geometry.triangles import is_present, present, vertices_of
from ...kernels.decorators import inlined, kernel
from ..model import Index
from .hashing import hashed


class Rings(NamedTuple):
    """Vertex-to-corner adjacency in CSR form: vertex v's corners are `corners[starts[v]:starts[v + 1]]`."""

    starts: np.ndarray
    corners: np.ndarray


@inlined
def other_corners(corner: Index) -> tuple[Index, Index]:
    """The next and the previous corner of the same triangle."""
    side = np.uint32(corner) % np.uint32(3)
    return np.uint32(corner + 1 - 3 * (side == 2)), np.uint32(corner - 1 + 3 * (side == 0))


def rings_of(triangles: np.ndarray, vertex_count: int) -> Rings:
    """The one-rings of (m, 3) int32 triangles, each in order of corner."""
    rings = Rings(np.zeros(vertex_count + 2, np.int32), np.empty(triangles.size, np.int32))
    _fill_rings(triangles.reshape(-1), *rings)
    return Rings(rings.starts[:-1], rings.corners)


@kernel
def _fill_rings(vertices: np.ndarray, starts: np.ndarray, corners: np.ndarray) -> None:
    for corner in range(len(vertices)):
        starts[vertices[corner] + 2] += 1
    for vertex in range(2, len(starts)):
        starts[vertex] += starts[vertex - 1]
    for corner in range(len(vertices)):
        slot = vertices[corner] + 1
        corners[starts[slot]] = corner
        starts[slot] += 1


def open_vertices(triangles: np.ndarray, vertex_count: int) -> np.ndarray:
    """(n,) bool: whether a vertex has an edge that no edge runs back along, as on a border."""
    codes, balances = np.empty(vertex_count, np.uint32), np.zeros(vertex_count, np.uint32)
    _balance_edges(triangles, codes, balances)
    return balances != 0


@kernel
def _balance_edges(triangles: np.ndarray, codes: np.ndarray, balances: np.ndarray) -> None:
    for vertex in range(len(codes)):
        codes[vertex] = hashed(vertex)
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        balances[a] += codes[b] - codes[c]
        balances[b] += codes[c] - codes[a]
        balances[c] += codes[a] - codes[b]


@kernel
def has_more_than(triangles: np.ndarray, count: int) -> bool:
    """Whether more than `count` triangles are present."""
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        count -= is_present(a, b, c)
        if count < 0:
            return True
    return False


def looked_up(table: np.ndarray, indices: np.ndarray) -> np.ndarray:
    """Gather `table[indices]` for int32 arrays. It is faster than NumPy, which first widens the indices."""
    found = np.empty(indices.shape, np.int32)
    _look_up(table, indices.ravel(), found.ravel())
    return found


@kernel
def _look_up(table: np.ndarray, indices: np.ndarray, found: np.ndarray) -> None:
    for place in range(len(indices)):
        found[place] = table[np.uint32(indices[place])]


def edge_keys(edges: np.ndarray) -> np.ndarray:
    """An int64 key for each of (e, 2) edges, which is the same whichever way the edge runs."""
    first, second = edges.astype(np.int64).T
    return np.minimum(first, second) << 32 | np.maximum(first, second)


def edges_of(triangles: np.ndarray) -> np.ndarray:
    """The (3m, 2) half-edges of (m, 3) triangles: the one that leaves each corner."""
    return np.column_stack([triangles.reshape(-1), triangles[:, [1, 2, 0]].reshape(-1)])


def summed_at(rows: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """The (count, k) totals of (r, k) values, each added to its row."""
    return np.column_stack([np.bincount(rows, column, count) for column in values.T])


def used_vertices(triangles: np.ndarray) -> np.ndarray:
    """The vertices of the triangles that are present, ascending."""
    return np.unique(triangles[present(triangles)])


def following_corners(corners: np.ndarray) -> np.ndarray:
    """The next corner of the same triangle, for each of an array of corners."""
    return corners + np.where(corners % 3 == 2, -2, 1)
