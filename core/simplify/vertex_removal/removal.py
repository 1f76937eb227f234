"""Taking vertices out in passes, under a threshold that rises until a count or an error is reached.

A method supplies the planner, which decides how each vertex would go and estimates the cost. The proof's
tolerance runs ahead of the threshold while the goal is far off, since a loose proof is a quick one. It never
falls, so what was proved in an earlier pass still holds.
"""

import math
from collections.abc import Callable

import numpy as np

from ...geometry.bvh import build_bvh, new_stack
from ...jobs import Job, Step
from ...kernels.decorators import kernel
from ...kernels.vectors import load, store
from ..mesh.editable import read_out, triangles_of
from ..model import LOCKED, LOCKS_STAY, Mesh, Reduction
from ..options import Goal
from .envelope import Envelope, admit, crosses_surface, new_envelope, withdraw
from .holes import new_hole
from .patches import Patches, Planning, commit, new_patches, repeats_an_edge
from .state import UNKNOWN, RemovalState

# What a patch must pass. Each includes the one before.
TOPOLOGY, DISTANCE, CLEAR_OF_ITSELF = range(3)

_FLAT = 4e-7  # The first tolerance: what rounding to single precision leaves of a plane.
_ROUNDING = 1.5e-6  # Kept back from an error, for welding and for the way to world size.
_LARGEST = 1e3  # Far beyond the cube that the mesh is in, since protection multiplies costs.
_SHARE_PER_PASS = 0.12
_STALLED_SHARE = 0.06
_LEAST_GROWTH, _MOST_GROWTH = 1.12, 1.5  # Each pass tries again what has failed, so small ones are slow.
_SOURCE_TRIANGLES_PER_STEP = 6000
_MOST_SLACK = 2.5
_SLACK_EXPONENT = 0.5  # The error of a smooth shape rises about as its count falls, so this stays below it.
_REBUILD_SHARE = 0.8

# Given vertices, it updates their costs and plans patches. It returns how many it got through.
Planner = Callable[[Planning, np.ndarray], int]


def corner_values(mesh: Mesh) -> np.ndarray:
    """The guides' channels at each of the source's corners, as (3m, k) float32, or else an empty array."""
    wedges, channels = mesh.guides.wedges, mesh.guides.channels
    if wedges is None or channels is None:
        return np.empty((0, 0), np.float32)
    return np.ascontiguousarray(channels[wedges.reshape(-1)], np.float32)


def remove_vertices(
    work: RemovalState, planner: Planner, checks: int, goal: Goal, kept: str
) -> Job[Reduction]:
    """Remove vertices until the goal is met. The result's `extra` is the last tolerance.

    `kept` says what the method never gives up, which is the obstacle if a count is not reached.
    """
    limit = min(goal.error - _ROUNDING, _LARGEST)
    source = build_bvh(work.mesh.vertices, triangles_of(work.mesh))
    start = live = live_when_built = len(source.numbers)
    envelope, patches, threshold, tolerance = new_envelope(source, work.mesh), new_patches(), _FLAT, 0.0
    planning = Planning(work, source, new_stack(), new_hole(), patches, threshold, live)
    while live > goal.triangles and threshold <= limit:
        if checks != TOPOLOGY and live < _REBUILD_SHARE * live_when_built:
            envelope, live_when_built = new_envelope(source, work.mesh), live
        slack = min((live / max(goal.triangles, 1)) ** _SLACK_EXPONENT, _MOST_SLACK)
        tolerance = max(tolerance, min(slack * threshold, limit))
        waiting, before = _candidates(work.costs, threshold), live
        work.claims[:] = False
        while len(waiting) and live > goal.triangles:
            done = math.log(start / live) / math.log(start / max(goal.triangles, 0.5))
            yield Step(done, "Removing vertices")
            patches.planned[0] = 0
            batch = waiting[: 4 + _SOURCE_TRIANGLES_PER_STEP * live // start]
            waiting = waiting[planner(planning._replace(threshold=threshold, live=live), batch) :]
            live -= _apply(work, patches, envelope, checks, tolerance, live - goal.triangles)
        if live <= goal.triangles or not (work.costs <= limit).any():
            break
        # Whatever is flat goes before any error is allowed.
        if before - live <= (0 if threshold == _FLAT else _STALLED_SHARE * before):
            threshold = min(_raised(work.costs, threshold, 1 - goal.triangles / live), limit)
    obstacle = ""
    if live > goal.triangles > 0:
        obstacle = f"{LOCKS_STAY}, and {kept}" if (work.mesh.flags & LOCKED).any() else kept
    result = read_out(work.mesh, None)
    faces = result.corner_sources[:, 0] // 3  # A slot is filled anew with any triangle of the hole.
    return result._replace(triangle_sources=faces, obstacle=obstacle, extra=tolerance + _ROUNDING)


def _candidates(costs: np.ndarray, threshold: float) -> np.ndarray:
    """The vertices within the threshold, cheapest first, and then those that have to be tried again."""
    vertices = np.flatnonzero(costs <= threshold)
    keys = costs[vertices]
    return vertices[np.argsort(np.where(keys == UNKNOWN, np.inf, keys), kind="stable")]


def _raised(costs: np.ndarray, threshold: float, share_to_go: float) -> float:
    """The next threshold, which lets in a small share more of the vertices."""
    dearer = costs[(costs > threshold) & (costs < np.inf)]
    if not len(dearer):
        return threshold
    wanted = np.quantile(dearer, min(_SHARE_PER_PASS, share_to_go))
    least = min(_LEAST_GROWTH, 1 + share_to_go / 2) * threshold
    return float(max(min(wanted, _MOST_GROWTH * threshold), least, dearer.min()))


@kernel
def _apply(
    work: RemovalState, patches: Patches, envelope: Envelope, checks: int, tolerance: float, excess: int
) -> int:
    """Commit the patches that pass, until `excess` triangles have gone. Returns how many have."""
    mesh, lost = work.mesh, 0
    for patch in range(patches.planned[0]):
        if lost >= excess:
            break
        vertex, keeper = patches.removed[patch], patches.keepers[patch]
        if repeats_an_edge(mesh, patches, patch):
            work.costs[vertex] = UNKNOWN
            continue
        if checks == CLEAR_OF_ITSELF and crosses_surface(envelope, mesh, patches, patch):
            work.costs[vertex] = 2 * tolerance  # What is in its way may have gone by then.
            continue
        before = load(mesh.vertices, keeper)
        store(mesh.vertices, keeper, load(patches.places, patch))
        needed = admit(envelope, mesh, patches, patch, tolerance) if checks != TOPOLOGY else 0.0
        if needed:
            store(mesh.vertices, keeper, before)
            withdraw(envelope, mesh, patches, patch)
            work.costs[vertex] = max(needed, 1.05 * tolerance)
        else:
            lost += commit(work, patches, patch)
    return lost
