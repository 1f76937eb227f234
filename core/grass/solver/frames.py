"""One frame of simulated tiles, as the preview draws it and the bake stores it.

The picture has a row for each tile, of `KNOTS` runs of `TILE_BLADES` pixels. A pixel holds a knot's offset
from its rest position, in units of the field's height, and tan(twist / 2). A root never moves, so the first
run is free: red is each blade's share of the wind, blue its restraint (see `wind.felt_share`), and green in
its first four pixels is the tile's cell.
"""

from typing import NamedTuple

import numpy as np

from ..sizes import KNOTS, TILE_BLADES

STREAM = "knots"
PICTURE_WIDTH = KNOTS * TILE_BLADES
CELL_BASE = 1024  # Half floats hold whole numbers up to 2048, so a column or a row is two digits.
VACANT = 2047 * CELL_BASE  # The column and row of a place that holds no tile.


class Frame(NamedTuple):
    cells: np.ndarray  # (n, 2) int64
    knots: np.ndarray  # (n, KNOTS, TILE_BLADES, 4) float32, every value of which a half float holds exactly

    @property
    def tile_count(self) -> int:
        return int(np.sum(self.cells[:, 0] != VACANT))

    def packed(self) -> "Frame":
        """A copy without vacant places, in the order of the tiles."""
        order = np.lexsort(self.cells.T)[: self.tile_count]
        return Frame(self.cells[order], self.knots[order])


NO_TILES = Frame(np.full((1, 2), VACANT), np.zeros((1, KNOTS, TILE_BLADES, 4), np.float32))


def to_picture(frame: Frame) -> np.ndarray:
    """(tiles, PICTURE_WIDTH, 4) float16."""
    frame = frame.packed() if frame.tile_count else NO_TILES  # A picture has at least one row.
    pixels = frame.knots.reshape(-1, PICTURE_WIDTH, 4).astype(np.float16)
    pixels[:, :4, 1] = np.hstack(np.divmod(frame.cells, CELL_BASE))
    return pixels


def from_picture(pixels: np.ndarray) -> Frame:
    knots = pixels.astype(np.float32).reshape(-1, KNOTS, TILE_BLADES, 4)
    digits = knots[:, 0, :4, 1].astype(np.int64)
    knots[:, 0, :4, 1] = 0.0
    return Frame(digits[:, :2] * CELL_BASE + digits[:, 2:], knots)
