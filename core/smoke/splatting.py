"""Direct projection: each slice of voxels is added to the light buffer.

The paper adds a voxel to one pixel, and the two lattices beat against each other. Here a voxel's tent is
shared among the pixels that it covers. The shares of a voxel sum to one, and so do those of a pixel, so
even smoke gives an even shadow at any angle.
"""

import math
from typing import Any

import numpy as np

from ..kernels.decorators import allocating_outlined, inlined, kernel, outlined
from ..kernels.threads import in_parallel
from .merging import merge
from .projector import Projector, buffer_axes, inverse
from .voxels import Block

_FINE_VOXEL = 1.25  # In pixels. Slices of smaller voxels are merged first, which blurs by half a pixel.
_MAX_SUBSTEPS = 6


class SliceProjection:
    """Projects one grid's blocks through a flat projector, into (layers, size, size) sums of density."""

    def __init__(self, projector: Projector, placement: np.ndarray, buffer: np.ndarray) -> None:
        self._projector = projector
        self._buffer = buffer
        self._rows = projector.rows @ placement[:3, :3]
        self._row_q = projector.row_q @ placement[:3, :3]
        self._to_index = inverse(placement[:3, :3])
        self._centre = self._to_index @ (projector.origin - placement[:3, 3])
        self._axis = int(np.argmax(np.abs(self._rows[2])))
        self._across = list(buffer_axes(self._axis))
        self._pitch = self._rows[[0, 1], self._across]  # A voxel's width and height, in u and v.
        self._shear = self._rows[:2, self._axis] / self._pitch  # Voxels sideways for each slice.

    def add(self, block: Block) -> None:
        corner = block.corner - self._centre
        voxel_pixels = self._pitch.max() * self._buffer.shape[1]
        if voxel_pixels <= _FINE_VOXEL and not self._row_q.any():
            self._add_merged(block.values, corner)
            return
        # Slices far apart on the buffer would show as a row of blobs, so more are put between them.
        sideways = (np.abs(self._shear) + abs(self._row_q[self._axis]) / (2 * self._pitch)).max()
        substeps = min(max(math.ceil(sideways * min(voxel_pixels, 2.0)), 1), _MAX_SUBSTEPS)
        slices = _subdivided(np.moveaxis(block.values, self._axis, 0), substeps)
        heights = corner[self._axis] + (np.arange(len(slices)) + 1) / substeps - 1
        self._splat(slices, heights, self._layers_of(heights), corner[self._across], 1.0 / substeps)

    def path_lengths(self) -> np.ndarray | float:
        """How far each pixel's ray travels between two slices, in the world's units."""
        projector, size = self._projector, self._buffer.shape[1]
        along_u, along_v, along_depth = inverse(projector.rows).T
        per_slice = along_depth / (along_depth @ self._to_index[self._axis])
        divergence = self._row_q[self._axis]
        if not divergence:
            return float(np.linalg.norm(per_slice))
        u, v = ((np.arange(size) + 0.5) / size - offset for offset in projector.offset[:2])
        rays = per_slice + divergence * (u[None, :, None] * along_u + v[:, None, None] * along_v)
        return np.linalg.norm(rays, axis=2).astype(np.float32)

    def _add_merged(self, values: np.ndarray, corner: np.ndarray) -> None:
        """Parallel light only shifts slices, so those of a layer are first summed on their own lattice."""
        heights = corner[self._axis] + np.arange(values.shape[self._axis])
        layers = self._layers_of(heights)
        bounds = _runs(layers)
        counts = np.diff(bounds)
        firsts = heights[bounds[:-1]]
        shifts = np.outer(heights - np.repeat(firsts, counts), self._shear)
        least = np.floor(shifts.min(axis=0))
        shifts -= least
        columns, rows = np.array(values.shape)[self._across] + shifts.max(axis=0).astype(int) + 1
        merged = np.zeros((len(counts), rows, columns), np.float32)
        merge(values, self._axis, shifts, np.repeat(np.arange(len(counts), dtype=np.int64), counts), merged)
        self._splat(merged, firsts, layers[bounds[:-1]], corner[self._across] + least, 1.0)

    def _layers_of(self, heights: np.ndarray) -> np.ndarray:
        q = 1.0 + heights * self._row_q[self._axis]
        depths = self._projector.offset[2] + heights * self._rows[2, self._axis] / q
        return np.clip(depths * len(self._buffer), 0, len(self._buffer) - 1).astype(np.int64)

    def _splat(
        self, slices: np.ndarray, heights: np.ndarray, layers: np.ndarray, corner: np.ndarray, weight: float
    ) -> None:
        size = self._buffer.shape[1]
        pitches = size * self._pitch / (1.0 + heights * self._row_q[self._axis])[:, None]
        starts = size * self._projector.offset[:2] + pitches * (corner + np.outer(heights, self._shear))
        splat(slices, starts, pitches, layers, weight, self._buffer)


def splat(
    slices: np.ndarray,
    starts: np.ndarray,
    pitches: np.ndarray,
    layers: np.ndarray,
    weight: float,
    buffer: np.ndarray,
) -> None:
    """Add (n, rows, columns) slices to the buffer's `layers`, of which equal ones must be adjacent.

    A slice's sample [row, column] lands on (x, y) = start + pitch * (column, row), in pixels from the corner.
    """
    bounds = _runs(layers)
    _splat(len(bounds) - 1, slices, starts, pitches, layers, bounds, weight, buffer)


def _runs(layers: np.ndarray) -> np.ndarray:
    """Where each run of equal layers starts, and the last one ends. A run is one thread's work."""
    return np.concatenate([[0], np.flatnonzero(np.diff(layers)) + 1, [len(layers)]]).astype(np.int64)


def _subdivided(slices: np.ndarray, substeps: int) -> np.ndarray:
    """Slices interpolated at every 1 / `substeps`, fading from and to zero one slice beyond each end."""
    result = np.zeros(((len(slices) + 1) * substeps - 1, *slices.shape[1:]), np.float32)
    end = len(slices) * substeps
    result[substeps - 1 : end : substeps] = slices
    whole = result[substeps - 1 : end : substeps]
    for step in range(1, substeps):
        part = whole * np.float32(step / substeps)
        result[step - 1 : end : substeps] += part
        result[2 * substeps - step - 1 :: substeps] += part
    return result


@outlined
def _splat_run(
    run: int,
    slices: np.ndarray,
    starts: np.ndarray,
    pitches: np.ndarray,
    layers: np.ndarray,
    bounds: np.ndarray,
    weight: float,
    buffer: np.ndarray,
) -> None:
    for index in range(bounds[run], bounds[run + 1]):
        _splat_slice(slices[index], starts[index], pitches[index], weight, buffer[layers[index]])


_splat_runs = in_parallel(_splat_run)


@kernel
def _splat(runs: int, *arguments: Any) -> None:
    _splat_runs(runs, arguments)


@allocating_outlined
def _splat_slice(
    values: np.ndarray, start: np.ndarray, pitch: np.ndarray, weight: float, buffer: np.ndarray
) -> None:
    rows, columns = values.shape
    size = len(buffer)
    taps = min(math.ceil(1.0 / pitch[0]) + 2, columns)
    first_taps = np.empty(size, np.uint64)
    shares = np.empty((size, taps), np.float32)
    left, right = _covered(0, columns - 1, start[0], pitch[0], size)
    for x in range(left, right):
        first_tap = min(max(math.floor((x - start[0]) / pitch[0]), 0), columns - taps)
        first_taps[x] = first_tap
        for tap in range(taps):
            shares[x, tap] = _share(x, first_tap + tap, start[0], pitch[0])

    line = np.empty(size, np.float32)
    for row in range(rows):
        source = values[row]
        first, last = 0, columns - 1
        while first <= last and source[first] == 0.0:
            first += 1
        while last > first and source[last] == 0.0:
            last -= 1
        if first > last:
            continue
        left, right = _covered(first, last, start[0], pitch[0], size)
        for pixel in range(np.uint64(left), np.uint64(right)):
            total = np.float32(0.0)
            for offset in range(np.uint64(taps)):
                total += shares[pixel, offset] * source[first_taps[pixel] + offset]
            line[pixel] = total
        bottom, top = _covered(row, row, start[1], pitch[1], size)
        for y in range(bottom, top):
            share, target = np.float32(weight * _share(y, row, start[1], pitch[1])), buffer[y]
            for pixel in range(np.uint64(left), np.uint64(right)):
                target[pixel] += share * line[pixel]


@inlined
def _covered(first: int, last: int, start: float, pitch: float, size: int) -> tuple[int, int]:
    """The range of pixels that the tents of samples `first` to `last` touch."""
    low = min(max(math.floor(start + pitch * (first - 1)), 0), size)
    return low, max(min(math.ceil(start + pitch * (last + 1)), size), low)


@inlined
def _share(pixel: int, sample: int, start: float, pitch: float) -> float:
    """The mean of a sample's tent over a pixel."""
    edge = (pixel - start) / pitch - sample
    return pitch * (_tent_area(edge + 1.0 / pitch) - _tent_area(edge))


@inlined
def _tent_area(end: float) -> float:
    """The integral of the unit tent from 0 to `end`."""
    end = min(max(end, -1.0), 1.0)
    return end - 0.5 * end * abs(end)
