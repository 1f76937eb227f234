"""The hole that a vertex leaves: what kind of vertex it is, and which triangles may fill it.

Places around a hole are numbered from 0. Face `i` of the vertex spans places `i` and `i + 1`, so the last
place of a closed hole is the first again.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.triangles import closest_on_edge, closest_on_triangle
from ...kernels.decorators import inlined, outlined, widened
from ...kernels.vectors import Vector, area_normal, cross, dot, load, minus, plus, scaled, unit
from ..mesh import editable
from ..mesh.editable import EditableMesh, corner_in, faces_with, neighbours_at, normal_at
from ..model import LOCKED, ON_MIRROR, Index
from .state import SEAM, RemovalState, following, preceding

MOST_FACES = 128  # A vertex with more waits until some of its neighbours have gone.

# The kinds of vertex. A fixed one is non-manifold, locked, or where seams end or meet.
FIXED, WAITING, SIMPLE, BOUNDARY, INTERIOR_EDGE, CORNER = range(6)

_LEAST_HEIGHT = 5e-7  # Below this, single precision decides which way a triangle faces.
_LEAST_LEAN = 0.05


class Hole(NamedTuple):
    """Scratch for one vertex."""

    fan: np.ndarray  # int32: its corners, in order
    ring: np.ndarray  # int32: the vertex at each place
    filling: np.ndarray  # (t, 3) int32: the new triangles' places, ascending


class Survey(NamedTuple):
    """A vertex's kind and its hole, which is filled in two loops: places 0 to `middle`, and on to `end`."""

    kind: int
    faces: int
    middle: int
    end: int  # `faces` if a line through the vertex becomes the edge from place 0 to `middle`.
    drift: float  # That edge's.


def new_hole() -> Hole:
    size = MOST_FACES + 1
    return Hole(np.empty(size, np.int32), np.empty(size, np.int32), np.empty((size, 3), np.int32))


@outlined
def order_fan(mesh: EditableMesh, marks: np.ndarray, vertex: int, fan: np.ndarray, ring: np.ndarray) -> int:
    """Write a vertex's corners to `fan` and its neighbours to `ring`, in order around it.

    Returns the number of faces, or 0 unless they form one disc or half disc. A half disc starts at its
    border, and a disc at its most strongly marked edge.
    """
    vertices, count = mesh.corners, 0
    if editable.valence(mesh, vertex) > MOST_FACES:
        return 0
    for slot in editable.newest_slots_first(mesh, vertex):
        fan[count] = corner_in(mesh, slot)
        count += 1
    first, strongest = 0, -1
    for face in range(count):
        spoke, outward, inward = vertices[following(fan[face])], 0, 0
        for other in range(count):
            outward += vertices[following(fan[other])] == spoke
            inward += vertices[preceding(fan[other])] == spoke
        if outward > 1 or inward > 1:
            return 0
        strength = widened(marks[fan[face]]) if inward else SEAM + 1
        if strength > strongest:
            first, strongest = face, strength
    for face in range(count):
        if first < 0:
            return 0
        fan[face], fan[first] = fan[first], fan[face]
        ring[face], ring[face + 1] = vertices[following(fan[face])], vertices[preceding(fan[face])]
        first = -1
        for other in range(face + 1, count):
            if vertices[following(fan[other])] == ring[face + 1]:
                first = other
    return count


@inlined
def to_segment(point: Vector, start: Vector, end: Vector) -> float:
    return np.sqrt(closest_on_edge(minus(start, point), minus(end, start))[0])


@inlined
def corner_beyond_ear(mesh: EditableMesh, ring: np.ndarray) -> int:
    """For a vertex of one face, the corner whose edge becomes the border when that face goes, or -1."""
    for slot in editable.newest_slots_first(mesh, ring[1]):
        if neighbours_at(mesh, corner_in(mesh, slot))[0] == ring[0]:
            return widened(corner_in(mesh, slot))
    return -1


@inlined
def _kind_and_split(marks: np.ndarray, hole: Hole, faces: int, is_open: bool) -> tuple[int, int]:
    """A vertex's kind, and the place at which a feature line from place 0 through it ends, or 0."""
    seams, creases, last_seam, last_crease = 0, 0, 0, 0
    for face in range(widened(is_open), faces):
        if marks[hole.fan[face]] == SEAM:
            seams, last_seam = seams + 1, face
        elif marks[hole.fan[face]]:
            creases, last_crease = creases + 1, face
    if is_open:
        return FIXED if seams else CORNER if creases else BOUNDARY, faces
    # A side of one face has no loop to fill, and the face would pass to the other side.
    if seams:
        is_line = seams == 2 and 1 < last_seam < faces - 1
        return FIXED if not is_line else CORNER if creases else INTERIOR_EDGE, last_seam
    if creases == 2 and 1 < last_crease < faces - 1:
        return INTERIOR_EDGE, last_crease
    return CORNER if creases else SIMPLE, 0


@outlined
def classify_vertex(work: RemovalState, vertex: int, hole: Hole) -> Survey:
    """Classify a vertex, and put its faces and neighbours in `hole`."""
    fixed, waiting = Survey(FIXED, 0, 0, 0, 0.0), Survey(WAITING, 0, 0, 0, 0.0)
    if work.claims[vertex]:
        return waiting
    mesh, marks, fan, ring = work.mesh, work.marks, hole.fan, hole.ring
    faces = 0 if mesh.flags[vertex] & LOCKED else order_fan(mesh, marks, vertex, fan, ring)
    if faces == 0:
        return fixed
    is_open = ring[0] != ring[faces]
    kind, split = _kind_and_split(marks, hole, faces, is_open)
    if kind == FIXED or (not is_open and faces < 3):
        return fixed
    if faces == (1 if is_open else 3):  # These make no new edge, so nothing else would see two that clash.
        for place in range(faces + 1):
            if work.claims[ring[place]]:
                return waiting
        if not is_open and faces_with(mesh, ring[0], ring[1], ring[2]):  # A tetrahedron.
            return fixed
    if split == 0:
        return fixed if mesh.flags[vertex] & ON_MIRROR else Survey(kind, faces, faces - 1, faces - 1, 0.0)
    a, b = ring[0], ring[split]
    if faces_with(mesh, a, b, b) != (2 if faces == 1 else 0):
        return fixed
    if faces == 1 and (corner_beyond_ear(mesh, ring) < 0 or marks[following(fan[0])] == SEAM):
        return fixed
    if (mesh.flags[vertex] ^ (mesh.flags[a] & mesh.flags[b])) & ON_MIRROR:
        return fixed
    # The two edges and the one that replaces them are each within this distance of the other.
    cut = to_segment(load(mesh.vertices, vertex), load(mesh.vertices, a), load(mesh.vertices, b))
    before = max(work.drifts[fan[0]], work.drifts[preceding(fan[split - 1])])
    return Survey(kind, faces, split, faces, before + cut)


@inlined
def loop_of(survey: Survey, side: int) -> tuple[int, int]:
    """The first and the last place of one of the two loops."""
    return (survey.middle, survey.end) if side else (0, survey.middle)


@outlined
def loop_facing(mesh: EditableMesh, hole: Hole, survey: Survey, side: int) -> tuple[Vector, float]:
    """The unit normal of the faces in a loop, and the least cosine that a new face may have with it."""
    first, end = loop_of(survey, side)
    end = survey.faces if survey.end < survey.faces else end
    centre = load(mesh.vertices, mesh.corners[hole.fan[0]])
    total = (0.0, 0.0, 0.0)
    for face in range(first, end):
        a = minus(load(mesh.vertices, hole.ring[face]), centre)
        b = minus(load(mesh.vertices, hole.ring[face + 1]), centre)
        normal = cross(a, b)
        # This rises with the face's angle, so the answer hardly depends on how each side is divided.
        total = plus(total, scaled(unit(normal), np.sqrt(max(1.0 - dot(unit(a), unit(b)), 0.0))))
    facing, least = unit(total), 1.0
    for face in range(first, end):
        least = min(least, dot(facing, unit(normal_at(mesh, hole.fan[face]))))
    return facing, max(0.5 * least, _LEAST_LEAN)


@outlined
def roundness(a: Vector, b: Vector, c: Vector, facing: Vector, least_cosine: float) -> float:
    """A triangle's height over its longest side, or 0 if it has no height or turns too far from `facing`."""
    normal, ab, bc, ca = area_normal(a, b, c), minus(b, a), minus(c, b), minus(a, c)
    area, longest = np.sqrt(dot(normal, normal)), max(dot(ab, ab), dot(bc, bc), dot(ca, ca))
    if area <= _LEAST_HEIGHT * np.sqrt(longest) or dot(normal, facing) <= least_cosine * area:
        return 0.0
    return float(area / longest)


@inlined
def place_point(mesh: EditableMesh, hole: Hole, place: Index) -> Vector:
    return load(mesh.vertices, hole.ring[place])


@inlined
def corner_at(hole: Hole, place: Index, last: Index) -> int:
    """An old corner at a place, within the loop that ends at `last`."""
    return preceding(hole.fan[place - 1]) if place == last else following(hole.fan[place])


@outlined
def loss(mesh: EditableMesh, hole: Hole, survey: Survey, values: np.ndarray) -> float:
    """The distance from the vertex to the filling, in space or in the (3m, k) `values`, whichever is more."""
    sources, centre = mesh.wedges, load(mesh.vertices, mesh.corners[hole.fan[0]])
    nearest, change = np.inf, 0.0
    for side in range(2):
        first, last = loop_of(survey, side)
        best, found, u, v = np.inf, -1, 0.0, 0.0
        for row in range(first - side, last - 1 - side):
            a, b, c = hole.filling[row, 0], hole.filling[row, 1], hole.filling[row, 2]
            squared, at_b, at_c = closest_on_triangle(
                centre, place_point(mesh, hole, a), place_point(mesh, hole, b), place_point(mesh, hole, c)
            )
            if squared < best:
                best, found, u, v = squared, row, at_b, at_c
        if found >= 0:
            squared = 0.0
            for column in range(values.shape[1]):
                difference = -np.float64(values[sources[hole.fan[first]], column])
                for index, weight in enumerate((1.0 - u - v, u, v)):
                    corner = corner_at(hole, hole.filling[found, index], last)
                    difference += weight * values[sources[corner], column]
                squared += difference * difference
            nearest, change = min(nearest, best), max(change, squared)
    return float(np.sqrt(max(nearest, change))) if survey.faces > 1 else 0.0
