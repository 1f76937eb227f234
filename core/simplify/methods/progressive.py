"""Hoppe, "Progressive Meshes" and "View-Dependent Refinement of Progressive Meshes".

The reduction is one level of detail (LOD), and its `extra` is the `Splits` that hold them all.
"""

import math

import numpy as np

from ...jobs import Job, portion, run
from ..distance import measure
from ..mesh.wedges import first_corners
from ..model import LOCKS_STAY, Mesh, Reduction, corners_of, octahedron, renumbering
from ..options import Goal
from ..pipeline import ERROR_MARGIN, Algorithm
from ..progressive_mesh.recording import record_splits
from ..progressive_mesh.vertex_splits import Splits, nested_bounds

_ERROR_TRIALS = 8


def reduce(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    level = _level(mesh, (yield from record_splits(mesh)), goal.triangles)
    if len(level.triangles) <= goal.triangles:
        return level
    locks = f" and {LOCKS_STAY}" if mesh.has_locks else ""
    return level._replace(obstacle=f"a progressive mesh lets no part or hole go{locks}")


def reduce_within(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    """Record the splits once, and bisect their levels for the lightest that is within the error."""
    splits = yield from portion(record_splits(mesh), 0.0, 0.5)
    low, high = splits.fewest, max(int(splits.counts.max()), splits.fewest)
    best = _level(mesh, splits, high)
    for trial in range(_ERROR_TRIALS):
        count = int(math.sqrt(low * high))
        level, done = _level(mesh, splits, count), 0.5 + 0.5 * trial / _ERROR_TRIALS
        distances = yield from portion(measure(mesh[:2], level[:2]), done, done + 0.5 / _ERROR_TRIALS)
        if distances.hausdorff <= ERROR_MARGIN * goal.error:
            best, high = level, count
        else:
            low = count
    return best


def _level(mesh: Mesh, splits: Splits, count: int) -> Reduction:
    faces, shown = splits.faces, splits.faces_at(count)
    used, sources = np.unique(faces.vertices[shown]), faces.sources[shown]
    renumbered, wedges = renumbering(used, len(mesh.positions)), mesh.guides.wedges
    return Reduction(
        mesh.positions[used],
        renumbered[faces.vertices[shown]],
        used,
        sources,
        corners_of(sources) if wedges is None else first_corners(wedges)[faces.wedges[shown]],
        renumbered[splits.ancestors_at(count)],
        extra=splits,
    )


def warm_up() -> None:
    mesh = octahedron()
    nested_bounds(run(record_splits(mesh)), mesh.positions)


ALGORITHM = Algorithm(to_count=reduce, to_error=reduce_within)
