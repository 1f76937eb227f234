"""The cells that may get a tile: a uniform grid, or a tree of ever wider cells away from a focus."""

import math
from typing import NamedTuple

import numpy as np

from ...errors import require_memory
from ..sizes import TILE_BLADES
from .ground import Ground

_BYTES_PER_CELL = 250
_SPLIT = 3  # Odd, so that a wide cell's centre is a plain cell's too.
_RAGGEDNESS = 0.3  # The share of a ring's radius over which cells change width, so that no ring shows.


class Focus(NamedTuple):
    """The circle within which every cell is a plain one, of span 1."""

    x: float
    y: float
    radius: float


EVERYWHERE = Focus(0.0, 0.0, math.inf)


def covering(ground: Ground, size: float, focus: Focus) -> np.ndarray:
    """(n, 3) int32, row by row: each cell's column and row, and its span in plain cells of side `size`."""
    low = np.floor(np.array([ground.x, ground.y]) / size) - 1
    high = low + np.ceil(np.array([ground.columns, ground.rows]) * ground.bucket_size / size) + 3
    if focus == EVERYWHERE:
        _require_room(np.prod(high - low + 1), "lower the density, use a smaller ground, or give it a focus")
        columns, rows = (
            np.arange(start, end + 1, dtype=np.int32) for start, end in zip(low, high, strict=True)
        )
        return np.stack(np.broadcast_arrays(columns, rows[:, None], np.int32(1)), axis=-1).reshape(-1, 3)

    middle, radius = np.array([focus.x, focus.y]) / size, focus.radius / size
    span = _SPLIT ** math.ceil(math.log(2 * np.abs([low, high]).max() + 1, _SPLIT))
    steps = np.stack(np.divmod(np.arange(_SPLIT**2), _SPLIT), axis=1) - _SPLIT // 2
    centres, kept = np.zeros((1, 2), np.int64), []
    while span > 1:
        gaps = np.linalg.norm(np.maximum(np.abs(centres - middle) - span / 2, 0.0), axis=1)
        dither = (centres // span) @ (0.7548776662, 0.5698402910) % 1.0  # The R2 sequence.
        is_split = gaps < radius * (span // _SPLIT) * (1.0 + _RAGGEDNESS * dither)
        kept.append(np.insert(centres[~is_split], 2, span, axis=1))
        count = sum(map(len, kept)) + len(steps) * int(is_split.sum())
        _require_room(count, "lower the density or the focus radius")
        span //= _SPLIT
        centres = (centres[is_split, None] + steps * span).reshape(-1, 2)
        centres = centres[((centres + span // 2 >= low) & (centres - span // 2 <= high)).all(axis=1)]
    cells = np.vstack([*kept, np.insert(centres, 2, 1, axis=1)]).astype(np.int32)
    return cells[np.lexsort(cells.T[:2])]


def _require_room(cells: float, remedy: str) -> None:
    request = f"A field of {cells * TILE_BLADES / 1e6:,.0f} million blades"
    require_memory(int(cells) * _BYTES_PER_CELL, request, remedy)
