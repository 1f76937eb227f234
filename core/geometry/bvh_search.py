"""Queries on a BVH: the closest point, and the triangles that overlap a box."""

from typing import Any, NamedTuple

import numpy as np

from ..kernels.decorators import inlined, kernel, outlined, widened
from ..kernels.threads import in_parallel
from ..kernels.vectors import Vector, area_normal, dot, load, store
from .bvh import BVH, STACK_SHAPE, next_leaf, start_traversal
from .triangles import closest_on_triangle

ANY_WAY = (0.0, 0.0, 0.0)  # As a facing, it lets every triangle count.
_BATCH = 512  # The queries in one thread's task.


class Hits(NamedTuple):
    triangles: np.ndarray  # (q,) int32
    weights: np.ndarray  # (q, 3) float32, barycentric
    distances: np.ndarray  # (q,) float64


def closest(bvh: BVH, points: np.ndarray) -> Hits:
    """The closest point of the surface to each of (q, 3) points, on all cores."""
    count = len(points)
    if count and not len(bvh.numbers):
        raise ValueError("A BVH of no triangles has no closest point.")
    hits = Hits(np.empty(count, np.int32), np.empty((count, 3), np.float32), np.empty(count))
    stacks = np.empty((-(-count // _BATCH), *STACK_SHAPE))
    _query(bvh, np.ascontiguousarray(points, np.float32), stacks, hits)
    return hits


@inlined
def triangle_at(corners: np.ndarray, slot: Any) -> tuple[Vector, Vector, Vector]:
    rows = corners[np.uint32(slot)]
    return load(rows, 0), load(rows, 1), load(rows, 2)


@outlined
def closest_in_slot(corners: np.ndarray, slot: int, point: Vector) -> tuple[float, float, float]:
    """The squared distance to a slot's triangle, and the barycentric weights of its last two corners."""
    a, b, c = triangle_at(corners, slot)
    return closest_on_triangle(point, a, b, c)


@outlined
def _query_batch(batch: int, bvh: BVH, points: np.ndarray, stacks: np.ndarray, hits: Hits) -> None:
    stack, found = stacks[batch], widened(0)
    for query in range(batch * _BATCH, min((batch + 1) * _BATCH, len(points))):
        point = load(points, query)
        # The last answer is a good first guess, since neighbouring queries are close.
        best, u, v = closest_in_slot(bvh.corners, found, point)
        depth, end = start_traversal(bvh.boxes, point, point, stack), widened(1)
        while end:
            first, end, depth = next_leaf(
                bvh.boxes, bvh.links, point, point, best, np.bool_(True), stack, depth
            )
            for slot in range(first, end):
                a, b, c = triangle_at(bvh.corners, slot)
                squared, at_b, at_c = closest_on_triangle(point, a, b, c)
                if squared < best:
                    best, u, v, found = squared, at_b, at_c, slot
        hits.triangles[query], hits.distances[query] = bvh.numbers[found], np.sqrt(best)
        store(hits.weights, query, (1.0 - u - v, u, v))


_query_batches = in_parallel(_query_batch)


@kernel
def _query(bvh: BVH, points: np.ndarray, stacks: np.ndarray, hits: Hits) -> None:
    _query_batches(len(stacks), (bvh, points, stacks, hits))


@inlined
def is_facing(bvh: BVH, slot: Any, facing: Vector) -> bool:
    """Whether a slot holds a triangle whose normal is within a right angle of `facing`."""
    a, b, c = triangle_at(bvh.corners, slot)
    return bool(bvh.numbers[slot] >= 0 and dot(area_normal(a, b, c), facing) >= 0)


@outlined
def nearest_facing(
    bvh: BVH, point: Vector, facing: Vector, enough: float, reach: float, guess: int, stack: np.ndarray
) -> tuple[int, float]:
    """The slot of the closest triangle that `is_facing`, and its distance. With none, `guess` and `reach`.

    The search ends early at a triangle that is straight under the point and no further than `enough`.
    """
    found, best, first, end = guess, reach * reach, guess, guess + 1
    depth = start_traversal(bvh.boxes, point, point, stack)
    while end:
        for slot in range(first, end):
            if bvh.numbers[np.uint32(slot)] >= 0:
                squared, u, v = closest_in_slot(bvh.corners, slot, point)
                if squared < best and is_facing(bvh, slot, facing):
                    best, found = squared, slot
                    if squared <= enough * enough and min(u, v, 1 - 1e-9 - u - v) > 0:
                        return found, np.sqrt(best)
        first, end, depth = next_leaf(bvh.boxes, bvh.links, point, point, best, np.bool_(True), stack, depth)
    return found, np.sqrt(best)


@outlined
def near_box(bvh: BVH, low: Vector, high: Vector, reach: float, stack: np.ndarray, found: np.ndarray) -> int:
    """List in `found` the slots of all triangles within `reach` of a box, and a few more. Returns how many.

    `found` must be one longer than the BVH has slots.
    """
    limit = reach * reach * (1.0 + 1e-15) + 1e-300  # What lies exactly at the reach counts too.
    depth, end, count = start_traversal(bvh.boxes, low, high, stack), widened(1), 0
    while end:
        first, end, depth = next_leaf(bvh.boxes, bvh.links, low, high, limit, np.bool_(False), stack, depth)
        for slot in range(first, end):
            found[count] = slot
            count += bvh.numbers[slot] >= 0
    return count
