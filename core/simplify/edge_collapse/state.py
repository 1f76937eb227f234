"""The mesh that edge collapses edit in place, and how it is set up, compacted and read out."""

from typing import Any, NamedTuple

import numpy as np

from ...geometry.triangles import is_present, vertices_of
from ...kernels.decorators import inlined, kernel
from ...kernels.vectors import Vector, dot, load, plus, store
from ..geometry import quadrics
from ..mesh.adjacency import first_corners
from ..mesh.components import find_root
from ..model import Mesh, Reduction, corners_of

BATCH = 32  # Edges that are costed, or scanned, at once.
DEAD = 0xFFFFFFFF  # The vertex of a corner whose triangle has gone.
FACING = 13  # The column at which a vertex's row holds the sum of its source faces' area normals.
QUEUE_SIZE = 8 * BATCH  # Edges that may wait to be costed.
LANE_ROWS = 34  # Of the scratch in which a batch is costed.
ON_FRONTIER = 64  # A flag: the vertex has faces in more than one of the patches that threads work on.

# The entries of `WorkMesh.counts`.
LIVE_TRIANGLES, TRIANGLE_SLOTS, VERTEX_SLOTS, RING_END, LAST_MARK, SWEEP = range(6)


class WorkMesh(NamedTuple):
    vertices: np.ndarray  # (n, 16) float32: position, quadric, facing
    areas: np.ndarray  # (n,) float32: how much of the source's surface each vertex stands for
    flags: np.ndarray  # (n,) uint8
    spans: np.ndarray  # (n, 2) uint32: where each vertex's corners start and end in `rings`
    rings: np.ndarray  # uint32 corners, some dead. A merged vertex's ring is written at the end.
    marks: np.ndarray  # (n, 2) uint32: scratch, and the sweep that last changed the vertex
    corners: np.ndarray  # (3m,) uint32 vertices
    costs: np.ndarray  # (3m,) float32, of the edge that leaves each corner; infinite for its twin
    wedges: np.ndarray  # (3m,) int32, or empty
    wedge_areas: np.ndarray  # (w,) float32
    wedge_fits: np.ndarray  # (w, k, 4) float32: each channel's mean gradient, and its value at the origin
    vertex_sources: np.ndarray  # (n,) int32
    triangle_sources: np.ndarray  # (m,) int32
    parents: np.ndarray  # (n,) int32: the source vertex into which each source vertex went
    counts: np.ndarray  # int64
    queue: np.ndarray  # uint32: scratch, for corners to be costed
    lanes: np.ndarray  # float32: scratch, for one batch of them
    by_distance: bool  # Costs lean from the total error to the largest, which spares small features.


@inlined
def facing_of(vertices: np.ndarray, vertex: Any) -> Vector:
    row = vertices[np.uint32(vertex)]
    return np.float64(row[FACING]), np.float64(row[FACING + 1]), np.float64(row[FACING + 2])


@inlined
def set_facing(vertices: np.ndarray, vertex: Any, facing: Vector) -> None:
    row = vertices[np.uint32(vertex)]
    row[FACING], row[FACING + 1], row[FACING + 2] = facing


@kernel
def faces_one_way(work: WorkMesh) -> bool:
    """Whether the mesh is a sheet such as a terrain, and not a solid."""
    facing, area = (0.0, 0.0, 0.0), 0.0
    for vertex in range(work.counts[VERTEX_SLOTS]):
        facing, area = plus(facing, facing_of(work.vertices, vertex)), area + work.areas[vertex]
    return dot(facing, facing) > (0.5 * area) ** 2


def new_work_mesh(mesh: Mesh, by_distance: bool) -> WorkMesh:
    """The mesh with its rings, and with quadrics of zero."""
    vertex_count, corner_count = len(mesh.positions), mesh.triangles.size
    wedges, channels = mesh.guides.wedges, mesh.guides.channels
    wedge_count = 0 if wedges is None else int(wedges.max()) + 1
    work = WorkMesh(
        vertices=_aligned_rows(vertex_count),
        areas=np.zeros(vertex_count, np.float32),
        flags=mesh.flags.copy(),
        spans=np.empty((vertex_count, 2), np.uint32),
        rings=np.empty(3 * corner_count + 256, np.uint32),
        marks=np.zeros((vertex_count, 2), np.uint32),
        corners=np.empty(corner_count, np.uint32),
        costs=np.full(corner_count + BATCH, np.inf, np.float32),
        wedges=np.empty(0, np.int32) if wedges is None else wedges.flatten(),
        wedge_areas=np.zeros(wedge_count, np.float32),
        wedge_fits=np.zeros((wedge_count, 0 if channels is None else channels.shape[1], 4), np.float32),
        vertex_sources=np.arange(vertex_count, dtype=np.int32),
        triangle_sources=np.empty(len(mesh.triangles), np.int32),
        parents=np.arange(vertex_count, dtype=np.int32),
        by_distance=by_distance,
        queue=np.zeros(QUEUE_SIZE + 2 * BATCH, np.uint32),
        lanes=np.ones(LANE_ROWS * BATCH, np.float32),
        counts=np.zeros(6, np.int64),
    )
    _copy_in(work, mesh.positions, mesh.triangles)
    _build_rings(work)
    return work


def _aligned_rows(count: int) -> np.ndarray:
    width = quadrics.ROW_WIDTH
    padded = np.zeros((count + 1) * width, np.float32)
    start = -padded.__array_interface__["data"][0] % (4 * width) // 4
    return padded[start : start + count * width].reshape(count, width)


@kernel
def _copy_in(work: WorkMesh, positions: np.ndarray, triangles: np.ndarray) -> None:
    for vertex in range(len(positions)):
        store(work.vertices, vertex, load(positions, vertex))
    count = 0
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        if is_present(a, b, c):
            work.corners[3 * count], work.corners[3 * count + 1], work.corners[3 * count + 2] = a, b, c
            if len(work.wedges):
                for side in range(3):
                    work.wedges[3 * count + side] = work.wedges[3 * triangle + side]
            work.triangle_sources[count] = triangle
            count += 1
    work.counts[LIVE_TRIANGLES] = work.counts[TRIANGLE_SLOTS] = count
    work.counts[VERTEX_SLOTS] = len(positions)


@kernel
def _build_rings(work: WorkMesh) -> None:
    corners, spans = work.corners, work.spans
    for vertex in range(work.counts[VERTEX_SLOTS]):
        spans[vertex, 1] = 0
    for corner in range(3 * work.counts[TRIANGLE_SLOTS]):
        spans[corners[corner], 1] += 1
    end = 0
    for vertex in range(work.counts[VERTEX_SLOTS]):
        size = spans[vertex, 1]
        spans[vertex, 0] = spans[vertex, 1] = end
        end += size
    for corner in range(3 * work.counts[TRIANGLE_SLOTS]):
        owner = corners[corner]
        work.rings[spans[owner, 1]] = corner
        spans[owner, 1] += 1
    work.counts[RING_END] = end


def compact(work: WorkMesh) -> None:
    """Close the gaps that collapses have left. This renumbers vertices and corners."""
    _drop_dead(work)
    _build_rings(work)


@kernel
def _drop_dead(work: WorkMesh) -> None:
    corners, renumbered = work.corners, work.spans
    for vertex in range(work.counts[VERTEX_SLOTS]):
        renumbered[vertex, 0] = 0
    count = 0
    for triangle in range(work.counts[TRIANGLE_SLOTS]):
        is_alive = corners[3 * triangle] != DEAD
        for side in range(3):  # Copying the dead too, to be overwritten, is faster than a branch.
            old, new = np.uint32(3 * triangle + side), np.uint32(3 * count + side)
            corners[new], work.costs[new] = corners[old], work.costs[old]
            if len(work.wedges):
                work.wedges[new] = work.wedges[old]
        work.triangle_sources[count] = work.triangle_sources[triangle]
        count += is_alive
    for corner in range(3 * count):
        renumbered[corners[corner], 0] = 1
    kept = 0
    for vertex in range(work.counts[VERTEX_SLOTS]):
        is_used, slot = renumbered[vertex, 0], np.uint32(kept)
        renumbered[vertex, 0] = slot
        for column in range(quadrics.ROW_WIDTH):
            work.vertices[slot, column] = work.vertices[vertex, column]
        work.areas[slot], work.flags[slot] = work.areas[vertex], work.flags[vertex]
        work.vertex_sources[slot] = work.vertex_sources[vertex]
        kept += is_used
    for corner in range(3 * count):
        corners[corner] = renumbered[corners[corner], 0]
    for corner in range(3 * count, 3 * count + BATCH):
        work.costs[corner] = np.inf
    work.counts[TRIANGLE_SLOTS], work.counts[VERTEX_SLOTS] = count, kept


def triangles_of(work: WorkMesh) -> np.ndarray:
    """A view of a compact mesh's triangles."""
    return work.corners[: 3 * work.counts[TRIANGLE_SLOTS]].view(np.int32).reshape(-1, 3)


def read_out(work: WorkMesh, mesh: Mesh) -> Reduction:
    """What is left. `work` is spent afterwards: its rows line up with the result's vertices."""
    _drop_dead(work)
    triangle_count, vertex_count = work.counts[TRIANGLE_SLOTS], work.counts[VERTEX_SLOTS]
    triangle_sources = work.triangle_sources[:triangle_count].copy()
    if mesh.guides.wedges is None:
        corner_sources = corners_of(triangle_sources)
    else:
        corner_sources = first_corners(mesh.guides.wedges)[work.wedges[: 3 * triangle_count]].reshape(-1, 3)
    vertex_sources = work.vertex_sources[:vertex_count].copy()
    merged_into = np.full(len(mesh.positions), -1, np.int32)
    merged_into[vertex_sources] = np.arange(vertex_count, dtype=np.int32)
    _follow_parents(work.parents, merged_into)
    return Reduction(
        work.vertices[:vertex_count, :3].copy(),
        triangles_of(work).copy(),
        vertex_sources,
        triangle_sources,
        corner_sources,
        merged_into,
    )


@kernel
def _follow_parents(parents: np.ndarray, merged_into: np.ndarray) -> None:
    for vertex in range(len(parents)):
        merged_into[vertex] = merged_into[find_root(parents, vertex)]
