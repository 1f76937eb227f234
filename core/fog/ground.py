"""The surface that fog lies on, and a thin closed mesh around it."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

MAP_SAMPLES = 513  # Along a side of the box, both ends included.
_HULL_STRIDE = 4  # Samples in a cell of the hull.


class Hull(NamedTuple):
    footprint: np.ndarray  # (n, 2), from 0 to 1
    base: np.ndarray  # (n,) the height that a vertex is measured from
    is_top: np.ndarray  # (n,) bool
    quads: np.ndarray  # (m, 4), facing outwards


def filled(heights: np.ndarray) -> np.ndarray:
    """(rows, columns) heights with their gaps (-inf) filled by pull-push. Some must be finite."""
    known = np.isfinite(heights)
    if known.all():
        return heights
    rows, columns = heights.shape
    padded = np.pad(heights, ((0, rows % 2), (0, columns % 2)), "edge")
    blocks = padded.reshape(len(padded) // 2, 2, -1, 2)
    counts = np.isfinite(blocks).sum(axis=(1, 3))
    sums = np.where(np.isfinite(blocks), blocks, 0.0).sum(axis=(1, 3))
    coarse = filled(np.where(counts > 0, sums / np.maximum(counts, 1), -np.inf))
    guess = _mean_filter(coarse.repeat(2, axis=0).repeat(2, axis=1)[:rows, :columns], (1, 1))
    return np.where(known, heights, guess)


def valley_floors(heights: np.ndarray, reach: tuple[int, int]) -> np.ndarray:
    """The lowest ground within `reach` samples (rows, columns), smoothed. It is nowhere above the ground."""
    lowest = heights
    for axis, radius in enumerate(reach):
        lowest = _windows(lowest, radius, axis).min(axis=-1)
    half = (reach[0] // 2, reach[1] // 2)
    return _mean_filter(_mean_filter(lowest, half), half)


def hull_around(base: np.ndarray | None) -> Hull:
    """Two sheets that enclose a square map between them, joined at the sides. With no map, a box."""
    if base is None:
        low = high = np.zeros((2, 2))
    else:
        low, high = _enclosing_sheets(base)
    side = len(low)
    index = np.arange(side * side).reshape(side, side)
    sheet = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1).reshape(-1, 4)
    rim = np.concatenate([index[0, :-1], index[:-1, -1], index[-1, :0:-1], index[:0:-1, 0]])
    ahead = np.roll(rim, -1)
    walls = np.column_stack([rim, ahead, ahead + index.size, rim + index.size])
    footprint = np.column_stack([index.ravel() % side, index.ravel() // side]) / (side - 1)
    return Hull(
        np.tile(footprint, (2, 1)),
        np.concatenate([low.ravel(), high.ravel()]),
        np.arange(2 * index.size) >= index.size,
        np.concatenate([sheet[:, ::-1], sheet + index.size, walls]),
    )


def _enclosing_sheets(base: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Coarse heights below and above the map, whichever way their quads are split into triangles."""
    stride = _HULL_STRIDE
    coarse = base[::stride, ::stride]
    cells = sliding_window_view(base, (stride + 1, stride + 1))[::stride, ::stride]
    ends = np.linspace((1.0, 0.0), (0.0, 1.0), stride + 1)
    excess = cells - ends @ sliding_window_view(coarse, (2, 2)) @ ends.T
    twist = np.abs(np.diff(np.diff(coarse, axis=0), axis=1)) / 4
    below, above = (
        sliding_window_view(np.pad((sign * excess).max(axis=(2, 3)) + twist, 1), (2, 2)).max(axis=(2, 3))
        for sign in (-1.0, 1.0)
    )
    return coarse - below, coarse + above


def _mean_filter(values: np.ndarray, radii: tuple[int, int]) -> np.ndarray:
    for axis, radius in enumerate(radii):
        values = _windows(values, radius, axis).mean(axis=-1)
    return values


def _windows(values: np.ndarray, radius: int, axis: int) -> np.ndarray:
    padding = [(radius, radius) if each == axis else (0, 0) for each in range(2)]
    return sliding_window_view(np.pad(values, padding, "edge"), 2 * radius + 1, axis)
