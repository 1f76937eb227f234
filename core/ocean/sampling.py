"""Reading a layer of the coast bake at points."""

import numpy as np

from ..kernels.decorators import kernel
from .boxes import Rectangle


def sample(layer: np.ndarray, area: Rectangle, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """A layer at n points, as (n, 4): bilinear, and extended past its edges, as the Image Texture node is."""
    found = np.empty((len(x), 4), np.float32)
    frame = np.array([area.x, area.y, np.cos(area.heading), np.sin(area.heading), area.length, area.width])
    x, y = np.ascontiguousarray(x, np.float64), np.ascontiguousarray(y, np.float64)
    _bilinear(np.ascontiguousarray(layer, np.float32), frame, x, y, found)
    return found


@kernel
def _bilinear(layer: np.ndarray, frame: np.ndarray, x: np.ndarray, y: np.ndarray, found: np.ndarray) -> None:
    rows, columns, _ = layer.shape
    centre_x, centre_y, cos, sin, length, width = frame
    for point in range(len(x)):
        east, north = x[point] - centre_x, y[point] - centre_y
        column = ((east * cos + north * sin) / length + 0.5) * columns - 0.5
        row = ((north * cos - east * sin) / width + 0.5) * rows - 0.5
        # Written so that a coordinate which is not a number still lands on the layer.
        column = min(column, columns - 1.0) if column > 0.0 else 0.0
        row = min(row, rows - 1.0) if row > 0.0 else 0.0
        i, j = min(int(column), columns - 2), min(int(row), rows - 2)
        across, up = column - i, row - j
        for channel in range(4):
            lower = layer[j, i, channel] * (1.0 - across) + layer[j, i + 1, channel] * across
            upper = layer[j + 1, i, channel] * (1.0 - across) + layer[j + 1, i + 1, channel] * across
            found[point, channel] = lower * (1.0 - up) + upper * up
