"""Connectivity: the corners around each vertex, borders, parts and wedges."""

from typing import Any, NamedTuple

import numpy as np

from ...geometry.triangles import is_present, vertices_of
from ...kernels.decorators import inlined, kernel

_MOST_WEDGES_COMPARED = 64  # Keeps a vertex with thousands of distinct corners from taking quadratic time.


class Rings(NamedTuple):
    """Vertex v's corners are `corners[starts[v]:starts[v + 1]]`."""

    starts: np.ndarray
    corners: np.ndarray


@inlined
def other_corners(corner: Any) -> tuple[Any, Any]:
    """The next and the previous corner of the same triangle."""
    side = np.uint32(corner) % np.uint32(3)
    return np.uint32(corner + 1 - 3 * (side == 2)), np.uint32(corner - 1 + 3 * (side == 0))


@inlined
def scrambled(key: Any) -> Any:
    """A 64-bit hash."""
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(20)


def table_size(entries: int) -> int:
    """A power of two that leaves a hash table at most two thirds full."""
    return 1 << (entries + entries // 2 + 1).bit_length()


def rings_of(triangles: np.ndarray, vertex_count: int) -> Rings:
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
    """Whether each vertex has an edge that is not matched by one running the other way."""
    codes, balances = np.empty(vertex_count, np.uint32), np.zeros(vertex_count, np.uint32)
    _balance_edges(triangles, codes, balances)
    return balances != 0


@kernel
def _balance_edges(triangles: np.ndarray, codes: np.ndarray, balances: np.ndarray) -> None:
    for vertex in range(len(codes)):
        codes[vertex] = scrambled(vertex)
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
    """`table[indices]` for int32 arrays, and valid indices from 0 up. NumPy would first widen them."""
    found = np.empty(indices.shape, np.int32)
    _look_up(table, indices.ravel(), found.ravel())
    return found


@kernel
def _look_up(table: np.ndarray, indices: np.ndarray, found: np.ndarray) -> None:
    for place in range(len(indices)):
        found[place] = table[np.uint32(indices[place])]


def split_wedges(wedges: np.ndarray, values: np.ndarray, tolerance: float = 0.0) -> np.ndarray:
    """Divide (m, 3) vertices or wedges wherever their corners' (3m, k) values differ."""
    finer = np.empty(wedges.size, np.int32)
    newest = np.full(int(wedges.max()) + 1, -1, np.int32)
    rows = np.ascontiguousarray(values, np.float32).reshape(wedges.size, -1)
    _split_wedges(wedges.reshape(-1), rows, float(tolerance), newest, np.empty_like(finer), finer)
    return finer.reshape(-1, 3)


@kernel
def _split_wedges(
    wedges: np.ndarray,
    values: np.ndarray,
    tolerance: float,
    newest: np.ndarray,
    older: np.ndarray,
    finer: np.ndarray,
) -> None:
    count = 0
    for corner in range(len(wedges)):
        finer[corner] = count
        known = newest[wedges[corner]]
        for _ in range(_MOST_WEDGES_COMPARED):
            if known < 0:
                break
            differs = False
            for column in range(values.shape[1]):
                differs |= abs(values[corner, column] - values[known, column]) > tolerance
            if not differs:
                finer[corner] = finer[known]
                break
            known = older[known]
        if finer[corner] == count:
            older[corner] = newest[wedges[corner]]
            newest[wedges[corner]] = corner
            count += 1


def first_corners(wedges: np.ndarray) -> np.ndarray:
    """The first corner of each wedge, or 0 for a number that is unused."""
    flat = wedges.reshape(-1)
    firsts = np.zeros(int(flat.max()) + 1, np.int32)
    _fill_firsts(np.ascontiguousarray(flat, np.int32), firsts)
    return firsts


@kernel
def _fill_firsts(wedges: np.ndarray, firsts: np.ndarray) -> None:
    for corner in range(len(wedges) - 1, -1, -1):
        firsts[wedges[corner]] = corner


def edge_keys(edges: np.ndarray) -> np.ndarray:
    """One number for each of (e, 2) edges, whichever way it runs."""
    first, second = edges.astype(np.int64).T
    return np.minimum(first, second) << 32 | np.maximum(first, second)


def edges_of(triangles: np.ndarray) -> np.ndarray:
    """The (3m, 2) edge that leaves each corner."""
    return np.column_stack([triangles.reshape(-1), triangles[:, [1, 2, 0]].reshape(-1)])
