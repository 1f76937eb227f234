"""Dividing the editable mesh among threads.

A patch is a run of triangles. An edge whose ends have faces in one patch only can collapse without touching
any other. The division depends on the mesh alone, so the number of threads does not change the result.
"""

import math
from typing import NamedTuple

import numpy as np

from ...kernels.decorators import inlined, kernel
from ..mesh.editable import RING_END, TRIANGLE_SLOTS, VERTEX_SLOTS, EditableMesh
from .state import BATCH, LANE_ROWS, ON_FRONTIER, QUEUE_SIZE

SMALLEST_SHARED = 8000  # Triangles, from which there are two patches.
MOST_FACES = 32  # Around an edge that a patch collapses by itself.
MARKS = 1024
_MOST_PATCHES = 64

# The entries of a patch's state.
FIRST_CORNER, END_CORNER, END_WAITING, NEXT_RING, END_RING, MERGED, MARK = range(7)


class Patches(NamedTuple):
    """A row for each patch. All but `states` is scratch."""

    states: np.ndarray  # int64, and wide enough that no two threads share a cache line
    waiting: np.ndarray  # (3m,) uint32: from each patch's first corner on, its edges that are to collapse
    marks: np.ndarray  # uint32, by the low bits of a vertex
    queues: np.ndarray  # uint32, as `CollapseState.queue`
    lanes: np.ndarray  # float32, as `CollapseState.lanes`


def divide(mesh: EditableMesh) -> Patches:
    """Divide a mesh into patches, which hold until it is next compacted. It must be compact if large."""
    triangle_count = int(mesh.sizes[TRIANGLE_SLOTS])
    # More patches keep more threads busy, but lengthen the frontiers, which are left to one.
    count = min(math.isqrt(4 * triangle_count // SMALLEST_SHARED), _MOST_PATCHES) or 1
    patches = Patches(
        np.zeros((count, 32), np.int64),
        np.empty(3 * triangle_count, np.uint32),
        np.zeros((count, MARKS), np.uint32),
        np.zeros((count, QUEUE_SIZE + 2 * BATCH), np.uint32),
        np.ones((count, LANE_ROWS * BATCH + 4 * MOST_FACES), np.float32),
    )
    _divide(mesh, patches.states)
    return patches


@kernel
def _divide(mesh: EditableMesh, states: np.ndarray) -> None:
    corner_count = 3 * mesh.sizes[TRIANGLE_SLOTS]
    size = (corner_count // (3 * BATCH * len(states)) + 1) * 3 * BATCH
    room = min(3 * (len(mesh.rings) - mesh.sizes[RING_END]) // (5 * len(states)), 2 * size + 2 * MOST_FACES)
    for patch in range(len(states)):
        state = states[patch]
        state[FIRST_CORNER] = min(patch * size, corner_count)
        state[END_CORNER] = min((patch + 1) * size, corner_count)
        state[NEXT_RING], state[END_RING] = mesh.sizes[RING_END], mesh.sizes[RING_END] + room
        mesh.sizes[RING_END] += room
    for vertex in range(mesh.sizes[VERTEX_SLOTS]):
        mesh.flags[vertex] &= ~ON_FRONTIER
        first, end = mesh.spans[vertex, 0], mesh.spans[vertex, 1]
        # A fresh ring is in order of corner.
        if first < end and mesh.rings[first] // np.uint32(size) != mesh.rings[end - 1] // np.uint32(size):
            mesh.flags[vertex] |= ON_FRONTIER


@inlined
def is_full(state: np.ndarray) -> bool:
    return state[NEXT_RING] + 2 * MOST_FACES > state[END_RING]
