"""Vertex clustering: Rossignac and Borrel's grid, Low and Tan's floating cells, Lindstrom's placement."""

from collections.abc import Callable

import numpy as np

from ...geometry.triangles import area_normals, present, triangle_points, vertices_of
from ...jobs import Job, Step
from ...kernels.decorators import kernel
from ...kernels.simd import add_to_row
from ...kernels.vectors import area_normal, dot, load, load_single, minus, plus, scaled, store
from ..geometry import cells, quadrics
from ..mesh.adjacency import edge_keys, edges_of, looked_up
from ..mesh.duplicates import distinct_triangles
from ..mesh.hashing import hashed
from ..model import LOCKS_STAY, NO_EDGES, ON_MIRROR, Mesh, Reduction, corners_of, renumbering
from ..options import Goal
from ..pipeline import Algorithm
from ..search import Search

_MOST_TRIALS = 14
_AREA_SAMPLES = 1024
_THINNEST = 1e-6  # Height over length.


def reduce(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    target, options, importance = goal.triangles, goal.options, np.empty(0)
    if options.cells == "FLOATING" or options.placement == "VERTEX":
        importance = cells.vertex_importance(mesh)
    divide = cells.floating(mesh, importance) if options.cells == "FLOATING" else cells.grid(mesh)
    size, labels, kept = yield from _find_cells(mesh, target, divide)
    yield Step(0.8, "Placing vertices")
    clusters, members = cells.numbered(labels)
    if len(importance):
        order = np.argsort(importance, kind="stable")
        members[clusters[order]] = order  # The most important is written last.
    positions = mesh.positions.take(members, axis=0)
    if options.placement == "QUADRIC":
        rows = np.zeros((len(members), quadrics.ROW_WIDTH), np.float32)
        planes = np.zeros((len(clusters), 8), np.float32)
        _sum_planes(mesh.positions, mesh.triangles, planes)
        _place(mesh.positions, planes, mesh.flags, clusters, members, size, rows, positions)
    triangles, used = np.empty((len(kept), 3), np.int32), np.zeros(len(members), np.bool_)
    count = _drop_flat(positions, mesh.triangles, clusters, kept, triangles, used)
    kept, triangles = kept[:count], triangles[:count]
    if not len(kept):
        return _largest_triangle(mesh)
    edges = _collapsed_edges(mesh, clusters, triangles) if options.keep_edges else NO_EDGES
    used[edges.reshape(-1)] = True
    survivors = used.nonzero()[0]
    renumbered = renumbering(survivors, len(members))
    return Reduction(
        positions.take(survivors, axis=0),
        looked_up(renumbered, triangles),
        members.take(survivors),
        kept,
        corners_of(kept),
        looked_up(renumbered, clusters),
        renumbered.take(edges),
        "" if len(kept) <= target else LOCKS_STAY if mesh.has_locks else cells.NO_FACE_LEFT,
    )


def _find_cells(
    mesh: Mesh, target: int, divide: Callable[[float], np.ndarray]
) -> Job[tuple[float, np.ndarray, np.ndarray]]:
    """The cell size that leaves most triangles within the target, the (n,) labels, and those triangles."""
    first = cells.size_for(_estimate_area(mesh.positions, mesh.triangles), target)
    search = Search(max(first, cells.SMALLEST), (1 + cells.CLOSE_ENOUGH) / 2 * target, exponent=1.8)
    best = None
    for trial in range(_MOST_TRIALS):
        yield Step(0.8 * trial / _MOST_TRIALS, "Finding the cell size")
        size = min(max(search.setting, cells.SMALLEST), cells.LARGEST)
        labels = divide(size)
        kept = distinct_triangles(mesh.triangles, labels)
        count = len(kept)
        rank = (count > 0, count <= target, -abs(count - target))
        if best is None or rank > best[0]:
            best = rank, size, labels, kept
        has_converged = best[0][:2] == (True, True) and search.bracket < 1.01
        if cells.CLOSE_ENOUGH * target <= count <= target or has_converged:
            break
        search.record(search.setting, count)
    assert best is not None
    return best[1:]


@kernel
def _estimate_area(positions: np.ndarray, triangles: np.ndarray) -> float:
    total = 0.0
    for sample in range(_AREA_SAMPLES):
        a, b, c = triangle_points(positions, triangles, np.int64(hashed(sample)) % len(triangles))
        normal = area_normal(a, b, c)
        total += 0.5 * np.sqrt(dot(normal, normal))
    return total * len(triangles) / _AREA_SAMPLES


@kernel
def _drop_flat(
    positions: np.ndarray,
    triangles: np.ndarray,
    clusters: np.ndarray,
    kept: np.ndarray,
    merged: np.ndarray,
    used: np.ndarray,
) -> int:
    """Shorten `kept` to the triangles that have an area, and list those by their clusters in `merged`."""
    count = 0
    for triangle in kept:
        a, b, c = vertices_of(triangles, triangle)
        a, b, c = np.uint32(clusters[a]), np.uint32(clusters[b]), np.uint32(clusters[c])
        p, q, r = load(positions, a), load(positions, b), load(positions, c)
        normal, along, across = area_normal(p, q, r), minus(q, p), minus(r, p)
        if dot(normal, normal) > (_THINNEST * (dot(along, along) + dot(across, across))) ** 2 + 1e-28:
            kept[count] = triangle
            store(merged, count, (a, b, c))
            used[a] = used[b] = used[c] = True
            count += 1
    return count


@kernel
def _sum_planes(positions: np.ndarray, triangles: np.ndarray, planes: np.ndarray) -> None:
    """Sum each vertex's quadric about itself into (n, 8) `planes`. Only the six square terms are not 0."""
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        x, y, z = area_normal(load_single(positions, a), load_single(positions, b), load_single(positions, c))
        weight = np.float32(1.0) / (np.sqrt(x * x + y * y + z * z) + np.float32(1e-30))
        row = (x * x, x * y, x * z, y * y, y * z, z * z, np.float32(0.0), np.float32(0.0))
        add_to_row(planes, a, row, weight)
        add_to_row(planes, b, row, weight)
        add_to_row(planes, c, row, weight)


@kernel
def _place(
    positions: np.ndarray,
    planes: np.ndarray,
    flags: np.ndarray,
    clusters: np.ndarray,
    members: np.ndarray,
    size: float,
    rows: np.ndarray,
    placed: np.ndarray,
) -> None:
    """Put each cluster's vertex where the planes of its faces come closest to meeting.

    A row is summed about the cluster's first member, which `placed` starts as.
    """
    for vertex in range(len(positions)):
        cluster, q = np.uint32(clusters[vertex]), planes[vertex]
        offset = minus(load_single(positions, vertex), load_single(placed, cluster))
        square = (q[0], q[1], q[2], q[3], q[4], q[5])
        x, y, z = quadrics.times(square, offset)
        add_to_row(rows, cluster, (*offset, *square, -x, -y, -z, 0.0, 1.0, 0.0, 0.0), 1.0)
    for index in range(len(rows)):
        if rows[index, cells.COUNT] > 1.0:
            mean = scaled(load(rows, index), 1.0 / rows[index, cells.COUNT])
            offset = cells.cluster_vertex(quadrics.read(rows, index), mean, size)
            store(placed, index, plus(load(placed, index), offset))
            if flags[members[index]] & ON_MIRROR:
                placed[index, 0] = 0.0


def _collapsed_edges(mesh: Mesh, clusters: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """The (e, 2) edges that triangles have collapsed to, and that no remaining triangle has."""
    edges = edges_of(clusters[mesh.triangles[present(mesh.triangles)]])
    keys = np.setdiff1d(edge_keys(edges[edges[:, 0] != edges[:, 1]]), edge_keys(edges_of(triangles)))
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32)


def _largest_triangle(mesh: Mesh) -> Reduction:
    """The largest triangle alone, for when every cell size tried leaves nothing."""
    kept = np.array([np.linalg.norm(area_normals(mesh.positions[mesh.triangles]), axis=1).argmax()], np.int32)
    vertices = mesh.triangles[kept[0]]
    triangles, merged_into = np.array([[0, 1, 2]], np.int32), renumbering(vertices, len(mesh.positions))
    return Reduction(mesh.positions[vertices], triangles, vertices, kept, corners_of(kept), merged_into)


ALGORITHM = Algorithm(to_count=reduce)
