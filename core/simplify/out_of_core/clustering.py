"""Clustering a stream of triangles on a grid.

Passes that keep only the triangles which span three cells find the cell size. One more sums the quadrics of
those triangles' cells, so cells that leave no face, however many, cost no memory.
"""

import math
from typing import NamedTuple

import numpy as np

from ...errors import HeadlandError, require_memory
from ...geometry.triangles import is_present
from ...jobs import Job, Step, portion
from ...kernels.decorators import inlined, kernel
from ...kernels.vectors import Vector, area_normal, dot, load, plus, scaled, store
from ..distance import areas_of
from ..geometry import cells, quadrics
from ..geometry.cells import cell_key, cell_of
from ..mesh.duplicates import distinct_triangles
from ..mesh.hashing import find_slot, table_size
from ..model import Index
from ..search import Search
from .streams import Stream
from .surveying import Survey

_BYTES_A_TRIANGLE = 250  # Of the result.
_MOST_TRIALS = 24
_PATIENCE = 6  # Trials, after which any count within the target will do.
_ALWAYS_ROOM_FOR = 4096
_FLAT = 1e-7  # A triangle's area, as a share of a cell's side.


class Clustered(NamedTuple):
    positions: np.ndarray  # (v, 3) float64, in the file's units
    triangles: np.ndarray  # (t, 3) int32
    reach: float  # No point of it is further from the source than this, once normalised.
    obstacle: str  # Why there are more triangles than were asked for.


def cluster(stream: Stream, survey: Survey, target: int) -> Job[Clustered]:
    """Cluster a stream to at most `target` triangles, and usually to within a few per cent of that."""
    require_memory(target * _BYTES_A_TRIANGLE, f"A result of {target:,} triangles", "ask for fewer")
    size, labels = yield from portion(_find_cells(stream, survey, target), 0.0, 0.65)
    clusters, members = cells.numbered(labels.reshape(-1))
    keys = labels.reshape(-1)[members]
    del labels, members
    positions = yield from portion(_place(stream, survey, size, keys), 0.65, 1.0)
    triangles = clusters.reshape(-1, 3)
    has_area = areas_of(positions.astype(np.float32), triangles) > _FLAT * min(size, 1e-2) ** 2
    if not has_area.any():
        raise _nothing_left(stream, target)
    triangles = triangles[has_area]
    is_used = np.zeros(len(positions), np.bool_)
    is_used[triangles] = True
    triangles = (np.cumsum(is_used, dtype=np.int32) - np.int32(1))[triangles]
    obstacle = cells.NO_FACE_LEFT if len(triangles) > target else ""
    # A vertex is at most a cell's side from its members' mean, which is in the cell.
    reach = (1 + math.sqrt(3)) * size
    return Clustered(positions[is_used] * survey.size + survey.centre, triangles, reach, obstacle)


def _nothing_left(stream: Stream, target: int) -> HeadlandError:
    return HeadlandError(f"No grid leaves '{stream.path}' with about {target:,} triangles; ask for more.")


def _find_cells(stream: Stream, survey: Survey, target: int) -> Job[tuple[float, np.ndarray]]:
    """Search for the cell size that leaves the most triangles within the target, and their (t, 3) cells."""
    first = cells.size_for(survey.area, target) if target < survey.triangles else 0.0
    search = Search(_on_grid(first), (1 + cells.CLOSE_ENOUGH) / 2 * target, exponent=1.9)
    best, tried = None, set[float]()
    while (size := _on_grid(search.setting)) not in tried and len(tried) < _MOST_TRIALS:
        job = _spanning(stream, survey, size, most=max(target + target // 4, _ALWAYS_ROOM_FOR))
        count, labels = yield from portion(job, 1 - 0.6 ** len(tried), 1 - 0.6 ** (len(tried) + 1))
        tried.add(size)
        rank = (count <= target, -abs(count - target))
        if count and labels is not None and (best is None or rank > best[0]):
            best = rank, size, labels
        is_out_of_patience = len(tried) >= _PATIENCE or search.bracket < 1.005
        if cells.CLOSE_ENOUGH * target <= count <= target or (best and best[0][0] and is_out_of_patience):
            break
        del labels
        search.record(size, count)
    if best is None:
        raise _nothing_left(stream, target)
    return best[1:]


def _on_grid(size: float) -> float:
    return min(max(size, cells.SMALLEST), cells.LARGEST)


def _spanning(stream: Stream, survey: Survey, size: float, most: int) -> Job[tuple[int, np.ndarray | None]]:
    """Count the distinct triangles that span three cells, and list their cells. Past `most`, estimate."""
    found, held, limit = [np.empty((0, 3), np.int64)], 0, most
    for corners, done in stream.batches():
        labels = np.empty((len(corners), 3), np.int64)
        found.append(labels[: _label(survey.normalised(corners), 1 / size, labels)].copy())
        held += len(found[-1])
        if held > limit:
            held = _merge(found)
            if held > most:
                return round(held / done), None
            limit = max(most, held + most // 4)
        yield Step(done, "Finding the cell size")
    return _merge(found), found[0]


def _merge(found: list[np.ndarray]) -> int:
    """Join the lists of cells into one without repeats, in place. Returns its length."""
    found[:] = [np.concatenate(found)]
    corners = np.arange(found[0].size, dtype=np.int32).reshape(-1, 3)
    found[0] = found[0].take(distinct_triangles(corners, found[0].reshape(-1)), axis=0)
    return len(found[0])


@inlined
def _key_of(point: Vector, per_size: float) -> Index:
    x, y, z = cell_of(point, per_size)
    return cell_key(x, y, z)


@kernel
def _label(corners: np.ndarray, per_size: float, labels: np.ndarray) -> int:
    count = 0
    for first in range(0, len(corners), 3):
        for side in range(3):
            labels[count, side] = _key_of(load(corners, first + side), per_size)
        count += is_present(labels[count, 0], labels[count, 1], labels[count, 2])
    return count


def _place(stream: Stream, survey: Survey, size: float, keys: np.ndarray) -> Job[np.ndarray]:
    """Each cell's vertex, where the planes of its faces come closest to meeting."""
    slots = table_size(len(keys))
    table, numbers = np.full(slots, -1, np.int64), np.full(slots, -1, np.int32)
    _enter(keys, table, numbers)
    # In double precision, a cell can sum millions of planes, and about the origin.
    rows = np.zeros((len(keys), quadrics.ROW_WIDTH))
    for corners, done in stream.batches():
        _add_planes(survey.normalised(corners), 1 / size, table, numbers, rows)
        yield Step(done, "Placing vertices")
    _minimise(rows, size)
    return rows[:, :3].copy()


@kernel
def _enter(keys: np.ndarray, table: np.ndarray, numbers: np.ndarray) -> None:
    for number in range(len(keys)):
        slot = find_slot(table, keys[number])
        table[slot], numbers[slot] = keys[number], number


@kernel
def _add_planes(
    corners: np.ndarray, per_size: float, table: np.ndarray, numbers: np.ndarray, rows: np.ndarray
) -> None:
    last_key, cell = -1, -1
    for first in range(0, len(corners), 3):
        origin = load(corners, first)
        normal = area_normal(origin, load(corners, first + 1), load(corners, first + 2))
        plane = quadrics.of_plane(normal, -dot(normal, origin), 1.0 / (np.sqrt(dot(normal, normal)) + 1e-100))
        for side in range(3):
            point = load(corners, first + side)
            key = _key_of(point, per_size)
            if key != last_key:
                last_key, cell = key, numbers[find_slot(table, key)]
            if cell >= 0:
                quadrics.accumulate(rows, cell, plane)
                store(rows, cell, plus(load(rows, cell), point))
                rows[cell, cells.COUNT] += 1.0


@kernel
def _minimise(rows: np.ndarray, size: float) -> None:
    """Turns each cell's sum of corners into its vertex."""
    for cell in range(len(rows)):
        mean = scaled(load(rows, cell), 1.0 / rows[cell, cells.COUNT])
        store(rows, cell, cells.cluster_vertex(quadrics.read(rows, cell), mean, size))
