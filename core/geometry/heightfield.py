"""The top of a triangle mesh, seen from above, sampled on a regular lattice."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..kernels.decorators import kernel, outlined
from ..kernels.threads import in_parallel

_BANDS = 8  # Threads share the rows, so that no two write the same sample.
_EDGE_TOLERANCE = 1e-7  # In barycentric units: a sample on a shared edge must not fall between triangles.


class Lattice(NamedTuple):
    """Sample [row, column] lies at (x + column * step_x, y + row * step_y)."""

    x: float
    y: float
    step_x: float
    step_y: float
    columns: int
    rows: int


def top_heights(positions: np.ndarray, triangles: np.ndarray, lattice: Lattice) -> np.ndarray:
    """The highest z of the mesh over each sample, as (rows, columns) float32; -inf where there is none."""
    in_samples = (positions - np.array([lattice.x, lattice.y, 0.0])) / (lattice.step_x, lattice.step_y, 1.0)
    heights = np.full((lattice.rows, lattice.columns), -np.inf, np.float32)
    _rasterise(np.ascontiguousarray(in_samples), np.array(triangles, np.int32, order="C"), heights)
    return heights


@outlined
def _rasterise_band(band: int, points: np.ndarray, triangles: np.ndarray, heights: np.ndarray) -> None:
    rows, columns = heights.shape
    band_start, band_end = band * rows // _BANDS, (band + 1) * rows // _BANDS
    for triangle in range(len(triangles)):
        a, b, c = triangles[triangle, 0], triangles[triangle, 1], triangles[triangle, 2]
        ay, by, cy = points[a, 1], points[b, 1], points[c, 1]
        low_y, high_y = max(min(ay, by, cy), band_start), min(max(ay, by, cy), band_end - 1)
        if not low_y <= high_y + 1e-6:
            continue
        ax, bx, cx = points[a, 0], points[b, 0], points[c, 0]
        low_x, high_x = max(min(ax, bx, cx), 0), min(max(ax, bx, cx), columns - 1)
        area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay)
        if area == 0.0 or not low_x <= high_x + 1e-6:
            continue
        for row in range(math.ceil(low_y - 1e-6), math.floor(high_y + 1e-6) + 1):
            for column in range(math.ceil(low_x - 1e-6), math.floor(high_x + 1e-6) + 1):
                weight_b = ((column - ax) * (cy - ay) - (cx - ax) * (row - ay)) / area
                weight_c = ((bx - ax) * (row - ay) - (column - ax) * (by - ay)) / area
                weight_a = 1.0 - weight_b - weight_c
                if min(weight_a, weight_b, weight_c) >= -_EDGE_TOLERANCE:
                    z = weight_a * points[a, 2] + weight_b * points[b, 2] + weight_c * points[c, 2]
                    heights[row, column] = max(heights[row, column], z)


_rasterise_bands = in_parallel(_rasterise_band)


@kernel
def _rasterise(*arguments: Any) -> None:
    _rasterise_bands(_BANDS, arguments)
