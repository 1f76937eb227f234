"""A mesh from which vertices are taken out one at a time, with the lines that it has to keep."""

from typing import Any, NamedTuple

import numpy as np

from ...geometry.triangles import area_normals, present
from ...kernels.decorators import inlined, kernel, outlined, widened
from ...kernels.vectors import Vector, area_normal, load
from ..mesh.adjacency import edge_keys, edges_of, other_corners
from ..mesh.manifolds import connectivity_of
from ..model import ON_MIRROR, Mesh, Reduction, corners_of

# An edge's mark.
CREASE = 1  # It stays a line for as long as the tolerance can see it.
SEAM = 2  # No face may ever cross it.

GONE = -1  # The vertex of a corner whose triangle has gone.
UNKNOWN = -1.0  # The cost of a vertex whose faces have changed since it was last tried.
_MOST_CAUTION = 20.0


class Corners(NamedTuple):
    """Three rows a triangle. A mark and a drift are those of the edge that leaves the corner."""

    vertices: np.ndarray  # int32
    sources: np.ndarray  # int32: the source's corner at the same vertex, on the same side of every seam
    marks: np.ndarray  # uint8
    drifts: np.ndarray  # float64: a bound on how far a border or marked edge is from the source's line


class Editable(NamedTuple):
    points: np.ndarray  # (n, 3) float32
    flags: np.ndarray  # (n,) uint8
    corners: Corners
    heads: np.ndarray  # (n,) int32: the first of a vertex's corners, or -1
    nexts: np.ndarray  # (3m,) int32: the next corner at the same vertex, or -1
    costs: np.ndarray  # (n,) float64: the least threshold at which a vertex might go
    errors: np.ndarray  # (n,) float64: the greatest cost that was paid beside it
    cautions: np.ndarray  # (n,) float64: what protection multiplies its cost by
    claims: np.ndarray  # (n,) bool: a change beside it was planned in this pass
    parents: np.ndarray  # (n,) int32: the neighbour that stands for it, once it has gone


def new_editable(mesh: Mesh, feature_angle: float = np.pi) -> Editable:
    """Faces that meet at more than `feature_angle` get a crease between them, as do the guides' creases."""
    kept = np.flatnonzero(present(mesh.triangles)).astype(np.int32)
    triangles, count = mesh.triangles[kept], len(mesh.positions)
    sources = corners_of(kept).reshape(-1)
    protection = np.zeros(count) if mesh.guides.protection is None else mesh.guides.protection
    editable = Editable(
        points=mesh.positions.copy(),
        flags=mesh.flags,
        corners=Corners(
            triangles.flatten(), sources, _marks(mesh, kept, feature_angle), np.zeros(len(sources))
        ),
        heads=np.full(count, -1, np.int32),
        nexts=np.empty(len(sources), np.int32),
        costs=np.full(count, UNKNOWN),
        errors=np.zeros(count),
        cautions=_MOST_CAUTION ** protection.astype(np.float64),
        claims=np.zeros(count, np.bool_),
        parents=np.arange(count, dtype=np.int32),
    )
    _link_all(editable.corners.vertices, editable.heads, editable.nexts)
    editable.costs[editable.heads < 0] = np.inf
    return editable


def _marks(mesh: Mesh, kept: np.ndarray, feature_angle: float) -> np.ndarray:
    triangles = mesh.triangles[kept]
    twins = connectivity_of(triangles, len(mesh.positions)).twins
    marks = np.zeros(triangles.size, np.uint8)
    if feature_angle < np.pi:
        normals = area_normals(mesh.positions[triangles].astype(np.float64)).repeat(3, axis=0)
        sines = np.linalg.norm(np.cross(normals, normals[twins]), axis=1)
        marks[np.arctan2(sines, np.einsum("ci,ci->c", normals, normals[twins])) > feature_angle] = CREASE
    if mesh.guides.creases is not None:
        marks[np.isin(edge_keys(edges_of(triangles)), edge_keys(mesh.guides.creases))] = CREASE
    if mesh.guides.wedges is not None:
        ends = edges_of(mesh.guides.wedges[kept])
        marks[(ends != ends[twins, ::-1]).any(axis=1)] = SEAM
    marks[twins < 0] = 0
    return marks


@kernel
def _link_all(vertices: np.ndarray, heads: np.ndarray, nexts: np.ndarray) -> None:
    for corner in range(len(vertices)):
        nexts[corner], heads[vertices[corner]] = heads[vertices[corner]], corner


@inlined
def following(corner: Any) -> int:
    return widened(other_corners(corner)[0])


@inlined
def preceding(corner: Any) -> int:
    return widened(other_corners(corner)[1])


@inlined
def points_of(points: np.ndarray, vertices: np.ndarray, triangle: Any) -> tuple[Vector, Vector, Vector]:
    first = 3 * triangle
    return load(points, vertices[first]), load(points, vertices[first + 1]), load(points, vertices[first + 2])


@inlined
def normal_at(points: np.ndarray, vertices: np.ndarray, corner: Any) -> Vector:
    """As long as twice the area of the corner's triangle."""
    a, b, c = points_of(points, vertices, corner // 3)
    return area_normal(a, b, c)


@outlined
def faces_on_edge(vertices: np.ndarray, nexts: np.ndarray, head: int, other: int) -> int:
    """How many triangles join the vertex whose first corner is `head` to `other`."""
    count, corner = 0, widened(head)
    while corner >= 0:
        count += (vertices[following(corner)] == other) + (vertices[preceding(corner)] == other)
        corner = widened(nexts[corner])
    return count


@inlined
def can_join(mesh: Editable, a: Any, b: Any) -> bool:
    """Whether a new inner edge keeps the surface manifold, mirrored or not."""
    if mesh.flags[a] & mesh.flags[b] & ON_MIRROR:
        return False
    return faces_on_edge(mesh.corners.vertices, mesh.nexts, mesh.heads[a], b) == 0


def read_out(editable: Editable) -> Reduction:
    triangles = editable.corners.vertices.reshape(-1, 3)
    is_alive = triangles[:, 0] != GONE
    used = np.flatnonzero(editable.heads >= 0).astype(np.int32)
    renumbered = np.full(len(editable.points), -1, np.int32)
    renumbered[used] = np.arange(len(used))
    parents = editable.parents
    while ((grandparents := parents[parents]) != parents).any():
        parents = grandparents
    sources = editable.corners.sources.reshape(-1, 3)[is_alive]
    return Reduction(
        editable.points[used],
        renumbered[triangles[is_alive]],
        used,
        sources[:, 0] // 3,
        sources,
        renumbered[parents],
    )
