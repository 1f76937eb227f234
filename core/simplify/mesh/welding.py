"""Welding: checking a caller's arrays, bringing them to unit size, and joining vertices that coincide."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...errors import HeadlandError, require_memory
from ...geometry.triangles import vertices_of
from ...kernels import vectors
from ...kernels.decorators import inlined, kernel
from ...kernels.vectors import Vector, area_normal, dot, load, minus, plus, scaled, store, unit
from ..model import Index
from .adjacency import looked_up, open_vertices
from .duplicates import distinct_triangles
from .hashing import hashed, table_size

_TOLERANCE = 1e-6  # Of the mesh's size: a few roundings in single precision.
_CELL = 32 * _TOLERANCE
_OPPOSITE_COSINE = -0.98
_BYTES_PER_TRIANGLE = 400


class Welded(NamedTuple):
    """A mesh within the cube from -1 to 1, numbered as the caller's is."""

    positions: np.ndarray  # (n, 3) float32
    triangles: np.ndarray  # (m, 3) int32
    is_open: np.ndarray  # (n,) bool
    joined_to: np.ndarray | None  # (n,) the vertex that stands for each, or None if none were joined
    original: np.ndarray  # (n, 3) float64, the caller's positions
    centre: np.ndarray  # original = centre + size * positions
    size: float


def weld(positions: ArrayLike, triangles: ArrayLike, subject: str = "The mesh") -> Welded:
    """Join border vertices that coincide. Closed parts that touch stay apart, as do a leaf's two sides."""
    original, indices = checked(positions, triangles, subject)
    require_memory(len(indices) * _BYTES_PER_TRIANGLE, subject, "simplify it in pieces")
    low, high = bounds(original, indices)
    halves = [(least / 2, most / 2) for least, most in zip(low.tolist(), high.tolist(), strict=True)]
    reach = max(most - least for least, most in halves)
    size = 2.0 ** math.ceil(math.log2(reach)) if reach else 1.0  # A power of two scales without rounding.
    # A middle that is 0 but for rounding becomes 0.
    centre = np.rint([(least + most) / size * 2**20 for least, most in halves]) * (size / 2**20)
    normalised = np.empty(original.shape, np.float32)
    normalise(original, tuple(centre.tolist()), 1 / size, normalised)
    is_open = open_vertices(indices, len(original))
    joined_to = None
    if len(candidates := np.flatnonzero(is_open)):
        joins = np.arange(len(original), dtype=np.int32)
        facings = np.zeros_like(normalised)
        _sum_facings(normalised, indices, is_open, facings)
        if _join(normalised, facings, candidates, np.full(table_size(len(candidates)), -1, np.int32), joins):
            joined_to, indices = joins, looked_up(joins, indices)
            kept = distinct_triangles(indices, np.arange(len(original), dtype=np.int64))
            absent = np.delete(np.arange(len(indices)), kept)
            indices[absent] = indices[absent, :1]
            is_open = open_vertices(indices, len(original))
    return Welded(normalised, indices, is_open, joined_to, original, centre, size)


def checked(positions: ArrayLike, triangles: ArrayLike, subject: str) -> tuple[np.ndarray, np.ndarray]:
    """Copy a mesh to (n, 3) float64 and (m, 3) int32, or refuse it. Kernels do not check indices."""
    points, indices = np.array(positions, np.float64, order="C"), np.asarray(triangles)
    if not indices.size:
        raise HeadlandError(f"{subject} has no faces; give a mesh with a surface.")
    if points.shape[1:] != (3,) or indices.shape[1:] != (3,) or indices.dtype.kind not in "iu":
        raise HeadlandError(f"{subject} has the wrong shape; give (n, 3) positions and (m, 3) integers.")
    if indices.min() < 0 or indices.max() >= len(points):
        raise HeadlandError(f"{subject} has a triangle with a vertex that does not exist; repair it.")
    if not np.isfinite(points).all():
        raise HeadlandError(f"{subject} has a vertex that is not a finite number; repair or delete it.")
    return points, np.array(indices, np.int32, order="C")


def bounds(positions: np.ndarray, triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The low and the high corner of the box around the vertices that triangles use."""
    box = np.array([[np.inf] * 3, [-np.inf] * 3])
    _grow_box(positions, triangles.reshape(-1), np.zeros(len(positions), np.bool_), box)
    return box[0], box[1]


@kernel
def _grow_box(positions: np.ndarray, vertices: np.ndarray, used: np.ndarray, box: np.ndarray) -> None:
    for corner in range(len(vertices)):
        used[np.uint32(vertices[corner])] = True
    low, high = load(box, 0), load(box, 1)
    for vertex in range(len(positions)):
        if used[vertex]:
            point = load(positions, vertex)
            low, high = vectors.component_min(low, point), vectors.component_max(high, point)
    store(box, 0, low)
    store(box, 1, high)


@kernel
def normalise(positions: np.ndarray, centre: Vector, scale: float, normalised: np.ndarray) -> None:
    """Write `(positions - centre) * scale` to `normalised`, which may be the same (n, 3) array."""
    for vertex in range(len(positions)):
        store(normalised, vertex, scaled(minus(load(positions, vertex), centre), scale))


@inlined
def _cell(coordinate: float) -> int:
    return int((coordinate + 2.0123) / _CELL)  # The odd offset keeps round numbers off the cells' walls.


@inlined
def _slot(x: int, y: int, z: int, mask: int) -> int:
    return int(np.int64(hashed(x | y << 21 | z << 42))) & mask


@inlined
def _are_back_to_back(facings: np.ndarray, a: Index, b: Index) -> bool:
    return dot(unit(load(facings, a)), unit(load(facings, b))) < _OPPOSITE_COSINE


@kernel
def _sum_facings(
    positions: np.ndarray, triangles: np.ndarray, is_open: np.ndarray, facings: np.ndarray
) -> None:
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        if is_open[a] | is_open[b] | is_open[c]:
            normal = area_normal(load(positions, a), load(positions, b), load(positions, c))
            for vertex in (a, b, c):
                store(facings, vertex, plus(load(facings, vertex), normal))


@kernel
def _join(
    positions: np.ndarray,
    facings: np.ndarray,
    candidates: np.ndarray,
    table: np.ndarray,
    joined_to: np.ndarray,
) -> int:
    """Point each candidate at an earlier one in the same place, by a spatial hash. Returns how many."""
    mask, joins = len(table) - 1, 0
    for vertex in candidates:
        point = load(positions, vertex)
        for x in range(_cell(point[0] - _TOLERANCE), _cell(point[0] + _TOLERANCE) + 1):
            for y in range(_cell(point[1] - _TOLERANCE), _cell(point[1] + _TOLERANCE) + 1):
                for z in range(_cell(point[2] - _TOLERANCE), _cell(point[2] + _TOLERANCE) + 1):
                    slot = _slot(x, y, z, mask)
                    while table[slot] >= 0 and joined_to[vertex] == vertex:
                        gap = minus(load(positions, table[slot]), point)
                        coincides = dot(gap, gap) <= _TOLERANCE * _TOLERANCE
                        if coincides and not _are_back_to_back(facings, vertex, table[slot]):
                            joined_to[vertex] = table[slot]
                            joins += 1
                        slot = (slot + 1) & mask
        if joined_to[vertex] == vertex:
            slot = _slot(_cell(point[0]), _cell(point[1]), _cell(point[2]), mask)
            while table[slot] >= 0:
                slot = (slot + 1) & mask
            table[slot] = vertex
    return joins
