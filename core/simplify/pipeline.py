"""The steps around every method: locking, pruning, symmetry, error targets and the return to world size."""

import dataclasses
import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..errors import HeadlandError
from ..geometry.triangles import present
from ..jobs import Job, portion
from ..kernels.decorators import kernel
from .catalogue import METHODS
from .distance import measure
from .mesh.adjacency import has_more_than, used_vertices
from .mesh.components import component_sizes, connected_components
from .mesh.welding import Welded
from .model import LOCKED, OPEN, Guides, Mesh, Reduction, corners_of, renumbering
from .options import LENGTHS, Goal, Options
from .search import Search
from .symmetry import reduce_mirrored

FEWEST_TRIANGLES = 4  # A tetrahedron.
_FULLY_PROTECTED = 0.999
_MOST_ERROR_TRIALS = 12
ERROR_MARGIN = 0.98  # Sampling can miss the very top of the error.

Reducer = Callable[[Mesh, Goal], Job[Reduction]]


class Algorithm(NamedTuple):
    """What a method supplies. The goal's lengths reach it in the units of the `Mesh`."""

    to_count: Reducer  # Leaves at most `goal.triangles`, or gives the `obstacle`.
    to_error: Reducer | None = None  # Stays within `goal.error`. Without it, counts are tried and measured.


def run(algorithm: Algorithm, welded: Welded, guides: Guides, goal: Goal) -> Job[Reduction]:
    """Simplify to the goal. The goal and the result are in the caller's units."""
    mesh, goal = prepare(welded, guides, goal), _normalised(goal, welded.size)
    if goal.triangles:
        reduction = yield from _reduce(algorithm, mesh, goal)
    elif algorithm.to_error and goal.options.symmetry == "NONE":
        reduction = yield from algorithm.to_error(mesh, goal)
    else:
        reduction = yield from _search_count(algorithm, mesh, goal)
    return restored(reduction, mesh, welded, goal.options)


def _search_count(algorithm: Algorithm, mesh: Mesh, goal: Goal) -> Job[Reduction]:
    """Try triangle counts, measure each result, and return the lightest that is within the goal's error."""
    best, allowed = _unchanged(mesh), ERROR_MARGIN * goal.error
    whole = len(best.triangles)
    search = Search(whole / 10, allowed, exponent=0.8)
    tried = set()
    for trial in range(_MOST_ERROR_TRIALS):
        target = min(max(round(search.setting), FEWEST_TRIANGLES), whole - 1)
        if target in tried or search.bracket < 1.05:
            break
        tried.add(target)
        start, middle, end = (1 - 0.7 ** (trial + part) for part in (0.0, 0.5, 1.0))
        job = _reduce(algorithm, mesh, Goal(target, options=goal.options, subject=goal.subject))
        reduction = yield from portion(job, start, middle)
        distances = yield from portion(measure(mesh[:2], reduction[:2]), middle, end)
        if distances.hausdorff <= allowed and len(reduction.triangles) < len(best.triangles):
            best = reduction._replace(obstacle="")
        search.record(target, distances.hausdorff)
    return best


def _normalised(goal: Goal, size: float) -> Goal:
    lengths = {name: length / size for name in LENGTHS if (length := getattr(goal.options, name))}
    options = dataclasses.replace(goal.options, **lengths) if lengths else goal.options
    return goal._replace(error=goal.error / size, options=options)


def prepare(welded: Welded, guides: Guides, goal: Goal) -> Mesh:
    """The mesh as methods take it: flagged, pruned, and with its guides at unit size."""
    options, subject = goal.options, goal.subject
    flags = welded.is_open * np.uint8(OPEN | LOCKED if options.lock_borders else OPEN)
    if guides.channels is not None:
        guides = guides._replace(channels=guides.channels / np.float32(welded.size))
    if guides.creases is not None and welded.joined_to is not None:
        guides = guides._replace(creases=welded.joined_to[guides.creases])
    if guides.protection is not None:
        protection = np.clip(guides.protection, 0, 1)
        if welded.joined_to is not None:
            np.maximum.at(protection, welded.joined_to, protection.copy())
        flags[protection >= _FULLY_PROTECTED] |= LOCKED
        guides = guides._replace(protection=protection)
    mesh = Mesh(welded.positions, welded.triangles, flags, guides)
    if not has_more_than(mesh.triangles, 0):
        raise HeadlandError(f"{subject} has only faces that are points or lines; give a mesh with a surface.")
    return _pruned(mesh, options.prune_size / welded.size) if options.prune_size else mesh


def _pruned(mesh: Mesh, size: float) -> Mesh:
    """Drop the connected components whose diagonal is under `size`. The largest stays, as do locked ones."""
    parts = connected_components(mesh.triangles, len(mesh.positions))
    diagonals = component_sizes(mesh.positions, parts)
    stays = diagonals >= size
    stays[diagonals.argmax()] = stays[parts[mesh.flags & LOCKED != 0]] = True
    triangles = np.where(stays[parts[mesh.triangles[:, :1]]], mesh.triangles, np.int32(0))
    return mesh._replace(triangles=triangles)


def _reduce(algorithm: Algorithm, mesh: Mesh, goal: Goal) -> Job[Reduction]:
    reachable = goal._replace(triangles=max(goal.triangles, FEWEST_TRIANGLES))
    reduce = functools.partial(_if_needed, algorithm.to_count)
    if goal.options.symmetry == "NONE":
        reduction = yield from reduce(mesh, reachable)
    else:
        reduction = yield from reduce_mirrored(reduce, mesh, reachable)
    if len(reduction.triangles) > goal.triangles and not reduction.obstacle:
        return reduction._replace(obstacle=f"a solid needs {FEWEST_TRIANGLES} triangles")
    return reduction


def _if_needed(reduce: Reducer, mesh: Mesh, goal: Goal) -> Job[Reduction]:
    if METHODS[goal.options.method].always_runs or has_more_than(mesh.triangles, int(goal.triangles)):
        return (yield from reduce(mesh, goal))
    return _unchanged(mesh)


def _unchanged(mesh: Mesh) -> Reduction:
    kept, used = np.flatnonzero(present(mesh.triangles)).astype(np.int32), used_vertices(mesh.triangles)
    renumbered = renumbering(used, len(mesh.positions))
    triangles = renumbered[mesh.triangles[kept]]
    return Reduction(mesh.positions[used], triangles, used, kept, corners_of(kept), renumbered)


def restored(reduction: Reduction, mesh: Mesh, welded: Welded, options: Options) -> Reduction:
    """The reduction in the caller's units. A coordinate that has not changed gets its exact value back."""
    # A symmetric source's twins may differ in their last bit, and the result's should not.
    needed_flags = 0 if options.symmetry == "NONE" else LOCKED
    points, sources = reduction.positions, reduction.vertex_sources
    positions = np.empty(points.shape)
    _restore(points, sources, mesh.flags, needed_flags, welded._replace(joined_to=None), positions)
    merged_into = reduction.merged_into
    if welded.joined_to is not None:
        merged_into = merged_into.take(welded.joined_to)
    return reduction._replace(positions=positions, merged_into=merged_into)


@kernel
def _restore(
    points: np.ndarray, sources: np.ndarray, flags: np.ndarray, needed: int, welded: Welded, world: np.ndarray
) -> None:
    for vertex in range(len(points)):
        source = np.uint32(sources[vertex])
        has_flags = flags[source] & needed == needed
        for axis in range(3):
            is_exact = points[vertex, axis] == welded.positions[source, axis] and has_flags
            scaled = welded.centre[axis] + welded.size * np.float64(points[vertex, axis])
            world[vertex, axis] = welded.original[source, axis] if is_exact else scaled
