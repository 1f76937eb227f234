"""What is done around every method: locking, pruning, symmetry, targets, and the way back to world size."""

import dataclasses
import functools

import numpy as np

from ..errors import HeadlandError
from ..geometry.triangles import present
from ..jobs import Job, portion
from ..kernels.compiled import serial
from .mesh.adjacency import has_more_than
from .mesh.components import component_sizes, connected_components
from .mesh.welding import Welded
from .methods import METHODS
from .model import LOCKED, OPEN, Guides, Mesh, Reduction, corners_of
from .options import LENGTHS, Options
from .search import Search

FEWEST_TRIANGLES = 4  # A tetrahedron.
_FULLY_PROTECTED = 0.999
_MOST_ERROR_TRIALS = 12
_ERROR_MARGIN = 0.98  # Sampling can miss the very top of the error.


def to_count(welded: Welded, guides: Guides, target: int, options: Options, subject: str) -> Job[Reduction]:
    """Simplify to at most `target` triangles, or say in the result's `obstacle` why not."""
    mesh = prepare(welded, guides, options, subject)
    reduction = yield from _reduce(mesh, target, _normalised(options, welded), subject)
    return restored(reduction, mesh, welded, options)


def to_error(welded: Welded, guides: Guides, error: float, options: Options, subject: str) -> Job[Reduction]:
    """Simplify as far as the Hausdorff distance stays within `error`. Pruned parts do not count."""
    mesh, options = prepare(welded, guides, options, subject), _normalised(options, welded)
    method = METHODS[options.method].load()
    if hasattr(method, "reduce_within") and options.symmetry == "NONE":
        reduction = yield from method.reduce_within(mesh, error / welded.size, options)
    else:
        reduction = yield from _search_count(mesh, _ERROR_MARGIN * error / welded.size, options, subject)
    return restored(reduction, mesh, welded, options)


def _search_count(mesh: Mesh, allowed: float, options: Options, subject: str) -> Job[Reduction]:
    from .distance import measure

    best = _unchanged(mesh)
    whole = len(best.triangles)
    search = Search(whole / 10, allowed, exponent=0.8)
    tried = set()
    for trial in range(_MOST_ERROR_TRIALS):
        target = min(max(round(search.setting), FEWEST_TRIANGLES), whole - 1)
        if target in tried or search.bracket < 1.05:
            break
        tried.add(target)
        start, middle, end = (1 - 0.7 ** (trial + part) for part in (0.0, 0.5, 1.0))
        reduction = yield from portion(_reduce(mesh, target, options, subject), start, middle)
        distances = yield from portion(measure(mesh[:2], reduction[:2]), middle, end)
        if distances.hausdorff <= allowed and len(reduction.triangles) < len(best.triangles):
            best = reduction._replace(obstacle="")
        search.setting = target
        search.record(distances.hausdorff)
    return best


def _normalised(options: Options, welded: Welded) -> Options:
    lengths = {name: length / welded.size for name in LENGTHS if (length := getattr(options, name))}
    return dataclasses.replace(options, **lengths) if lengths else options


def prepare(welded: Welded, guides: Guides, options: Options, subject: str) -> Mesh:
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
    """Without the parts whose diagonal is under `size`. The largest part stays, as do locked ones."""
    parts = connected_components(mesh.triangles, len(mesh.positions))
    diagonals = component_sizes(mesh.positions, parts)
    stays = diagonals >= size
    stays[diagonals.argmax()] = stays[parts[mesh.flags & LOCKED != 0]] = True
    triangles = np.where(stays[parts[mesh.triangles[:, :1]]], mesh.triangles, np.int32(0))
    return mesh._replace(triangles=triangles)


def _reduce(mesh: Mesh, target: int, options: Options, subject: str) -> Job[Reduction]:
    reachable = max(target, FEWEST_TRIANGLES)
    reduce = functools.partial(_run_method, options=options)
    if options.symmetry == "NONE":
        reduction = yield from reduce(mesh, reachable)
    else:
        from .symmetry import reduce_mirrored

        reduction = yield from reduce_mirrored(mesh, reachable, options.symmetry, subject, reduce)
    if len(reduction.triangles) > target and not reduction.obstacle:
        return reduction._replace(obstacle=f"a solid needs {FEWEST_TRIANGLES} triangles")
    return reduction


def _run_method(mesh: Mesh, target: int, options: Options) -> Job[Reduction]:
    method = METHODS[options.method]
    if not method.always_runs and not has_more_than(mesh.triangles, int(target)):
        return _unchanged(mesh)
    return (yield from method.load().reduce(mesh, target, options))


def _unchanged(mesh: Mesh) -> Reduction:
    kept = np.flatnonzero(present(mesh.triangles)).astype(np.int32)
    used = np.unique(mesh.triangles[kept])
    renumbered = np.full(len(mesh.positions), -1, np.int32)
    renumbered[used] = np.arange(len(used))
    triangles = renumbered[mesh.triangles[kept]]
    return Reduction(mesh.positions[used], triangles, used, kept, corners_of(kept), renumbered)


def restored(reduction: Reduction, mesh: Mesh, welded: Welded, options: Options) -> Reduction:
    """In the caller's units. A coordinate that has not changed gets its exact value back."""
    # A symmetric source's twins may differ in their last bit, and the result's should not.
    needed_flags = 0 if options.symmetry == "NONE" else LOCKED
    positions = np.empty(reduction.positions.shape)
    _restore(
        reduction.positions,
        reduction.vertex_sources,
        mesh.flags,
        needed_flags,
        welded._replace(joined_to=None),
        positions,
    )
    merged_into = reduction.merged_into
    if welded.joined_to is not None:
        merged_into = merged_into.take(welded.joined_to)
    return reduction._replace(positions=positions, merged_into=merged_into)


@serial
def _restore(
    points: np.ndarray,
    sources: np.ndarray,
    flags: np.ndarray,
    needed: int,
    welded: Welded,
    result: np.ndarray,
) -> None:
    for vertex in range(len(points)):
        source = np.uint32(sources[vertex])
        for axis in range(3):
            is_exact = (
                points[vertex, axis] == welded.positions[source, axis] and flags[source] & needed == needed
            )
            scaled = welded.centre[axis] + welded.size * np.float64(points[vertex, axis])
            result[vertex, axis] = welded.original[source, axis] if is_exact else scaled
