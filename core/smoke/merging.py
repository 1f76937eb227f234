"""Summing shifted slices on their own lattice: the one pass over every voxel that a sun's shadow needs."""

import numpy as np

from ..kernels.decorators import allocating_outlined, inlined, kernel
from ..kernels.simd import transpose
from ..kernels.threads import in_parallel

_LEAST_BAND = 16


@kernel
def merge(values: np.ndarray, axis: int, shifts: np.ndarray, targets: np.ndarray, merged: np.ndarray) -> None:
    """Add slice i of `values` along `axis` to `merged[targets[i]]`, moved by `shifts[i]` voxels in x and y.

    Threads take every other band of rows, so that no two write the same row.
    """
    rows = values.shape[1 if axis == 0 else 0]
    pairs = max(rows // (2 * max(merged.shape[1] - rows, _LEAST_BAND)), 1)
    height = -(-rows // (2 * pairs))
    for parity in range(2):
        _merge_bands(pairs, (parity, height, values, axis, shifts, targets, merged))


@allocating_outlined
def _merge_band(
    pair: int,
    parity: int,
    height: int,
    values: np.ndarray,
    axis: int,
    shifts: np.ndarray,
    targets: np.ndarray,
    merged: np.ndarray,
) -> None:
    first = (2 * pair + parity) * height
    end = min(first + height, values.shape[1 if axis == 0 else 0])
    columns = values.shape[1 if axis == 2 else 2]
    # Rows of an odd number of cache lines do not compete for the same place in the cache.
    transposed = np.empty((len(shifts) if axis == 2 else 0, (columns + 31) // 32 * 32 + 16), np.float32)
    if axis == 0:  # Either way, in the order of memory.
        for index in range(len(shifts)):
            for row in range(first, end):
                _add_shifted(values[index, row], columns, shifts[index], row, merged[targets[index]])
        return
    for row in range(first, end):
        if axis == 2:
            transpose(values[row], transposed)
        lines = transposed if axis == 2 else values[row]
        for index in range(len(shifts)):
            _add_shifted(lines[index], columns, shifts[index], row, merged[targets[index]])


_merge_bands = in_parallel(_merge_band)


@inlined
def _add_shifted(line: np.ndarray, columns: int, shift: np.ndarray, row: int, merged: np.ndarray) -> None:
    left, bottom = int(shift[0]), int(shift[1])
    right_share, top_share = np.float32(shift[0] - left), np.float32(shift[1] - bottom)
    lower, upper = merged[bottom + row, left:], merged[bottom + row + 1, left:]
    for column in range(columns - 1):
        value = line[column + 1] + right_share * (line[column] - line[column + 1])
        raised = top_share * value
        lower[column + 1] += value - raised
        upper[column + 1] += raised
    for column, value in ((0, line[0] - right_share * line[0]), (columns, right_share * line[columns - 1])):
        lower[column] += value - top_share * value
        upper[column] += top_share * value
