"""One frame of simulated tiles, as the preview draws it and the bake stores it.

The picture has a row for each tile, of `KNOTS` runs of `TILE_BLADES` pixels. A pixel holds a knot's offset
from its rest position, in units of the field's height, and tan(twist / 2). A root never moves, so the first
run is free: red is each blade's share of the wind, and green in its first four pixels is the tile's cell.
"""

from typing import NamedTuple

import numpy as np

from .sizes import KNOTS, TILE_BLADES

STREAM = "knots"
PICTURE_WIDTH = KNOTS * TILE_BLADES
CELL_BASE = 1024  # Half floats hold whole numbers up to 2048, so a column or a row is two digits.
_NO_TILE = 2047  # The high digits in the one row of a frame without tiles.


class Frame(NamedTuple):
    cells: np.ndarray  # (n, 2) int64
    knots: np.ndarray  # (n, KNOTS, TILE_BLADES, 4) float32, every value of which a half float holds exactly


NO_TILES = Frame(np.zeros((0, 2), np.int64), np.zeros((0, KNOTS, TILE_BLADES, 4), np.float32))


def to_picture(frame: Frame) -> np.ndarray:
    pixels = np.zeros((max(len(frame.cells), 1), PICTURE_WIDTH, 4), np.float16)
    if len(frame.cells):
        pixels[:] = frame.knots.reshape(pixels.shape)
        pixels[:, :4, 1] = np.hstack(np.divmod(frame.cells, CELL_BASE))
    else:
        pixels[:, :2, 1] = _NO_TILE
    return pixels


def from_picture(pixels: np.ndarray) -> Frame:
    knots = pixels[pixels[:, 0, 1] != _NO_TILE].astype(np.float32).reshape(-1, KNOTS, TILE_BLADES, 4)
    digits = knots[:, 0, :4, 1].astype(np.int64)
    knots[:, 0, :4, 1] = 0.0
    return Frame(digits[:, :2] * CELL_BASE + digits[:, 2:], knots)
