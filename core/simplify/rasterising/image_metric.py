"""The image metric: what an edit would add to the error of a mesh's images, from the faces it changes."""

from typing import NamedTuple

import numpy as np

from ...kernels.decorators import inlined, kernel, outlined
from ...kernels.threads import map_in_threads, thread_count
from ...kernels.vectors import area_normal, dot, load
from ..edge_collapse.error_terms import ON_SEAM
from ..mesh.editable import EditableMesh, corner_in, neighbours_at, slots_of
from ..model import Index
from . import a_buffer
from .a_buffer import NONE, VIEWS, Buffers, Cover, empty_error, facing, fragment_error, normal_of, rasterise

_MOST_FACES = 256  # Around one edit.
_LEAST_COSINE = 0.1  # Between a face's normals before and after.
_FURTHEST = 4.0  # In its own widths: how far a face's colours are trusted to go on.


class Drawn(NamedTuple):
    """The mesh that the buffers show."""

    mesh: EditableMesh  # Compact.
    numbers: np.ndarray  # (t,) int32: each triangle's number in the buffers
    shapes: np.ndarray  # (t, 3, 3 + channels) float32: each corner's position and colour


class Edits(NamedTuple):
    """Edge collapses, each of two vertices to one point. A pair of the same vertex only moves it."""

    pairs: np.ndarray  # (e, 2) int32
    points: np.ndarray  # (e, 3 + channels) float32: position and colour
    is_rough: bool  # Views in which the faces are now hidden are left out, though they might come to show.


class Scratch(NamedTuple):
    """Scratch for one thread."""

    is_changed: np.ndarray  # (m,) bool, by a triangle's number
    faces: np.ndarray  # (2, _MOST_FACES) int32: those that go, and those of them that come back
    shapes: np.ndarray  # (_MOST_FACES, 3, 3 + channels) float32, of those that come back
    touched: np.ndarray  # int32: the pixels of one view that the edit changes
    shown: np.ndarray  # (side * side, 2) float32: their new depth and error, or NaN if untouched
    cover: Cover


class ImageMetric:
    """Costs edits on all cores. Each edit is costed alone, so the number of threads changes nothing."""

    def __init__(self, buffers: Buffers) -> None:
        self._scratches = [_new_scratch(buffers) for _ in range(thread_count())]

    def costs(self, buffers: Buffers, drawn: Drawn, edits: Edits) -> np.ndarray:
        """The rise in the sum of all pixels' errors. It is infinite where a face would fold over."""
        costs, count = np.empty(len(edits.pairs)), len(self._scratches)

        def cost_share(index: int) -> None:
            share = slice(index * len(costs) // count, (index + 1) * len(costs) // count)
            own = Edits(edits.pairs[share], edits.points[share], edits.is_rough)
            _cost(buffers, drawn, own, self._scratches[index], costs[share])

        map_in_threads(cost_share, range(count), count)
        return costs


def _new_scratch(buffers: Buffers) -> Scratch:
    return Scratch(
        np.zeros(len(buffers.regions), np.bool_),
        np.empty((2, _MOST_FACES), np.int32),
        np.empty((_MOST_FACES, 3, buffers.wanted.shape[1] - 1), np.float32),
        np.empty(buffers.side**2, np.int32),
        np.full((buffers.side**2, 2), np.nan, np.float32),
        a_buffer.new_cover(buffers.side),
    )


@inlined
def _extend_colours(old: np.ndarray, new: np.ndarray, side: Index) -> None:
    """Give a moved corner the colour that its face would have there."""
    a, b, c, point = load(old, 0), load(old, 1), load(old, 2), load(new, side)
    normal = area_normal(a, b, c)
    per_area = 1 / (dot(normal, normal) + 1e-60)
    u = min(max(dot(area_normal(a, point, c), normal) * per_area, -_FURTHEST), _FURTHEST)
    v = min(max(dot(area_normal(a, b, point), normal) * per_area, -_FURTHEST), _FURTHEST)
    for column in range(3, old.shape[1]):
        new[side, column] = (1 - u - v) * old[0, column] + u * old[1, column] + v * old[2, column]


@outlined
def _gather(
    drawn: Drawn, first: Index, second: Index, point: np.ndarray, scratch: Scratch
) -> tuple[int, int]:
    """List the faces before and after an edit in `scratch`, and count both. An impossible edit has none."""
    old_count = new_count = 0
    mesh = drawn.mesh
    is_on_seam = (mesh.flags[first] | mesh.flags[second]) & ON_SEAM  # Each side keeps its own colour.
    for end in range(1 + (first != second)):
        vertex, other = (second, first) if end else (first, second)
        for slot in slots_of(mesh, vertex):
            face, side = divmod(np.int64(corner_in(mesh, slot)), 3)
            vanishes = other in neighbours_at(mesh, corner_in(mesh, slot))
            if old_count == _MOST_FACES:
                return 0, 0
            scratch.faces[0, old_count] = face
            old_count += not (vanishes and end)
            if vanishes:
                continue
            old, new = drawn.shapes[face], scratch.shapes[new_count]
            for corner in range(3):
                for column in range(len(point)):
                    new[corner, column] = point[column] if corner == side else old[corner, column]
            if is_on_seam:
                _extend_colours(old, new, side)
            before = area_normal(load(old, 0), load(old, 1), load(old, 2))
            if dot(before, normal_of(new)) < _LEAST_COSINE * np.sqrt(dot(before, before)):
                return 0, 0
            scratch.faces[1, new_count] = face
            new_count += 1
    return old_count, new_count


@inlined
def _uncover(buffers: Buffers, pixel: Index, local: Index, scratch: Scratch) -> float:
    """Note what a pixel shows without the changed faces. Returns its present error."""
    fragment = buffers.fronts[pixel]
    error = empty_error(buffers, pixel) if fragment == NONE else buffers.values[fragment, 1]
    while fragment != NONE and scratch.is_changed[buffers.links[fragment, 1]]:
        fragment = buffers.links[fragment, 0]
    if fragment == NONE:
        scratch.shown[local, 0], scratch.shown[local, 1] = np.inf, empty_error(buffers, pixel)
    else:
        scratch.shown[local, 0] = buffers.values[fragment, 0]
        scratch.shown[local, 1] = buffers.values[fragment, 1]
    return error


@outlined
def _cost_in_view(
    buffers: Buffers, drawn: Drawn, view: int, counts: tuple[int, int], scratch: Scratch
) -> float:
    cover = scratch.cover
    cost, touched, first_pixel = 0.0, 0, view * buffers.side * buffers.side
    for index in range(counts[0] + counts[1]):
        is_new = index >= counts[0]
        face = scratch.faces[1, index - counts[0]] if is_new else scratch.faces[0, index]
        if not (is_new or buffers.showing[drawn.numbers[face], view]):
            continue
        corners = scratch.shapes[index - counts[0]] if is_new else drawn.shapes[face]
        seen = (0.0, 0.0, 0.0), -1.0
        for slot in range(rasterise(buffers.cameras, buffers.side, view, corners, cover)):
            pixel = np.uint32(cover.pixels[slot])
            local = np.uint32(pixel - first_pixel)
            if np.isnan(scratch.shown[local, 0]):
                cost -= _uncover(buffers, pixel, local, scratch)
                scratch.touched[touched] = local
                touched += 1
            if is_new and cover.weights[slot, 0] < scratch.shown[local, 0]:
                if seen[1] < 0:
                    seen = facing(buffers.cameras, view, normal_of(corners))
                number, place = drawn.numbers[face], load(cover.weights, slot)
                scratch.shown[local, 0] = place[0]
                scratch.shown[local, 1] = fragment_error(buffers, number, corners, seen, pixel, place)
    for index in range(touched):
        cost += scratch.shown[scratch.touched[index], 1]
        scratch.shown[scratch.touched[index], 0] = np.nan
    return cost


@kernel
def _cost(buffers: Buffers, drawn: Drawn, edits: Edits, scratch: Scratch, costs: np.ndarray) -> None:
    pairs, points = edits.pairs, edits.points
    for edit in range(len(pairs)):
        counts = _gather(drawn, pairs[edit, 0], pairs[edit, 1], points[edit], scratch)
        for index in range(counts[0]):
            scratch.is_changed[drawn.numbers[scratch.faces[0, index]]] = True
        costs[edit] = 0.0 if counts[0] else np.inf
        for view in range(VIEWS):
            showing = 0
            for index in range(counts[0]):
                showing += buffers.showing[drawn.numbers[scratch.faces[0, index]], view]
            if showing or not edits.is_rough:
                costs[edit] += _cost_in_view(buffers, drawn, view, counts, scratch)
        for index in range(counts[0]):
            scratch.is_changed[drawn.numbers[scratch.faces[0, index]]] = False
