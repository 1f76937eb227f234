"""Collapsing edges from the cheapest up, without a heap.

A sweep picks the cost below which a small share of the edges lie, and collapses those in memory order. That
is close to the exact order, and reads memory in sequence.
"""

from typing import Any

import numpy as np

from .collapse import DONE, Rules, has_room, try_merge
from .compiled import inlined, outlined, serial
from .costs import cost_merged
from .simd import lowest_bit
from .topology import other_corners, scrambled
from .work_mesh import BATCH, LIVE_TRIANGLES, RING_END, SWEEP, TRIANGLE_SLOTS, WorkMesh

# Why `sweep` returned.
PAUSED, WANTS_COMPACTING, OUT_OF_EDGES = range(3)

# A positive float's leading bits are its logarithm, which makes them a histogram's bin.
_BIN_SHIFT = 20
_INFINITE_BIN = 0x7F800000 >> _BIN_SHIFT
BINS = 1 << (32 - _BIN_SHIFT)
_SAMPLES = 1024
_EDGES_PER_COLLAPSE = 1.4  # Some of the chosen edges lose a vertex to another first.
_SMALLEST_SHARE = 0.02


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
            histogram[np.uint32(_bin_of(costs[np.uint32(corner)]))] += 1
        seen, highest = 0, -1
        for index in range(_INFINITE_BIN):
            if histogram[index]:
                seen, highest = seen + histogram[index], index
                if seen * count >= wanted * samples:
                    break
        if highest >= 0:
            return np.uint32(((highest + 1) << _BIN_SHIFT) - 1).view(np.float32)
    return -1.0


@outlined
def _collapse_up_to(work: WorkMesh, limit: Any, target: int, rules: Rules) -> bool:
    """Returns false if the rings ran out of room."""
    costs, corners, counts = work.costs, work.corners, work.counts
    for first in range(0, 3 * counts[TRIANGLE_SLOTS], BATCH):
        cheap = np.int64(0)  # A bit for each edge, found without a branch.
        for lane in range(BATCH):
            cheap |= np.int64(costs[np.uint64(first + lane)] <= limit) << lane
        while cheap:
            corner = np.uint32(first + lowest_bit(cheap))
            cheap &= cheap - 1
            if costs[corner] > limit:
                continue
            start, end = corners[corner], corners[other_corners(corner)[0]]
            # Once a sweep for each vertex, or one would swallow a whole plane.
            if (work.marks[start, 1] == counts[SWEEP]) | (work.marks[end, 1] == counts[SWEEP]):
                continue
            if not has_room(work, start, end):
                return False
            cost = try_merge(work, start, end, limit, rules)
            if cost != DONE:
                costs[corner] = cost
            elif counts[LIVE_TRIANGLES] <= target:
                return True
    return True


@serial
def sweep(
    work: WorkMesh, target: int, share: float, rules: Rules, repeats: int, histogram: np.ndarray
) -> int:
    """Sweep up to `repeats` times, each for about `share` of the triangles."""
    costs, counts = work.costs, work.counts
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
        ring_end = counts[RING_END]
        had_room = _collapse_up_to(work, np.float32(limit), target, rules)
        cost_merged(work, ring_end)
        if not had_room:
            return WANTS_COMPACTING
    return PAUSED
