"""Collapsing edges from the cheapest up, without a heap.

A sweep picks the cost below which a small share of the edges lie, and collapses those in memory order. That
is close to the exact order, reads memory in sequence, and can be shared among threads.
"""

import numpy as np

from ...kernels.decorators import inlined, kernel, spliced
from ...kernels.simd import bits_at_most, lowest_bit
from ...kernels.threads import in_parallel
from ...kernels.vectors import Real
from ..mesh.editable import RING_END, TRIANGLE_SLOTS
from ..mesh.hashing import hashed
from .collapse import DONE, Rules, has_room, try_collapse
from .costs import cost_corners, cost_merged
from .patches import END_CORNER, END_WAITING, FIRST_CORNER, MERGED, Patches, is_full
from .plain_edges import NOT_PLAIN, collapse_waiting, open_edge
from .state import BATCH, LIVE_TRIANGLES, ON_FRONTIER, SWEEP, CollapseState

# Why `sweep_patches` returned.
PAUSED, WANTS_COMPACTING, OUT_OF_EDGES = range(3)

# A positive float's leading bits are its logarithm, which makes them a histogram's bin.
_BIN_SHIFT = 20
_INFINITE_BIN = 0x7F800000 >> _BIN_SHIFT
BINS = 1 << (32 - _BIN_SHIFT)
_SAMPLES = 1024
_EDGES_PER_COLLAPSE = 1.4  # Some of the chosen edges lose a vertex to another first.
_SMALLEST_SHARE = 0.02
_FEWEST_COMPACTED = 300  # Triangles. Fewer are not worth the way back to Python.


@inlined
def _bin_of(cost: np.float32) -> int:
    return int(np.float32(cost).view(np.uint32)) >> _BIN_SHIFT


@inlined
def _cost_limit(costs: np.ndarray, count: int, wanted: float, histogram: np.ndarray) -> Real:
    """The cost below which about `wanted` edges lie, or -1 if no edge can collapse."""
    for samples in (min(count, _SAMPLES), count):
        for index in range(_INFINITE_BIN):
            histogram[index] = 0
        for sample in range(samples):
            corner = sample if samples == count else (np.int64(hashed(sample)) & 0xFFFFFFFF) * count >> 32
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


@inlined
def _cost_patch(patch: int, work: CollapseState, patches: Patches) -> None:
    state = patches.states[patch]
    cost_corners(work, state[FIRST_CORNER], state[END_CORNER], patches.queues[patch], patches.lanes[patch])


_cost_each_patch = in_parallel(_cost_patch)


@kernel
def cost_patches(work: CollapseState, patches: Patches) -> None:
    """Cost every edge of a compact mesh, on all cores."""
    _cost_each_patch(len(patches.states), (work, patches))


@inlined
def _list_cheap_edges(costs: np.ndarray, limit: Real, state: np.ndarray, waiting: np.ndarray) -> None:
    end = state[FIRST_CORNER]
    for first in range(state[FIRST_CORNER], state[END_CORNER], BATCH):
        cheap = bits_at_most(costs, first, limit)
        while cheap:
            waiting[np.uint32(end)] = first + lowest_bit(cheap)
            end += 1
            cheap &= cheap - 1
    state[END_WAITING] = end


@inlined
def _sweep_patch(
    patch: int, work: CollapseState, patches: Patches, limit: Real, most: int, is_sheet: bool
) -> None:
    _list_cheap_edges(work.costs, limit, patches.states[patch], patches.waiting)
    collapse_waiting(work, patches, patch, limit, most, np.int64(NOT_PLAIN | ON_FRONTIER), is_sheet)


_sweep_each_patch = in_parallel(_sweep_patch)


@spliced
def _collapse_up_to(work: CollapseState, patches: Patches, limit: Real, target: int, rules: Rules) -> bool:
    """Collapse the edges that cost at most `limit`. Returns False if the rings ran out of room.

    The patches go first, in parallel, then their frontiers, and then the edges that are not plain.
    """
    counts, states = work.counts, patches.states
    most = (counts[LIVE_TRIANGLES] - target + 1) // (2 * len(states))
    _sweep_each_patch(len(states), (work, patches, limit, most, rules.is_sheet))
    for patch in range(len(states)):
        counts[LIVE_TRIANGLES] -= 2 * states[patch, MERGED]
    has_space = True
    for patch in range(len(states)):
        state, ring_end = states[patch], work.mesh.sizes[RING_END]
        if len(states) > 1:
            most = (counts[LIVE_TRIANGLES] - target + 1) // 2
            collapse_waiting(work, patches, patch, limit, most, np.int64(NOT_PLAIN), rules.is_sheet)
            counts[LIVE_TRIANGLES] -= 2 * state[MERGED]
        has_space &= not is_full(state)
        for index in range(state[FIRST_CORNER], state[END_WAITING]):
            corner = patches.waiting[index]
            is_open, start, end = open_edge(work, corner, limit)
            if is_open and counts[LIVE_TRIANGLES] > target:
                if not has_room(work.mesh, start, end):
                    has_space = False
                    break
                cost = try_collapse(work, start, end, limit, rules)
                if cost != DONE:
                    work.costs[corner] = cost
        cost_merged(work, ring_end)
    return has_space


@kernel
def sweep_patches(
    work: CollapseState,
    patches: Patches,
    target: int,
    share: float,
    rules: Rules,
    repeats: int,
    histogram: np.ndarray,
) -> int:
    """Sweep up to `repeats` times, each for about `share` of the triangles. Returns why it stopped."""
    costs, counts, slots = work.costs, work.counts, work.mesh.sizes[TRIANGLE_SLOTS]
    for _ in range(repeats):
        live = counts[LIVE_TRIANGLES]
        if live <= target:
            break
        if 5 * live < 2 * slots and live > _FEWEST_COMPACTED:
            return WANTS_COMPACTING
        collapses = 0.5 * min(share * live, max(live - target, _SMALLEST_SHARE * live))
        limit = _cost_limit(costs, 3 * slots, _EDGES_PER_COLLAPSE * collapses, histogram)
        if limit < 0:
            return OUT_OF_EDGES
        counts[SWEEP] += 1
        if not _collapse_up_to(work, patches, np.float32(limit), target, rules):
            return WANTS_COMPACTING
    return PAUSED
