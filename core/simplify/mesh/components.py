"""Connected components, by union-find."""

from typing import Any

import numpy as np

from ...geometry.triangles import is_present, vertices_of
from ...kernels.decorators import inlined, kernel


def connected_components(triangles: np.ndarray, vertex_count: int) -> np.ndarray:
    """For each vertex, the lowest vertex that triangles connect it to."""
    parents = np.arange(vertex_count, dtype=np.int32)
    _join_parts(triangles, parents)
    return parents


def component_sizes(positions: np.ndarray, parts: np.ndarray, across: bool = False) -> np.ndarray:
    """The diagonal of each part's box, or with `across` its longest side, at the part's own number."""
    order = np.argsort(parts, kind="stable")
    roots, starts = np.unique(parts[order], return_index=True)
    extents = np.maximum.reduceat(positions[order], starts) - np.minimum.reduceat(positions[order], starts)
    sizes = np.zeros(len(parts))
    sizes[roots] = extents.max(axis=1) if across else np.linalg.norm(extents, axis=1)
    return sizes


@inlined
def find_root(parents: np.ndarray, item: Any) -> Any:
    root = np.uint32(item)
    while parents[root] != root:
        parents[root] = parents[np.uint32(parents[root])]
        root = np.uint32(parents[root])
    return root


@kernel
def _join_parts(triangles: np.ndarray, parents: np.ndarray) -> None:
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        if is_present(a, b, c):
            a, b, c = find_root(parents, a), find_root(parents, b), find_root(parents, c)
            parents[a] = parents[b] = parents[c] = min(a, b, c)
    for vertex in range(len(parents)):
        parents[vertex] = parents[parents[vertex]]


def graph_components(first: np.ndarray, second: np.ndarray, count: int) -> np.ndarray:
    """For each of `count` nodes, the lowest that the edges from `first` to `second` connect it to."""
    spare = count + np.arange(len(first))  # Each edge as a triangle, with a third vertex of its own.
    return connected_components(np.column_stack([first, second, spare]).astype(np.int32), count + len(first))[
        :count
    ]
