"""A mesh's topology: twin half-edges, non-manifold vertices, connected components, borders and genus."""

from typing import NamedTuple

import numpy as np

from .adjacency import edge_keys, edges_of, following_corners
from .components import graph_components


class Connectivity(NamedTuple):
    twins: np.ndarray  # (3m,) the corner whose edge runs back along each corner's; -1 at a border or a flaw
    is_flawed: np.ndarray  # (n,) where over two faces share an edge, the winding flips, or fans only touch
    parts: int
    borders: int
    genus: int  # Like the two before it, of the mesh as if it were cut apart at its flaws.


def connectivity_of(triangles: np.ndarray, vertex_count: int) -> Connectivity:
    """Examine (m, 3) triangles, none of which may repeat a vertex."""
    edges = edges_of(triangles)
    order = np.argsort(keys := edge_keys(edges), kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    uses = np.diff(starts, append=len(keys))
    first, second = order[starts[uses == 2]], order[starts[uses == 2] + 1]
    are_opposed = edges[first, 0] == edges[second, 1]
    first, second = first[are_opposed], second[are_opposed]
    twins = np.full(len(edges), -1, np.int32)
    twins[first], twins[second] = second, first

    paired, unpaired = np.flatnonzero(twins >= 0), np.flatnonzero(twins < 0)
    fans = graph_components(paired, following_corners(twins[paired]), len(edges))
    is_root = fans == np.arange(len(edges))
    is_flawed = np.bincount(edges[is_root, 0], minlength=vertex_count) > 1
    is_flawed[edges[order[starts[uses > 2]]]] = True
    parts = len(np.unique(graph_components(first // 3, second // 3, len(triangles))))
    loops = graph_components(fans[unpaired], fans[following_corners(unpaired)], len(edges))
    borders = len(np.unique(loops[fans[unpaired]]))
    euler = np.count_nonzero(is_root) - (len(first) + len(unpaired)) + len(triangles)
    return Connectivity(twins, is_flawed, parts, borders, int(2 * parts - borders - euler) // 2)
