"""The layers of a coast bake, and reading them.

| Layer | Red | Green | Blue | Alpha |
| depths | depth | distance to land | | |
| a train | swing x | swing y | phase delay | gain |
"""

import numpy as np

from .boxes import Rectangle

DEPTH_LAYER = 1


def sample(layer: np.ndarray, area: Rectangle, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """A layer at n points, as (n, 4): bilinear, and extended past its edges, as the Image Texture node is."""
    rows, columns = layer.shape[:2]
    ahead, left = area.coordinates(x, y)
    column = np.clip((ahead / area.length + 0.5) * columns - 0.5, 0, columns - 1)
    row = np.clip((left / area.width + 0.5) * rows - 0.5, 0, rows - 1)
    i, j = np.minimum(column.astype(np.intp), columns - 2), np.minimum(row.astype(np.intp), rows - 2)
    across, up = (column - i)[:, None], (row - j)[:, None]
    lower = layer[j, i] * (1 - across) + layer[j, i + 1] * across
    return lower * (1 - up) + (layer[j + 1, i] * (1 - across) + layer[j + 1, i + 1] * across) * up
