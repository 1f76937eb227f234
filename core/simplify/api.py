"""Simplifying plain arrays in one call."""

import functools
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import jobs
from ..errors import HeadlandError
from .distance import measure
from .mesh.welding import Welded, weld
from .methods import simplify
from .model import Guides, Reduction
from .options import Goal, Options


class Simplified:
    """A simplified mesh."""

    def __init__(self, reduction: Reduction, source: Welded) -> None:
        self.positions: np.ndarray = reduction.positions  # (v, 3) float64
        self.triangles: np.ndarray = reduction.triangles  # (t, 3) int32
        self.edges: np.ndarray = reduction.edges  # (e, 2) int32, with `keep_edges`
        self.obstacle: str = reduction.obstacle  # Why the target was not reached, or "".
        self._source = source.original, source.triangles

    @functools.cached_property
    def error(self) -> float:
        """The two-sided Hausdorff distance to the source, in its units. It is measured when first read."""
        return jobs.run(measure(self._source, (self.positions, self.triangles))).hausdorff


def qem(positions: ArrayLike, triangles: ArrayLike, target: int, **options: Any) -> Simplified:
    """Collapse edges of (n, 3) positions and (m, 3) triangles until at most `target` triangles are left.

    `options` are quality, lock_borders, keep_topology, symmetry, merge_distance and prune_size.
    """
    return _simplify(positions, triangles, target, Options(method="QEM", **options))


def cluster(positions: ArrayLike, triangles: ArrayLike, target: int, **options: Any) -> Simplified:
    """Like `qem`, but by vertex clustering, which lands a few per cent under the target.

    `options` are cells, placement, keep_edges, lock_borders, symmetry and prune_size.
    """
    return _simplify(positions, triangles, target, Options(method="CLUSTER", **options))


def _simplify(positions: ArrayLike, triangles: ArrayLike, target: int, options: Options) -> Simplified:
    if not isinstance(target, Integral) or target < 1:
        raise HeadlandError(f"The target is {target!r}; give a whole number of triangles, 1 or more.")
    welded = weld(positions, triangles)
    return Simplified(jobs.run(simplify(welded, Guides(), Goal(int(target), options=options))), welded)
