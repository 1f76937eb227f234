"""Sorting a mesh along a Morton curve, so that what is close in space is close in memory."""

from typing import NamedTuple

import numpy as np

from ...geometry.bvh import morton_code
from ...geometry.triangles import vertices_of
from ...kernels.decorators import inlined, kernel
from ...kernels.vectors import load, load_single, scaled, store
from ..model import Guides, Mesh, Reduction
from .adjacency import looked_up

_MORTON_BITS = 30


class Order(NamedTuple):
    vertices: np.ndarray  # (n,) int32: the old number of each
    triangles: np.ndarray  # (m,) int32
    places: np.ndarray  # (n,) int32: the new number of each old vertex


def in_morton_order(mesh: Mesh) -> tuple[Mesh, Order]:
    """The renumbered mesh, and the order that undoes it."""
    order = Order(*(np.empty(len(each), np.int32) for each in (mesh.positions, mesh.triangles, mesh.flags)))
    positions, triangles = np.empty_like(mesh.positions), np.empty_like(mesh.triangles)
    bits = 15 if len(positions) < 100_000 else 18
    cells, starts = np.empty(len(positions), np.uint32), np.zeros(1 << bits, np.uint32)
    _sort(mesh.positions, mesh.triangles, _MORTON_BITS - bits, cells, starts, order, positions, triangles)
    wedges, channels, creases, protection = mesh.guides
    guides = Guides(
        None if wedges is None else wedges.take(order.triangles, axis=0),
        channels,
        None if creases is None else order.places.take(creases),
        None if protection is None else protection.take(order.vertices),
    )
    return Mesh(positions, triangles, mesh.flags.take(order.vertices), guides), order


def in_old_order(reduction: Reduction, order: Order) -> Reduction:
    """Make the reduction of a renumbered mesh refer to the original numbers."""
    corner_sources = reduction.corner_sources.copy()
    _renumber_corners(corner_sources.reshape(-1), order.triangles)
    return reduction._replace(
        vertex_sources=looked_up(order.vertices, reduction.vertex_sources),
        triangle_sources=looked_up(order.triangles, reduction.triangle_sources),
        corner_sources=corner_sources,
        merged_into=looked_up(reduction.merged_into, order.places),
    )


@kernel
def _renumber_corners(corners: np.ndarray, triangles: np.ndarray) -> None:
    for index in range(len(corners)):
        triangle = np.uint32(corners[index]) // np.uint32(3)
        corners[index] += 3 * (triangles[triangle] - np.int64(triangle))


@inlined
def _sizes_to_starts(sizes: np.ndarray) -> None:
    total = 0
    for cell in range(len(sizes)):
        sizes[cell], total = total, total + sizes[cell]


@kernel
def _sort(
    positions: np.ndarray,
    triangles: np.ndarray,
    dropped_bits: int,
    cells: np.ndarray,
    starts: np.ndarray,
    order: Order,
    new_positions: np.ndarray,
    new_triangles: np.ndarray,
) -> None:
    """Counting-sort the vertices by Morton cell, and then the triangles by their lowest vertex."""
    places = order.places
    for vertex in range(len(positions)):
        cells[vertex] = morton_code(scaled(load(positions, vertex), 2.0)) >> dropped_bits
    for vertex in range(len(positions)):
        starts[cells[vertex]] += 1
    _sizes_to_starts(starts)
    for vertex in range(len(positions)):
        place = starts[cells[vertex]]
        starts[cells[vertex]] += 1
        order.vertices[place], places[vertex], cells[vertex] = vertex, place, 0
        store(new_positions, place, load_single(positions, vertex))
    starts = cells
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        starts[np.uint32(min(places[a], places[b], places[c]))] += 1
    _sizes_to_starts(starts)
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        a, b, c = places[a], places[b], places[c]
        place = starts[np.uint32(min(a, b, c))]
        starts[np.uint32(min(a, b, c))] += 1
        order.triangles[place] = triangle
        store(new_triangles, place, (a, b, c))
