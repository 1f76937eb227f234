"""What edge collapse keeps beside the editable mesh: quadrics, costs and scratch."""

from typing import NamedTuple

import numpy as np

from ...kernels.decorators import inlined, kernel
from ...kernels.vectors import Vector, dot, plus
from ..geometry import quadrics
from ..mesh import editable
from ..mesh.editable import TRIANGLE_SLOTS, VERTEX_SLOTS, EditableMesh, editable_mesh
from ..model import Index, Mesh

BATCH = 32  # Edges that are costed, or scanned, at once.
FACING = 13  # The column at which a vertex's row holds the sum of its source faces' area normals.
QUEUE_SIZE = 8 * BATCH  # Edges that may wait to be costed.
LANE_ROWS = 34  # Of the scratch in which a batch is costed.
ON_FRONTIER = 64  # A flag: the vertex has faces in more than one of the patches that threads work on.

# The entries of `CollapseState.counts`.
LIVE_TRIANGLES, LAST_MARK, SWEEP = range(3)


class CollapseState(NamedTuple):
    mesh: EditableMesh  # Its (n, 16) vertices hold a position, a quadric and a facing.
    areas: np.ndarray  # (n,) float32: how much of the source's surface each vertex stands for
    marks: np.ndarray  # (n, 2) uint32: scratch, and the sweep that last changed the vertex
    costs: np.ndarray  # (3m,) float32, of the edge that leaves each corner; infinite for its twin
    wedge_areas: np.ndarray  # (w,) float32
    wedge_fits: np.ndarray  # (w, k, 4) float32: each channel's mean gradient, and its value at the origin
    counts: np.ndarray  # (3,) int64
    queue: np.ndarray  # uint32: scratch, for corners to be costed
    lanes: np.ndarray  # float32: scratch, for the SIMD lanes of one batch of them
    by_distance: bool  # Costs lean from the total error to the largest, which spares small features.


@inlined
def facing_of(vertices: np.ndarray, vertex: Index) -> Vector:
    """The summed area normals of the source's faces that a vertex stands for."""
    row = vertices[np.uint32(vertex)]
    return np.float64(row[FACING]), np.float64(row[FACING + 1]), np.float64(row[FACING + 2])


@inlined
def set_facing(vertices: np.ndarray, vertex: Index, facing: Vector) -> None:
    row = vertices[np.uint32(vertex)]
    row[FACING], row[FACING + 1], row[FACING + 2] = facing


@kernel
def faces_one_way(work: CollapseState) -> bool:
    """Whether the mesh is a sheet such as a terrain, and not a solid."""
    facing, area = (0.0, 0.0, 0.0), 0.0
    for vertex in range(work.mesh.sizes[VERTEX_SLOTS]):
        facing, area = plus(facing, facing_of(work.mesh.vertices, vertex)), area + work.areas[vertex]
    return dot(facing, facing) > (0.5 * area) ** 2


def new_collapse_state(source: Mesh, by_distance: bool = False) -> CollapseState:
    """An editable copy of a mesh, with quadrics of zero and no edge costed."""
    mesh, wedges, channels = editable_mesh(source, quadrics.ROW_WIDTH), *source.guides[:2]
    wedge_count = 0 if wedges is None else int(wedges.max()) + 1
    return CollapseState(
        mesh,
        areas=np.zeros(len(mesh.vertices), np.float32),
        marks=np.zeros((len(mesh.vertices), 2), np.uint32),
        costs=np.full(len(mesh.corners) + BATCH, np.inf, np.float32),
        wedge_areas=np.zeros(wedge_count, np.float32),
        wedge_fits=np.zeros((wedge_count, 0 if channels is None else channels.shape[1], 4), np.float32),
        counts=np.array([mesh.sizes[TRIANGLE_SLOTS], 0, 0], np.int64),
        queue=np.zeros(QUEUE_SIZE + 2 * BATCH, np.uint32),
        lanes=np.ones(LANE_ROWS * BATCH, np.float32),
        by_distance=by_distance,
    )


def compact(work: CollapseState) -> None:
    """Close the gaps that collapses have left. This renumbers vertices and corners."""
    editable.compact(work.mesh, work.costs, work.areas)
    work.costs[3 * work.mesh.sizes[TRIANGLE_SLOTS] :][:BATCH] = np.inf  # A scan reads whole batches.
