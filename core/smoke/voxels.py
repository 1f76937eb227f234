"""A density grid as dense blocks, so that a sparse volume never becomes one array."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

_OPAQUE = 1e12  # Stands in for infinity, which times a weight of zero is not a number.


class Block(NamedTuple):
    corner: np.ndarray  # (3,) the index of values[0, 0, 0]
    values: np.ndarray  # [x, y, z] float32, C order, finite and not negative


class Voxels(NamedTuple):
    """The density is trilinear between voxel centres, and zero a voxel beyond the bounds."""

    low: np.ndarray  # (3,) the first index
    high: np.ndarray  # (3,) the last
    placement: np.ndarray  # 4 by 4, from an index to the voxel's centre
    blocks: Iterable[Block]  # They do not overlap, and may be readable only once.

    def moved(self, matrix: np.ndarray) -> "Voxels":
        return self._replace(placement=matrix @ self.placement)


def as_density(values: np.ndarray) -> np.ndarray:
    """Any array as a block's values. What is negative or not a number becomes 0."""
    with np.errstate(over="ignore"):
        values = np.ascontiguousarray(values, np.float32)
    if values.min() >= 0.0 and values.max() <= _OPAQUE:
        return values
    return np.minimum(np.fmax(values, np.float32(0.0)), np.float32(_OPAQUE))


def from_array(values: np.ndarray, placement: np.ndarray) -> Voxels:
    low = np.zeros(3, np.int64)
    return Voxels(low, np.array(values.shape) - 1, placement, [Block(low, as_density(values))])


def trimmed(voxels: Voxels) -> Voxels | None:
    """The voxels in memory, cropped to what is not zero so that no pixel is spent on air. None if all is."""
    blocks = []
    for corner, values in voxels.blocks:
        side = values.max(axis=0)
        peaks = values.reshape(len(values), -1).max(axis=1), side.max(axis=1), side.max(axis=0)
        if side.any():
            spans = [slice(filled[0], filled[-1] + 1) for filled in map(np.flatnonzero, peaks)]
            start = np.array([span.start for span in spans])
            blocks.append(Block(corner + start, np.ascontiguousarray(values[tuple(spans)])))
    if not blocks:
        return None
    low = np.min([corner for corner, _ in blocks], axis=0)
    high = np.max([corner + values.shape for corner, values in blocks], axis=0) - 1
    return Voxels(low, high, voxels.placement, blocks)


def coarsened(voxels: Voxels, factor: int) -> Voxels:
    """The same mass in voxels `factor` times as wide. The factor must divide the blocks' spacing."""
    if factor == 1:
        return voxels
    to_fine = np.diag([factor, factor, factor, 1.0])
    to_fine[:3, 3] = (factor - 1) / 2
    blocks = (_coarsened_block(block, factor) for block in voxels.blocks)
    return Voxels(voxels.low // factor, voxels.high // factor, voxels.placement @ to_fine, blocks)


def _coarsened_block(block: Block, factor: int) -> Block:
    before = block.corner % factor
    after = -(before + block.values.shape) % factor
    values = np.pad(block.values, np.column_stack([before, after]))
    for _ in range(3):
        values = np.moveaxis(values.reshape(-1, factor, *values.shape[1:]).mean(axis=1), 0, -1)
    return Block(block.corner // factor, np.ascontiguousarray(values))
