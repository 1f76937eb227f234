"""Four-to-one subdivision, and the piecewise linear wavelets on it.

A level keeps the vertices of the one before, with their numbers, and adds one for each edge. Face f becomes
faces 4f to 4f + 3.
"""

from typing import NamedTuple

import numpy as np

from ..mesh.adjacency import edge_keys, edges_of, summed_at

# A face's four children. 0 to 2 are its corners, and 3 to 5 the middles of their edges.
_CHILDREN = np.array([(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)])


class Level(NamedTuple):
    triangles: np.ndarray  # (t, 3) int32
    edges: np.ndarray  # (e, 2), in the order of the vertices that the next level adds
    is_border: np.ndarray  # (e,)

    @property
    def vertex_count(self) -> int:
        return int(self.triangles.max()) + 1


def subdivided(base: np.ndarray, times: int) -> list[Level]:
    """The base's (f, 3) triangles, and `times` levels of subdivision after it."""
    levels, triangles = [], base
    for _ in range(times + 1):
        edges = edges_of(triangles)
        _, firsts, numbers, uses = np.unique(
            edge_keys(edges), return_index=True, return_inverse=True, return_counts=True
        )
        levels.append(Level(triangles, edges[firsts], uses == 1))
        middles = levels[-1].vertex_count + numbers.reshape(-1, 3).astype(np.int32)
        triangles = np.column_stack([triangles, middles])[:, _CHILDREN].reshape(-1, 3)
    return levels


def places_on_base(levels: list[Level]) -> tuple[np.ndarray, np.ndarray]:
    """For each vertex of the last level, a base face and barycentric weights in it."""
    weights = np.eye(3)[None]
    for _ in levels[1:]:
        middles = (weights + weights[:, [1, 2, 0]]) / 2
        weights = np.concatenate([weights, middles], axis=1)[:, _CHILDREN].reshape(-1, 3, 3)
    faces, corners = np.divmod(np.unique(levels[-1].triangles, return_index=True)[1], weights.size // 3)
    return faces, weights.reshape(-1, 3)[corners]


def analysed(levels: list[Level], positions: np.ndarray) -> np.ndarray:
    """The wavelet transform of the last level's (v, 3) positions: the base's, and then the coefficients."""
    values = positions.astype(np.float64)
    for level in levels[-2::-1]:
        kept, added = _split(level, values)
        added -= kept[level.edges].mean(axis=1)
        kept += _lift(level, added)
    return values


def synthesised(levels: list[Level], coefficients: np.ndarray) -> list[np.ndarray]:
    """The inverse transform: the float32 positions of every level."""
    values = coefficients.copy()
    found = [values[: levels[0].vertex_count].astype(np.float32)]
    for level in levels[:-1]:
        kept, added = _split(level, values)
        kept -= _lift(level, added)
        added += kept[level.edges].mean(axis=1)
        found.append(values[: len(kept) + len(added)].astype(np.float32))
    return found


def _split(level: Level, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count = level.vertex_count
    return values[:count], values[count : count + len(level.edges)]


def _lift(level: Level, details: np.ndarray) -> np.ndarray:
    """The lifting step: it gives each wavelet a mean of zero, so that coarse levels do not shrink."""
    ends, count = level.edges.reshape(-1), level.vertex_count
    is_border = np.repeat(level.is_border, 2)
    is_on_border = np.bincount(ends, is_border, count) > 0
    # A vertex on a border is lifted by the border's wavelets alone.
    shares = np.where(is_on_border[ends], is_border / 4, 3 / (4 * np.bincount(ends)[ends]))
    return summed_at(ends, shares[:, None] * np.repeat(details, 2, axis=0), count)
