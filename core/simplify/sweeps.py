"""Collapsing edges from the cheapest up, without a heap.

A sweep picks the cost below which a small share of the edges lie, and collapses those in memory order. That
is close to the exact order, and reads memory in sequence.
"""

from typing import Any

import numpy as np

from .collapse import DONE, Rules, has_room, try_merge
from .compiled import inlined, serial
from .topology import other_corners, scrambled
from .work_mesh import LIVE_TRIANGLES, SWEEP, TRIANGLE_SLOTS, WorkMesh

# Why `sweep` returned.
PAUSED, WANTS_COMPACTING, OUT_OF_EDGES = range(3)

# A positive float's leading bits are its logarithm, which makes them a histogram's bin.
_BIN_SHIFT = 20
_INFINITE_BIN = 0x7F800000 >> _BIN_SHIFT
BINS = 1 << (32 - _BIN_SHIFT)
_SAMPLES = 2048
_EDGES_PER_COLLAPSE = 1.4  # Some of the chosen edges lose a vertex to another first.
_SMALLEST_SHARE = 0.004


@inlined
def _bin_of(cost: np.float32) -> int:
    return int(np.float32(cost).view(np.uint32)) >> _BIN_SHIFT


@inlined
def _cost_limit(costs: np.ndarray, count: int, wanted: float, histogram: np.ndarray) -> Any:
    """The cost below which about `wanted` edges lie, or -1 if no edge can collapse."""
    for samples in (min(count, _SAMPLES), count):
        for index in range(_INFINITE_BIN):
            histogram[index] = 0
        for sample in range(samples):
            corner = sample if samples == count else (np.int64(scrambled(sample)) & 0xFFFFFFFF) * count >> 32
            if costs[corner] < np.inf:
                histogram[_bin_of(costs[corner])] += 1
        seen, highest = 0, -1
        for index in range(_INFINITE_BIN):
            if histogram[index]:
                seen, highest = seen + histogram[index], index
                if seen * count >= wanted * samples:
                    break
        if highest >= 0:
            return np.uint32(((highest + 1) << _BIN_SHIFT) - 1).view(np.float32)
    return -1.0


@serial
def sweep(
    work: WorkMesh, target: int, share: float, rules: Rules, repeats: int, histogram: np.ndarray
) -> int:
    """Sweep up to `repeats` times, each for about `share` of the triangles."""
    costs, corners, counts = work.costs, work.corners, work.counts
    for _ in range(repeats):
        live = counts[LIVE_TRIANGLES]
        if live <= target:
            break
        if 5 * live < 2 * counts[TRIANGLE_SLOTS]:
            return WANTS_COMPACTING
        collapses = 0.5 * min(share * live, max(live - target, _SMALLEST_SHARE * live))
        limit = _cost_limit(costs, 3 * counts[TRIANGLE_SLOTS], _EDGES_PER_COLLAPSE * collapses, histogram)
        if limit < 0:
            return OUT_OF_EDGES
        counts[SWEEP] += 1
        cheap = np.float32(limit)
        for corner in range(np.uint32(3 * counts[TRIANGLE_SLOTS])):
            if costs[corner] > cheap:
                continue
            start, end = corners[corner], corners[other_corners(corner)[0]]
            # Once a sweep for each vertex, or one would swallow a whole plane.
            if work.marks[start, 1] == counts[SWEEP] or work.marks[end, 1] == counts[SWEEP]:
                continue
            if not has_room(work, start, end):
                return WANTS_COMPACTING
            cost = try_merge(work, start, end, limit, rules)
            if cost != DONE:
                costs[corner] = cost
            elif counts[LIVE_TRIANGLES] <= target:
                break
    return PAUSED
