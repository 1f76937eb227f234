"""Planned changes to an editable mesh. Each takes one vertex out, and rewrites the triangles around it.

A planned patch claims its vertices, and no claimed vertex goes or moves in the same pass. So no two patches
share a triangle, and any of them can be dropped.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.bvh import BVH
from ...kernels.decorators import inlined, outlined
from ...kernels.vectors import Vector, dot, load, minus, store
from ..mesh import editable
from ..mesh.editable import DEAD, EditableMesh, corner_in, neighbours_at, set_vertex
from ..model import Index
from .holes import MOST_FACES, Hole, Survey, corner_at, corner_beyond_ear
from .state import UNKNOWN, Corners, RemovalState, following

FRESH = 4  # With an edge's mark: the mesh has no such edge yet.
_ROWS = 1 << 15


class Patches(NamedTuple):
    planned: np.ndarray  # (1,) int64: how many there are
    starts: np.ndarray  # int64: each patch's first row, and then the end of the last
    removed: np.ndarray  # int32: the vertex that goes
    keepers: np.ndarray  # int32: the neighbour that stands for it
    places: np.ndarray  # (p, 3) float32: where that neighbour will be
    slots: np.ndarray  # int32: the triangle that each row overwrites
    corners: Corners  # Three for each row. A patch's last rows are `DEAD`.


class Planning(NamedTuple):
    """What a method's planner works with."""

    work: RemovalState
    source: BVH
    stack: np.ndarray  # Scratch, for searching `source`.
    hole: Hole
    patches: Patches
    threshold: float  # The most that a removal may cost in this pass.
    live: int  # Triangles.


def new_patches() -> Patches:
    vertices, sources = np.empty(3 * _ROWS, np.uint32), np.empty(3 * _ROWS, np.int32)
    removed, keepers, slots = np.empty((3, _ROWS), np.int32)
    starts, places = np.zeros(_ROWS, np.int64), np.empty((_ROWS, 3), np.float32)
    corners = Corners(vertices, sources, np.empty(3 * _ROWS, np.uint8), np.empty(3 * _ROWS))
    return Patches(np.zeros(1, np.int64), starts, removed, keepers, places, slots, corners)


@inlined
def is_full(patches: Patches) -> bool:
    return bool(patches.starts[patches.planned[0]] + 2 * MOST_FACES >= _ROWS)


@inlined
def _corners_in(work: RemovalState) -> Corners:
    return Corners(work.mesh.corners, work.mesh.wedges, work.marks, work.drifts)


@inlined
def _copy_corner(source: Corners, old: Index, destination: Corners, new: Index) -> None:
    destination.vertices[new], destination.sources[new] = source.vertices[old], source.sources[old]
    destination.marks[new], destination.drifts[new] = source.marks[old] & (FRESH - 1), source.drifts[old]


@inlined
def plan_removal(planning: Planning, vertex: int, survey: Survey) -> None:
    """Plan a filled hole that moves no vertex. The closest neighbour, along any feature line, is the heir."""
    points, ring, best, heir = planning.work.mesh.vertices, planning.hole.ring, np.inf, 0
    for place in range(survey.faces + 1):
        if survey.end < survey.faces or place in (0, survey.middle):
            gap = minus(load(points, ring[place]), load(points, vertex))
            if dot(gap, gap) < best:
                best, heir = dot(gap, gap), ring[place]
    plan(planning, survey, heir, load(points, heir))


@outlined
def plan(planning: Planning, survey: Survey, keeper: int, place: Vector) -> None:
    """Add the patch that puts `hole.filling` in the vertex's stead, and moves `keeper` to `place`."""
    work, hole, patches = planning.work, planning.hole, planning.patches
    mesh, old, new, patch = work.mesh, _corners_in(work), patches.corners, patches.planned[0]
    row, vertex = patches.starts[patch], old.vertices[hole.fan[0]]
    if place != load(mesh.vertices, keeper):
        for slot in editable.newest_slots_first(mesh, keeper):
            if vertex not in neighbours_at(mesh, corner_in(mesh, slot)):
                patches.slots[row] = corner_in(mesh, slot) // 3
                first = 3 * patches.slots[row]
                for side in range(3):
                    _copy_corner(old, first + side, new, 3 * row + side)
                    work.claims[old.vertices[first + side]] = True
                row += 1
    is_open = survey.middle == survey.faces
    for face in range(survey.faces):
        patches.slots[row], new.vertices[3 * row] = hole.fan[face] // 3, DEAD
        work.claims[hole.ring[face]] = work.claims[hole.ring[face + 1]] = True
        if face < survey.faces - 2 + is_open:
            is_second = hole.filling[face, 0] >= survey.middle
            first, last = (survey.middle, survey.end) if is_second else (0, survey.middle)
            for side in range(3):
                start, end = hole.filling[face, side], hole.filling[face, (side + 1) % 3]
                corner, closes_loop = 3 * row + side, start == last and end == first
                if end == start + 1 or (closes_loop and survey.end < survey.faces):
                    _copy_corner(old, following(hole.fan[start]), new, corner)
                    continue
                _copy_corner(old, corner_at(hole, start, last), new, corner)
                new.marks[corner] = FRESH | (old.marks[hole.fan[0]] if closes_loop else 0)
                new.drifts[corner] = survey.drift if closes_loop else 0.0
        row += 1
    if survey.faces == 1:  # If the patch is dropped, this only overstates.
        beyond = corner_beyond_ear(mesh, hole.ring)
        old.drifts[beyond] = max(old.drifts[beyond], survey.drift)
    work.claims[vertex] = True
    patches.removed[patch], patches.keepers[patch], patches.starts[patch + 1] = vertex, keeper, row
    store(patches.places, patch, place)
    patches.planned[0] += 1


@inlined
def repeats_an_edge(mesh: EditableMesh, patches: Patches, patch: int) -> bool:
    """Whether an earlier patch has joined two vertices that this one would join."""
    new = patches.corners
    for corner in range(3 * patches.starts[patch], 3 * patches.starts[patch + 1]):
        if new.vertices[corner - corner % 3] != DEAD and new.marks[corner] & FRESH:
            other = new.vertices[following(corner)]
            if editable.faces_with(mesh, new.vertices[corner], other, other):
                return True
    return False


@inlined
def commit(work: RemovalState, patches: Patches, patch: int) -> int:
    """Write a patch into the mesh. Returns how many triangles went."""
    mesh, vertex, lost = work.mesh, patches.removed[patch], 0
    paid = work.costs[vertex] / work.cautions[vertex]
    for row in range(patches.starts[patch], patches.starts[patch + 1]):
        is_gone = patches.corners.vertices[3 * row] == DEAD
        lost += is_gone
        for side in range(3):
            corner = 3 * patches.slots[row] + side
            owner = mesh.corners[corner]
            work.costs[owner], work.errors[owner] = UNKNOWN, max(work.errors[owner], paid)
            set_vertex(mesh, corner, np.uint32(DEAD) if is_gone else patches.corners.vertices[3 * row + side])
            if not is_gone:
                _copy_corner(patches.corners, 3 * row + side, _corners_in(work), corner)
    work.costs[vertex], mesh.parents[vertex] = np.inf, patches.keepers[patch]
    return lost
