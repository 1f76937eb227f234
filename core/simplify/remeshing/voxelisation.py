"""Voxelising triangles to a narrow-band SDF, and filtering the volume. Lengths are in voxels."""

import math
from typing import NamedTuple

import numpy as np

from ...geometry.bvh import BVH
from ...geometry.bvh_search import closest
from ...geometry.triangles import triangle_points
from ...jobs import Job, Step, portion
from ...kernels.decorators import inlined, kernel
from ...kernels.vectors import Vector

BAND = 2.0  # Distances are known this far from the surface.
_MARGIN = (3.0137, 3.0291, 3.0419)  # The odd fractions keep nodes off a model's round numbers.
_QUERIES_PER_STEP = 100_000
_TRIANGLES_PER_STEP = 50_000
_SUMS_PER_STEP = 200_000_000
_INSIDE_VOTES = 4  # Of the six rays along the axes.


class Grid(NamedTuple):
    origin: np.ndarray  # (3,) in the mesh's units, as is the spacing
    spacing: float
    shape: tuple[int, ...]

    @classmethod
    def around(cls, low: np.ndarray, high: np.ndarray, voxels: int) -> "Grid":
        spacing, margin = float((high - low).max()) / voxels, np.array(_MARGIN)
        shape = np.ceil((high - low) / spacing + 2 * margin) + 1
        return cls(low - margin * spacing, spacing, tuple(map(int, shape)))

    def in_mesh(self, points: np.ndarray) -> np.ndarray:
        return self.origin + self.spacing * points

    def in_voxels(self, points: np.ndarray) -> np.ndarray:
        return (points - self.origin) / self.spacing


def narrow_band_distances(grid: Grid, tree: BVH) -> Job[np.ndarray]:
    """The distance from each node to the surface, up to `BAND`. Only blocks that near are subdivided."""
    distances = np.full(grid.shape, BAND, np.float32)
    octants = np.indices((2, 2, 2), np.int32).reshape(3, -1).T
    blocks, size = np.zeros((1, 3), np.int32), 1 << max(grid.shape).bit_length()
    while size > 1:
        size //= 2
        blocks = (blocks[:, None] + size * octants).reshape(-1, 3)
        blocks = blocks[(blocks < grid.shape).all(axis=1)]
        found = np.empty(len(blocks), np.float32)
        for start in range(0, len(blocks), _QUERIES_PER_STEP):
            yield Step((1 + 3 * start / len(blocks)) / 4 / size**2, "Sampling the volume")
            batch = slice(start, start + _QUERIES_PER_STEP)
            centres = grid.in_mesh(blocks[batch] + (size - 1) / 2)
            found[batch] = closest(tree, centres).distances / grid.spacing
        is_near = found < BAND + math.sqrt(3) * (size - 1) / 2
        blocks = blocks[is_near]
    distances[tuple(blocks.T)] = found[is_near]
    return distances


def enclosed(grid: Grid, positions: np.ndarray, triangles: np.ndarray) -> Job[np.ndarray]:
    """Whether each node is inside, by the winding numbers along six rays, whose vote forgives holes."""
    votes, points = np.zeros(grid.shape, np.int16), grid.in_voxels(positions)
    for axis in range(3):
        order = [(axis + turn) % 3 for turn in range(3)]
        crossings = np.zeros([grid.shape[each] for each in order], np.int16)
        turned = points.take(order, axis=1)
        for start in range(0, len(triangles), _TRIANGLES_PER_STEP):
            yield Step((axis + start / len(triangles)) * 0.3, "Finding the inside")
            _add_crossings(turned, triangles[start : start + _TRIANGLES_PER_STEP], crossings)
        behind = np.cumsum(crossings, axis=0, dtype=np.int16)
        votes.transpose(order)[:] += np.sign(behind) + np.sign(behind - behind[-1])
    is_inside = np.abs(votes) >= _INSIDE_VOTES
    # Between open sheets a vote can pass along a line or a plane, which encloses nothing.
    return is_inside & ((yield from portion(low_passed(is_inside.astype(np.float32), 1.0), 0.9, 1.0)) > 0.5)


@inlined
def _turn(start: Vector, end: Vector, y: int, z: int) -> float:
    """Which side of an edge a ray passes. It is exactly opposite for the edge's two faces, so one is hit."""
    return (start[1] - y) * (end[2] - z) - (start[2] - z) * (end[1] - y)


@kernel
def _add_crossings(points: np.ndarray, triangles: np.ndarray, crossings: np.ndarray) -> None:
    """Count, with their signs, the faces that rays along the first axis pass just before each node."""
    for triangle in range(len(triangles)):
        a, b, c = triangle_points(points, triangles, triangle)
        for y in range(int(min(a[1], b[1], c[1])) + 1, int(max(a[1], b[1], c[1])) + 1):
            for z in range(int(min(a[2], b[2], c[2])) + 1, int(max(a[2], b[2], c[2])) + 1):
                u, v, w = _turn(b, c, y, z), _turn(c, a, y, z), _turn(a, b, y, z)
                if min(u, v, w) > 0 or max(u, v, w) < 0:
                    x = (u * a[0] + v * b[0] + w * c[0]) / (u + v + w)
                    crossings[int(x) + 1, y, z] += 1 if u > 0 else -1


def low_passed(values: np.ndarray, deviation: float) -> Job[np.ndarray]:
    """A float32 grid under a Gaussian filter of this standard deviation, with zeros beyond the grid."""
    reach = min(math.ceil(3 * deviation), max(values.shape))
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / deviation) ** 2)
    taps = (taps / max(taps.sum(), 2.5 * deviation)).astype(np.float32)
    for axis in range(3):
        slabs = values.reshape(len(values), -1)
        filtered, stride = np.zeros_like(slabs), 1 + _SUMS_PER_STEP // (len(taps) * slabs.shape[1])
        for start in range(0, len(slabs), stride):
            yield Step((axis + start / len(slabs)) / 3, "Filtering the volume")
            _convolve(slabs, taps, start, min(start + stride, len(slabs)), filtered)
        values = np.ascontiguousarray(filtered.reshape(values.shape).transpose(1, 2, 0))
    return values


@kernel
def _convolve(slabs: np.ndarray, taps: np.ndarray, start: int, end: int, filtered: np.ndarray) -> None:
    reach = len(taps) // 2
    for slab in range(start, end):
        for other in range(max(slab - reach, 0), min(slab + reach + 1, len(slabs))):
            tap = taps[other - slab + reach]
            for node in range(slabs.shape[1]):
                filtered[slab, node] += tap * slabs[other, node]


def interpolated(values: np.ndarray, points: np.ndarray) -> np.ndarray:
    """A grid's values at (p, 3) points, by trilinear interpolation."""
    cells = np.clip(points.astype(np.int64), 0, np.array(values.shape) - 2)
    x, y, z = ((1 - share, share) for share in (points - cells).T)
    firsts, flat = np.ravel_multi_index(tuple(cells.T), values.shape), values.reshape(-1)
    total = np.zeros(len(points))
    for i, j, k in np.ndindex(2, 2, 2):
        total += x[i] * y[j] * z[k] * flat[firsts + np.ravel_multi_index((i, j, k), values.shape)]
    return total
