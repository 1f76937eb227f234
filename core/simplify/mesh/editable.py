"""The editable mesh, on which edge collapse, vertex removal and the progressive mesh all work in place.

It is a corner table with vertex-to-corner adjacency: a vertex's one-ring is a run of slots in `rings`. An
algorithm edits it in one of two ways. `set_vertex` changes one corner, and keeps every ring exact.
`remove_triangle` and `merge_vertices` are faster, but leave dead corners in the rings until `compact`.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.triangles import is_present, vertices_of
from ...kernels.decorators import inlined, kernel, outlined
from ...kernels.simd import aligned
from ...kernels.vectors import Vector, area_normal, load, store
from ..model import Index, Mesh, Reduction, corners_of, renumbering
from .adjacency import other_corners
from .components import find_root
from .wedges import first_corners

DEAD = 0xFFFFFFFF  # The vertex of a corner whose triangle has gone, and the corner in a free slot.

# The entries of `EditableMesh.sizes`: how much of its arrays is in use, the dead included.
TRIANGLE_SLOTS, VERTEX_SLOTS, RING_END = range(3)

_NO_VALUES = np.empty(0, np.float32)


class EditableMesh(NamedTuple):
    vertices: np.ndarray  # (n, width) float32: the position, and then the algorithm's own columns
    flags: np.ndarray  # (n,) uint8
    corners: np.ndarray  # (3m,) uint32: the vertex at each corner
    wedges: np.ndarray  # (3m,) int32: the wedge at each corner; empty if the source has none
    spans: np.ndarray  # (n, 2) uint32: where each vertex's slots start and end in `rings`
    rings: np.ndarray  # uint32 corners, oldest first. A ring that grows is written anew at `RING_END`.
    vertex_sources: np.ndarray  # (n,) int32: each vertex's number in the source
    triangle_sources: np.ndarray  # (m,) int32: each triangle's number in the source
    parents: np.ndarray  # (n,) int32: a union-find forest of the source's vertices that have merged
    sizes: np.ndarray  # (3,) int64


def editable_mesh(source: Mesh, width: int = 3) -> EditableMesh:
    """A copy of a mesh without its absent triangles. Vertices keep their numbers, and extra columns are 0."""
    vertex_count, corner_count, wedges = len(source.positions), source.triangles.size, source.guides.wedges
    mesh = EditableMesh(
        vertices=aligned((vertex_count, width)),
        flags=source.flags.copy(),
        corners=np.empty(corner_count, np.uint32),
        wedges=np.empty(0, np.int32) if wedges is None else wedges.flatten(),
        spans=np.empty((vertex_count, 2), np.uint32),
        rings=np.empty(3 * corner_count + 256, np.uint32),
        vertex_sources=np.arange(vertex_count, dtype=np.int32),
        triangle_sources=np.empty(len(source.triangles), np.int32),
        parents=np.arange(vertex_count, dtype=np.int32),
        sizes=np.zeros(3, np.int64),
    )
    mesh.vertices.fill(0)
    _copy_in(mesh, source.positions, source.triangles)
    _build_rings(mesh)
    return mesh


@kernel
def _copy_in(mesh: EditableMesh, positions: np.ndarray, triangles: np.ndarray) -> None:
    for vertex in range(len(positions)):
        store(mesh.vertices, vertex, load(positions, vertex))
    count = 0
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        if is_present(a, b, c):
            mesh.corners[3 * count], mesh.corners[3 * count + 1], mesh.corners[3 * count + 2] = a, b, c
            if len(mesh.wedges):
                for side in range(3):
                    mesh.wedges[3 * count + side] = mesh.wedges[3 * triangle + side]
            mesh.triangle_sources[count] = triangle
            count += 1
    mesh.sizes[TRIANGLE_SLOTS], mesh.sizes[VERTEX_SLOTS] = count, len(positions)


@kernel
def _build_rings(mesh: EditableMesh) -> None:
    corners, spans = mesh.corners, mesh.spans
    for vertex in range(mesh.sizes[VERTEX_SLOTS]):
        spans[vertex, 1] = 0
    for corner in range(3 * mesh.sizes[TRIANGLE_SLOTS]):
        spans[corners[corner], 1] += 1
    end = 0
    for vertex in range(mesh.sizes[VERTEX_SLOTS]):
        size = spans[vertex, 1]
        spans[vertex, 0] = spans[vertex, 1] = end
        end += size
    for corner in range(3 * mesh.sizes[TRIANGLE_SLOTS]):
        owner = corners[corner]
        mesh.rings[spans[owner, 1]] = corner
        spans[owner, 1] += 1
    mesh.sizes[RING_END] = end


def triangles_of(mesh: EditableMesh) -> np.ndarray:
    """A (t, 3) int32 view of the triangles, in which a dead one's vertices are -1."""
    return mesh.corners[: 3 * mesh.sizes[TRIANGLE_SLOTS]].view(np.int32).reshape(-1, 3)


def is_used(mesh: EditableMesh, vertices: np.ndarray | slice = np.s_[:]) -> np.ndarray:
    """Whether each of these vertices has a corner in its ring."""
    return mesh.spans[vertices, 1] > mesh.spans[vertices, 0]


@inlined
def slots_of(mesh: EditableMesh, vertex: Index) -> range:
    """Where in `mesh.rings` a vertex's corners are."""
    return range(mesh.spans[vertex, 0], mesh.spans[vertex, 1])


@inlined
def newest_slots_first(mesh: EditableMesh, vertex: Index) -> range:
    """`slots_of` backwards, so that a search meets the latest edits first."""
    return range(np.int64(mesh.spans[vertex, 1]) - 1, np.int64(mesh.spans[vertex, 0]) - 1, -1)


@inlined
def corner_in(mesh: EditableMesh, slot: Index) -> Index:
    return mesh.rings[np.uint32(slot)]


@inlined
def valence(mesh: EditableMesh, vertex: Index) -> Index:
    """How many corners a vertex's ring lists."""
    return np.int64(mesh.spans[vertex, 1]) - mesh.spans[vertex, 0]


@inlined
def neighbours_at(mesh: EditableMesh, corner: Index) -> tuple[Index, Index]:
    """The vertices at the next and the previous corner of the same triangle."""
    following, preceding = other_corners(corner)
    return mesh.corners[following], mesh.corners[preceding]


@inlined
def faces_with(mesh: EditableMesh, vertex: Index, second: Index, third: Index) -> int:
    """How many faces have all three vertices. Give one twice for the faces on an edge."""
    count = 0
    for slot in slots_of(mesh, vertex):
        b, c = neighbours_at(mesh, corner_in(mesh, slot))
        count += ((b == second) | (c == second)) & ((b == third) | (c == third))
    return count


@inlined
def face_of(corners: np.ndarray, triangle: Index) -> tuple[Index, Index, Index]:
    """The vertices of one triangle of a (3m,) array of corners."""
    return corners[3 * triangle], corners[3 * triangle + 1], corners[3 * triangle + 2]


@inlined
def points_of(vertices: np.ndarray, corners: np.ndarray, triangle: Index) -> tuple[Vector, Vector, Vector]:
    a, b, c = face_of(corners, triangle)
    return load(vertices, a), load(vertices, b), load(vertices, c)


@inlined
def normal_at(mesh: EditableMesh, corner: Index) -> Vector:
    """The normal of a corner's triangle, as long as twice its area."""
    a, b, c = points_of(mesh.vertices, mesh.corners, corner // 3)
    return area_normal(a, b, c)


@inlined
def remove_triangle(mesh: EditableMesh, corner: Index) -> None:
    """Kill a corner's triangle. Its corners stay in their rings."""
    following, preceding = other_corners(corner)
    mesh.corners[corner] = mesh.corners[following] = mesh.corners[preceding] = DEAD


@inlined
def merge_vertices(mesh: EditableMesh, kept: Index, gone: Index, first: int, last: int) -> None:
    """Give `kept` the ring that the caller wrote at `rings[first:last]`, and leave `gone` with none."""
    mesh.parents[np.uint32(mesh.vertex_sources[gone])] = mesh.vertex_sources[kept]
    mesh.spans[kept, 0], mesh.spans[kept, 1] = first, last
    mesh.spans[gone, 1] = mesh.spans[gone, 0]


@inlined
def set_vertex(mesh: EditableMesh, corner: Index, vertex: Index) -> None:
    """Move a live corner to the end of a vertex's ring, or to none with DEAD. Rings keep their order."""
    rings, spans, owner = mesh.rings, mesh.spans, mesh.corners[corner]
    later = np.uint32(DEAD)
    for slot in newest_slots_first(mesh, owner):
        rings[np.uint32(slot)], later = later, corner_in(mesh, slot)
        if later == corner:
            break
    spans[owner, 1] -= 1
    mesh.corners[corner] = vertex
    if vertex != DEAD:
        if spans[vertex, 1] >= mesh.sizes[RING_END] or rings[spans[vertex, 1]] != DEAD:
            _move_ring(mesh, np.uint32(vertex))
        rings[spans[vertex, 1]] = corner
        spans[vertex, 1] += 1


@outlined
def _move_ring(mesh: EditableMesh, vertex: Index) -> None:
    """Write a ring anew at the end, with free slots after it."""
    rings, spans, size = mesh.rings, mesh.spans, valence(mesh, vertex)
    room = size + size // 2 + 2
    if mesh.sizes[RING_END] + room > len(rings):
        _drop_free_slots(mesh)
    first, end = np.int64(spans[vertex, 0]), mesh.sizes[RING_END]
    for index in range(room):
        rings[end + index] = DEAD
    for index in range(size):
        rings[end + index], rings[first + index] = rings[first + index], DEAD
    spans[vertex, 0], spans[vertex, 1], mesh.sizes[RING_END] = end, end + size, end + room


@inlined
def _drop_free_slots(mesh: EditableMesh) -> None:
    end, previous = 0, np.uint32(DEAD)
    for slot in range(mesh.sizes[RING_END]):
        corner = mesh.rings[slot]
        if corner != DEAD:
            owner = mesh.corners[corner]
            if owner != previous:
                mesh.spans[owner, 0] = end
            mesh.rings[end], mesh.spans[owner, 1] = corner, end + 1
            end, previous = end + 1, owner
    mesh.sizes[RING_END] = end


def compact(mesh: EditableMesh, at_corners: np.ndarray, at_vertices: np.ndarray) -> None:
    """Drop dead triangles and unused vertices, and renumber the rest in order.

    The caller's float32 values for each corner and each vertex move with them. Either array may be empty.
    """
    _drop_dead(mesh, at_corners, at_vertices)
    _build_rings(mesh)


@kernel
def _drop_dead(mesh: EditableMesh, at_corners: np.ndarray, at_vertices: np.ndarray) -> None:
    corners, renumbered = mesh.corners, mesh.spans
    for vertex in range(mesh.sizes[VERTEX_SLOTS]):
        renumbered[vertex, 0] = 0
    count = 0
    for triangle in range(mesh.sizes[TRIANGLE_SLOTS]):
        is_alive = corners[3 * triangle] != DEAD
        for side in range(3):  # Copying the dead too, to be overwritten, is faster than a branch.
            old, new = np.uint32(3 * triangle + side), np.uint32(3 * count + side)
            corners[new] = corners[old]
            if len(at_corners):
                at_corners[new] = at_corners[old]
            if len(mesh.wedges):
                mesh.wedges[new] = mesh.wedges[old]
        mesh.triangle_sources[count] = mesh.triangle_sources[triangle]
        count += is_alive
    for corner in range(3 * count):
        renumbered[corners[corner], 0] = 1
    kept = 0
    for vertex in range(mesh.sizes[VERTEX_SLOTS]):
        stays, slot = renumbered[vertex, 0], np.uint32(kept)
        renumbered[vertex, 0] = slot
        for column in range(mesh.vertices.shape[1]):
            mesh.vertices[slot, column] = mesh.vertices[vertex, column]
        if len(at_vertices):
            at_vertices[slot] = at_vertices[vertex]
        mesh.flags[slot], mesh.vertex_sources[slot] = mesh.flags[vertex], mesh.vertex_sources[vertex]
        kept += stays
    for corner in range(3 * count):
        corners[corner] = renumbered[corners[corner], 0]
    mesh.sizes[TRIANGLE_SLOTS], mesh.sizes[VERTEX_SLOTS] = count, kept


def read_out(mesh: EditableMesh, source_wedges: np.ndarray | None) -> Reduction:
    """What is left. Afterwards the mesh has no rings, and its rows line up with the result's vertices.

    `source_wedges` are the source's (m, 3) wedges, or None if the mesh's are the source's corners or empty.
    """
    _drop_dead(mesh, _NO_VALUES, _NO_VALUES)
    triangles, vertex_count = triangles_of(mesh).copy(), mesh.sizes[VERTEX_SLOTS]
    faces = mesh.triangle_sources[: len(triangles)].copy()
    positions, vertices = mesh.vertices[:vertex_count, :3].copy(), mesh.vertex_sources[:vertex_count].copy()
    corners = mesh.wedges[: triangles.size].reshape(-1, 3) if len(mesh.wedges) else corners_of(faces)
    if source_wedges is not None:
        corners = first_corners(source_wedges)[corners]
    merged_into = renumbering(vertices, len(mesh.parents))
    _follow_parents(mesh.parents, merged_into)
    return Reduction(positions, triangles, vertices, faces, corners, merged_into)


@kernel
def _follow_parents(parents: np.ndarray, merged_into: np.ndarray) -> None:
    for vertex in range(len(parents)):
        merged_into[vertex] = merged_into[find_root(parents, vertex)]
