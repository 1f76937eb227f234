"""A field's tiles. Each is a window into the patch, laid on a plane that fits the ground."""

import math
from typing import NamedTuple

import numpy as np

from ...kernels.decorators import kernel
from ..sizes import TILE_BLADES
from .ground import Ground, root_lift

WINDOW, BLADES, SPAN = range(3)  # The columns of `Tiles.windows`.


class Tiles(NamedTuple):
    """A field's tiles, in float32. A tile's centre lies at a whole multiple of `size`: its cell."""

    centres: np.ndarray  # (n, 3), on the plane that fits the tile's roots best
    planes: np.ndarray  # (n, 3): that plane's dz/dx and dz/dy, and the farthest that a root is from it
    # (n, 3): the window into the patch, how many of its blades grow, and the span: how many cells wide the
    # tile is. Seen from above, a wide tile is a plain one enlarged. It is no taller, and is not simulated.
    windows: np.ndarray
    growth: np.ndarray  # (n, 3): stature (-1 to 1), density weight (0 to 1), and a random number (0 to 1)
    cuts: np.ndarray  # (n, 4): a bit for each blade that has nowhere to grow
    size: float

    @property
    def cells(self) -> np.ndarray:
        return np.rint(self.centres[:, :2] / self.size).astype(np.int64)

    def blade_count(self) -> int:
        bits = np.unpackbits(np.ascontiguousarray(self.cuts[self.cuts.any(axis=1)], np.uint16).view(np.uint8))
        return int(self.windows[:, BLADES].sum(dtype=np.float64)) - int(bits.sum())


def tile_size(density: float) -> float:
    """The side of a tile, for blades per unit of area."""
    return float(np.float32(math.sqrt(TILE_BLADES / density)))


def root_lifts(laid: Tiles, chosen: np.ndarray, roots: np.ndarray, ground: Ground) -> np.ndarray:
    """(chosen, TILE_BLADES) float32: how far the ground is above the tile's plane, at each root."""
    lifts = np.empty((len(chosen), TILE_BLADES), np.float32)
    _find_lifts(laid, chosen, roots, ground, lifts)
    return lifts


@kernel
def _find_lifts(
    laid: Tiles, chosen: np.ndarray, roots: np.ndarray, ground: Ground, lifts: np.ndarray
) -> None:
    for row, tile in enumerate(chosen):
        first, side = int(laid.windows[tile, WINDOW]) * TILE_BLADES, laid.size * laid.windows[tile, SPAN]
        for blade in range(TILE_BLADES):
            x, y = roots[first + blade, 0] * side, roots[first + blade, 1] * side
            lifts[row, blade] = root_lift(ground, laid.centres[tile], laid.planes[tile], side, x, y)
