"""Connected components, by union-find."""

import numpy as np

from ...geometry.triangles import is_present, vertices_of
from ...kernels.decorators import inlined, kernel
from ..model import Index


def connected_components(triangles: np.ndarray, vertex_count: int) -> np.ndarray:
    """Label each vertex with the lowest vertex that (m, 3) int32 triangles connect it to."""
    parents = np.arange(vertex_count, dtype=np.int32)
    _unite_triangles(triangles, parents)
    return parents


def component_sizes(positions: np.ndarray, parts: np.ndarray, across: bool = False) -> np.ndarray:
    """The diagonal of each component's box, indexed by its label. With `across`, the box's longest side."""
    order = np.argsort(parts, kind="stable")
    roots, starts = np.unique(parts[order], return_index=True)
    extents = np.maximum.reduceat(positions[order], starts) - np.minimum.reduceat(positions[order], starts)
    sizes = np.zeros(len(parts))
    sizes[roots] = extents.max(axis=1) if across else np.linalg.norm(extents, axis=1)
    return sizes


@inlined
def find_root(parents: np.ndarray, item: Index) -> Index:
    """Union-find's find, with path halving."""
    root = np.uint32(item)
    while parents[root] != root:
        parents[root] = parents[np.uint32(parents[root])]
        root = np.uint32(parents[root])
    return root


@kernel
def _unite_triangles(triangles: np.ndarray, parents: np.ndarray) -> None:
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        if is_present(a, b, c):
            a, b, c = find_root(parents, a), find_root(parents, b), find_root(parents, c)
            parents[a] = parents[b] = parents[c] = min(a, b, c)
    for vertex in range(len(parents)):
        parents[vertex] = parents[parents[vertex]]


def graph_components(first: np.ndarray, second: np.ndarray, count: int) -> np.ndarray:
    """Label each of `count` nodes with the lowest that edges from `first` to `second` connect it to."""
    spare = count + np.arange(len(first))  # Each edge as a triangle, with a third vertex of its own.
    triangles = np.column_stack([first, second, spare]).astype(np.int32)
    return connected_components(triangles, count + len(first))[:count]
