"""The cost of collapsing an edge. Edges are costed in batches, one in each SIMD lane."""

import numpy as np

from ...kernels.decorators import inlined, outlined
from ...kernels.simd import transpose_rows
from ...kernels.vectors import Real, Vector, dot, load, minus, scaled
from ..geometry import quadrics
from ..geometry.quadrics import Quadric
from ..mesh.adjacency import other_corners
from ..mesh.editable import DEAD, RING_END
from ..model import OPEN, Index
from .error_terms import with_scatter
from .state import BATCH, QUEUE_SIZE, CollapseState

_PULL_TO_MIDDLE = 1e-6
SUNK_SHARE = 0.75  # Of the error that two vertices already have: what a collapse is not charged for.
_LENGTH_COST = 1e-11  # Where nothing else tells edges apart, as on a plane, the shortest go first.
# Rows of `CollapseState.lanes`: the two ends' rows of `vertices`, then the error and its weight.
_END, _ERROR, _STRENGTH = 16, 32, 33


@inlined
def joint_quadric(own: Quadric, other: Quadric, edge: Vector) -> Quadric:
    """The sum of the quadrics at an edge's two ends, about the first."""
    return quadrics.summed(own, quadrics.recentred(other, scaled(edge, -1.0)))


@inlined
def best_offset(quadric: Quadric, edge: Vector) -> Vector:
    """Where the merged vertex goes, from the edge's first end. On a plane, that is the edge's middle."""
    return quadrics.minimiser(quadric, scaled(edge, 0.5), _PULL_TO_MIDDLE)


@inlined
def error_at(quadric: Quadric, edge: Vector, offset: Vector, before: Real) -> tuple[float, float]:
    """The error of collapsing to `offset`, and the area that it is spread over.

    It is mostly what the collapse adds. Counting some of what the two ends had `before` evens it out.
    """
    strength = quadrics.trace(quadric)
    added = abs(quadrics.recentred(quadric, offset)[9] - SUNK_SHARE * before)
    return added + _LENGTH_COST * strength * dot(edge, edge), strength


@inlined
def cost_of(work: CollapseState, error: Real, area: Real) -> float:
    return error / np.sqrt(area + 1e-30) if work.by_distance else error


@inlined
def _lane(lanes: np.ndarray, row: int, lane: int) -> float:
    return np.float64(lanes[np.uint32(row * BATCH + lane)])


@inlined
def _lane_vector(lanes: np.ndarray, row: int, lane: int) -> Vector:
    return _lane(lanes, row, lane), _lane(lanes, row + 1, lane), _lane(lanes, row + 2, lane)


@inlined
def _lane_quadric(lanes: np.ndarray, row: int, lane: int) -> Quadric:
    square = _lane_vector(lanes, row, lane) + _lane_vector(lanes, row + 3, lane)
    return (*square, *_lane_vector(lanes, row + 6, lane), _lane(lanes, row + 9, lane))


@outlined
def _solve_lanes(lanes: np.ndarray) -> None:
    for lane in range(BATCH):
        edge = minus(_lane_vector(lanes, _END, lane), _lane_vector(lanes, 0, lane))
        own = _lane_quadric(lanes, quadrics.COLUMN, lane)
        other = _lane_quadric(lanes, _END + quadrics.COLUMN, lane)
        quadric = joint_quadric(own, other, edge)
        error, strength = error_at(quadric, edge, best_offset(quadric, edge), own[9] + other[9])
        lanes[_ERROR * BATCH + lane], lanes[_STRENGTH * BATCH + lane] = error, strength


@outlined
def cost_edges(work: CollapseState, queue: np.ndarray, count: int, lanes: np.ndarray) -> None:
    """Cost the edges that leave `queue[:count]`. The queue's last two batches are scratch for their ends.

    Locks and mirrors are left out: they only raise a cost, and a merge finds the true one.
    """
    mesh = work.mesh
    vertices, ends = mesh.vertices, len(queue) - 2 * BATCH
    for first in range(0, count, BATCH):
        size = min(BATCH, count - first)
        for lane in range(size):
            corner = queue[np.uint32(first + lane)]
            queue[np.uint32(ends + lane)] = mesh.corners[corner]
            queue[np.uint32(ends + BATCH + lane)] = mesh.corners[other_corners(corner)[0]]
        for lane in range(0, size, 8):
            transpose_rows(vertices, queue, ends + lane, lanes, lane, BATCH)
            transpose_rows(vertices, queue, ends + BATCH + lane, lanes, _END * BATCH + lane, BATCH)
        for lane in range(size if work.wedge_fits.shape[1] else 0):
            corner = queue[np.uint32(first + lane)]
            vertex = mesh.corners[corner]
            wedges = mesh.wedges[corner], mesh.wedges[other_corners(corner)[0]]
            own, centre = quadrics.read(vertices, vertex), load(vertices, vertex)
            own = with_scatter(own, work.wedge_fits, work.wedge_areas, wedges[0], wedges[1], centre)
            for term in range(10):
                lanes[(quadrics.COLUMN + term) * BATCH + lane] = own[term]
        _solve_lanes(lanes)
        for lane in range(size):
            cost = cost_of(work, lanes[_ERROR * BATCH + lane], lanes[_STRENGTH * BATCH + lane])
            work.costs[queue[np.uint32(first + lane)]] = cost


@inlined
def cost_corners(work: CollapseState, first: Index, end: int, queue: np.ndarray, lanes: np.ndarray) -> None:
    """Cost one half of each edge among a run of a compact mesh's corners."""
    corners, flags, queued = work.mesh.corners, work.mesh.flags, 0
    for index in range(first, end):
        corner = np.uint32(index)
        a, b = corners[corner], corners[other_corners(corner)[0]]
        work.costs[corner] = np.inf
        queue[np.uint32(queued)] = corner
        queued += (a < b) | (flags[a] & flags[b] & OPEN != 0)
        if queued == QUEUE_SIZE or index == end - 1:
            cost_edges(work, queue, queued, lanes)
            queued = 0


@outlined
def cost_merged(work: CollapseState, first: int) -> None:
    """Cost the edges of the vertices whose rings were written from `first` on."""
    mesh = work.mesh
    corners, flags, queue = mesh.corners, mesh.flags, work.queue
    queued, last = 0, mesh.sizes[RING_END]
    for slot in range(first, last):
        corner = mesh.rings[np.uint32(slot)]
        if corners[corner] != DEAD:
            preceding = other_corners(corner)[1]
            queue[np.uint32(queued)], queue[np.uint32(queued + 1)] = corner, preceding
            # An edge that comes in has a twin that goes out, except on a border.
            queued += 1 + (flags[corners[corner]] & flags[corners[preceding]] & OPEN != 0)
        if queued >= QUEUE_SIZE - 1 or slot == last - 1:
            cost_edges(work, queue, queued, work.lanes)
            queued = 0
