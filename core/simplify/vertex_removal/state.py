"""What vertex removal keeps beside the editable mesh: costs, and the feature lines that have to stay."""

from typing import NamedTuple

import numpy as np

from ...geometry.triangles import area_normals
from ...kernels.decorators import inlined, widened
from ..mesh.adjacency import edge_keys, edges_of, other_corners
from ..mesh.editable import TRIANGLE_SLOTS, EditableMesh, editable_mesh, faces_with, is_used
from ..mesh.manifolds import connectivity_of
from ..model import ON_MIRROR, Index, Mesh, corners_of

# An edge's mark.
CREASE = 1  # It stays a line for as long as the tolerance can see it.
SEAM = 2  # No face may ever cross it.

UNKNOWN = -1.0  # The cost of a vertex whose faces have changed since it was last tried.
_MOST_CAUTION = 20.0


class Corners(NamedTuple):
    """Arrays with a value for each corner. A mark and a drift are those of the edge that leaves it."""

    vertices: np.ndarray  # uint32
    sources: np.ndarray  # int32: the source's corner at the same vertex, on the same side of every seam
    marks: np.ndarray  # uint8
    drifts: np.ndarray  # float64: a bound on how far a border or marked edge is from the source's line


class RemovalState(NamedTuple):
    mesh: EditableMesh  # Its wedges are `Corners.sources`.
    marks: np.ndarray  # These two are as in `Corners`.
    drifts: np.ndarray
    costs: np.ndarray  # (n,) float64: the least threshold at which a vertex might go
    errors: np.ndarray  # (n,) float64: the greatest cost that was paid beside it
    cautions: np.ndarray  # (n,) float64: what protection multiplies its cost by
    claims: np.ndarray  # (n,) bool: a change beside it was planned in this pass


def new_removal_state(source: Mesh, feature_angle: float = np.pi) -> RemovalState:
    """Faces that meet at more than `feature_angle` radians get a crease, as do the guides' creases."""
    mesh, count, protection = editable_mesh(source), len(source.positions), source.guides.protection
    kept = mesh.triangle_sources[: mesh.sizes[TRIANGLE_SLOTS]]
    return RemovalState(
        mesh._replace(wedges=corners_of(kept).reshape(-1)),
        marks=_marks(source, kept, feature_angle),
        drifts=np.zeros(3 * len(kept)),
        costs=np.where(is_used(mesh), UNKNOWN, np.inf),
        errors=np.zeros(count),
        cautions=np.ones(count) if protection is None else _MOST_CAUTION ** protection.astype(np.float64),
        claims=np.zeros(count, np.bool_),
    )


def _marks(mesh: Mesh, kept: np.ndarray, feature_angle: float) -> np.ndarray:
    """The (3t,) uint8 mark, CREASE, SEAM or 0, of each edge of the `kept` triangles."""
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


@inlined
def following(corner: Index) -> int:
    return widened(other_corners(corner)[0])


@inlined
def preceding(corner: Index) -> int:
    return widened(other_corners(corner)[1])


@inlined
def can_join(mesh: EditableMesh, a: Index, b: Index) -> bool:
    """The link condition for a new inner edge: the mesh has no such edge yet, nor would its mirror image."""
    return not mesh.flags[a] & mesh.flags[b] & ON_MIRROR and faces_with(mesh, a, b, b) == 0
