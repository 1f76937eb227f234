"""Attribute transfer: finding the point of the source at which each corner of a result reads its values.

A corner reads at the source's closest point, found by walking from the corner that it came from. The walk
crosses no seam of the attribute, so a face never mixes two UV islands.
"""

from typing import NamedTuple

import numpy as np

from ..geometry.triangles import closest_on_triangle, triangle_points, vertices_of
from ..kernels.decorators import inlined, kernel
from ..kernels.vectors import Vector, load, store
from .mesh.adjacency import Rings, rings_of
from .mesh.components import connected_components
from .mesh.wedges import first_corners, wedge_vertices
from .mesh.welding import Welded
from .model import Index, Reduction

_WELL_INSIDE = 0.02  # A closest point with more of each corner than this leaves nowhere downhill to go.


class Blend(NamedTuple):
    """Barycentric interpolation: each of r new values is mixed from three rows of the old."""

    rows: np.ndarray  # (r, 3) int32
    weights: np.ndarray  # (r, 3) float32

    @property
    def nearest(self) -> np.ndarray:
        return self.rows[np.arange(len(self.rows)), self.weights.argmax(axis=1)]

    def __call__(self, values: np.ndarray) -> np.ndarray:
        """Interpolate (n, ...) values to (r, ...). Integers and booleans come from the nearest row."""
        if values.dtype.kind != "f":
            return values[self.nearest]
        first, second, third = (values.take(rows, axis=0) for rows in self.rows.T)
        weights = self.weights.reshape(self.weights.shape + (1,) * (values.ndim - 1))
        # As differences, so that a constant stays exactly itself.
        return first + (second - first) * weights[:, 1] + (third - first) * weights[:, 2]


class Readings(NamedTuple):
    """Points on the source. Corners of one vertex share a reading unless a seam parts them."""

    of_corners: np.ndarray  # (t, 3) int32: each result corner's reading
    vertices: np.ndarray  # (r,) int32: the result vertex that each reading is for
    corners: np.ndarray  # (r, 3) int32: the source corners around the point
    weights: np.ndarray  # (r, 3) float32

    def blend(self, rows: np.ndarray) -> Blend:
        """The blend for an array in which source corner c has its value in row `rows[c]`."""
        return Blend(rows.take(self.corners), self.weights)


class _Sheet(NamedTuple):
    """The source, cut open along one attribute's seams."""

    positions: np.ndarray
    triangles: np.ndarray
    wedges: np.ndarray
    rings: Rings  # Of wedges.
    visited: np.ndarray  # For each triangle, the last walk that tried it.


def take_readings(source: Welded, wedges: np.ndarray, result: Reduction) -> Readings:
    """Find where a result's corners read an attribute with these (m, 3) wedges, or the welded triangles."""
    flat, vertex_count = wedges.reshape(-1), len(result.positions)
    rings = rings_of(wedges, int(flat.max()) + 1)
    sheet = _Sheet(source.positions, source.triangles, wedges, rings, np.full(len(wedges), -1, np.int32))
    points = ((result.positions - source.centre) / source.size).astype(np.float32)
    anchor_corners = np.zeros(len(source.positions), np.int32)
    firsts = first_corners(source.triangles)
    anchor_corners[: len(firsts)] = firsts
    anchors = flat[anchor_corners[result.vertex_sources]]
    seeds = anchors.take(result.triangles)
    if wedges is not source.triangles:
        # A vertex that took in no seam has one value; the others have one for each side.
        owners = wedge_vertices(source.triangles, wedges)
        on_seam = np.zeros(vertex_count + 1, np.bool_)
        on_seam[result.merged_into[np.flatnonzero(np.bincount(owners) > 1)]] = True
        sides, islands = flat[result.corner_sources], connected_components(wedges, len(owners))
        seeds = np.where(on_seam[result.triangles] | (islands[sides] != islands[seeds]), sides, seeds)
    most = result.triangles.size
    corners, weights = np.empty((most, 3), np.int32), np.empty((most, 3), np.float32)
    readings = Readings(np.empty_like(result.triangles), np.empty(most, np.int32), corners, weights)
    count = _read(sheet, points, rings_of(result.triangles, vertex_count), seeds.reshape(-1), readings)
    return Readings(readings.of_corners, *(array[:count] for array in readings[1:]))


@inlined
def _walk(sheet: _Sheet, wedge: Index, point: Vector, walk: int) -> tuple[int, float, float]:
    """Walk from a wedge to the triangle closest to a point. Returns it, and two barycentric weights."""
    best, found, u, v = np.inf, -1, 0.0, 0.0
    hubs = (np.uint32(wedge), np.uint32(wedge), np.uint32(wedge))
    while True:
        before = found
        for hub in hubs:
            for slot in range(sheet.rings.starts[hub], sheet.rings.starts[hub + 1]):
                triangle = sheet.rings.corners[slot] // 3
                if sheet.visited[triangle] != walk:
                    sheet.visited[triangle] = walk
                    a, b, c = triangle_points(sheet.positions, sheet.triangles, triangle)
                    squared, at_b, at_c = closest_on_triangle(point, a, b, c)
                    if squared < best:
                        best, found, u, v = squared, triangle, at_b, at_c
                        if best == 0.0:
                            return found, u, v
        if found == before or min(u, v, 1.0 - u - v) > _WELL_INSIDE:
            return found, u, v
        hubs = vertices_of(sheet.wedges, found)


@inlined
def _heaviest(readings: Readings, wedges: np.ndarray, reading: int) -> Index:
    a, b, c = load(readings.weights, reading)
    return wedges[readings.corners[reading, 0] // 3, 0 if a >= max(b, c) else 1 if b >= c else 2]


@kernel
def _read(sheet: _Sheet, points: np.ndarray, rings: Rings, seeds: np.ndarray, readings: Readings) -> int:
    count = 0
    for vertex in range(len(points)):
        first_reading, first_slot = count, rings.starts[vertex]
        for slot in range(first_slot, rings.starts[vertex + 1]):
            corner, chosen = rings.corners[slot], -1
            for earlier in range(first_slot, slot):
                other = rings.corners[earlier]
                if seeds[other] == seeds[corner]:
                    chosen = readings.of_corners[other // 3, other % 3]
                    break
            if chosen < 0:
                triangle, u, v = _walk(sheet, seeds[corner], load(points, vertex), slot)
                store(readings.weights, count, (1.0 - u - v, u, v))
                for side in range(3):
                    readings.corners[count, side] = 3 * triangle + side
                readings.vertices[count], chosen = vertex, count
                for earlier in range(first_reading, count):  # Two walks that met are on one side.
                    if _heaviest(readings, sheet.wedges, earlier) == _heaviest(readings, sheet.wedges, count):
                        chosen = earlier
                count += chosen == count
            readings.of_corners[corner // 3, corner % 3] = chosen
    return count
