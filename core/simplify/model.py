"""The types that every method takes and gives.

Corner `3 * t + k` is vertex `k` of triangle `t`. A wedge is the corners at one vertex that share their
attributes, so a vertex on a seam has several. A part is a connected component.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

Index: TypeAlias = Any  # In a kernel, an integer of any width. Unsigned ones index fastest.

# A vertex's flags.
LOCKED = 1  # It neither moves nor goes.
ON_MIRROR = 2  # It stays on the plane x = 0.
OPEN = 4  # It is on a border, or where the winding is inconsistent.

# Obstacles that several methods meet.
LOCKS_STAY = "locked borders or protected vertices must stay"
WOULD_FOLD = "every further collapse would fold a face over"

NO_EDGES = np.empty((0, 2), np.int32)


class Guides(NamedTuple):
    """The attributes that weigh on simplification besides the shape. Any of them may be None."""

    wedges: np.ndarray | None = None  # (m, 3) int32, numbered from 0 in order of first use
    channels: np.ndarray | None = None  # (wedges, k): values to keep, scaled so that they count as lengths
    creases: np.ndarray | None = None  # (e, 2) vertices of edges that should stay where they are
    protection: np.ndarray | None = None  # (n,) from 0 to 1, which locks


class Mesh(NamedTuple):
    """A welded mesh within the cube from -1 to 1.

    It is numbered as the caller's is: vertices may be unused, and a triangle that repeats one is absent.
    """

    positions: np.ndarray  # (n, 3) float32
    triangles: np.ndarray  # (m, 3) int32
    flags: np.ndarray  # (n,) uint8
    guides: Guides

    @property
    def has_locks(self) -> bool:
        return bool((self.flags & LOCKED).any())


class Reduction(NamedTuple):
    """A simplified mesh, and where in the source its parts come from."""

    positions: np.ndarray  # (v, 3)
    triangles: np.ndarray  # (t, 3) int32
    vertex_sources: np.ndarray  # (v,) int32: a source vertex nearby
    triangle_sources: np.ndarray  # (t,) int32: the source triangle whose material it has
    corner_sources: np.ndarray  # (t, 3) int32: a source corner nearby, on the same side of every seam
    merged_into: np.ndarray  # (n,) int32: what became of each source vertex, or -1
    edges: np.ndarray = NO_EDGES  # (e, 2) int32, of no triangle
    obstacle: str = ""  # Why there are more triangles than were asked for.
    extra: Any = None  # What else the method found, for its module in `addon`. Lengths are as in `Mesh`.


def corners_of(triangles: np.ndarray) -> np.ndarray:
    """The (t, 3) corners of the triangles with these numbers."""
    corners = np.empty((len(triangles), 3), np.int32)
    for side in range(3):
        corners[:, side] = 3 * triangles + side
    return corners


def renumbering(kept: np.ndarray, count: int) -> np.ndarray:
    """For each of `count` items, its int32 place among those that are `kept`, or -1."""
    places = np.full(count, -1, np.int32)
    places[kept] = np.arange(len(kept), dtype=np.int32)
    return places


def octahedron() -> Mesh:
    """The mesh on which the methods compile their kernels."""
    triangles = [(x, y, z)[:: 1 if (x + y + z) % 2 else -1] for x in (0, 3) for y in (1, 4) for z in (2, 5)]
    positions = np.concatenate([np.eye(3), -np.eye(3)]).astype(np.float32)
    return Mesh(positions, np.array(triangles, np.int32), np.zeros(6, np.uint8), Guides())
