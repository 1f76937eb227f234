"""Putting the preview's roots on uneven ground, as the modifier does with rays."""

import numpy as np
from bpy.types import Context, Object

from ...core.errors import HeadlandError
from ...core.grass.placement import ground, tiles
from ...core.grass.placement.ground import Ground
from ...core.grass.placement.tiles import Tiles
from ...core.grass.sizes import TILE_BLADES
from . import habitat, patches


class Rooting:
    """How far the ground is above the tile's plane at each root, for some tiles. Holds no Blender data."""

    def __init__(self, laid: Tiles) -> None:
        self._tiles = laid
        self._chosen: np.ndarray | None = None
        self._roots_and_soil: tuple[np.ndarray, Ground] | None = None
        self.rows = np.full(len(laid.centres), -1, np.int32)  # Each tile's, in `lifts`.
        self.lifts = np.zeros((0, TILE_BLADES), np.float32)

    def choose(self, context: Context, field: Object, chosen: np.ndarray) -> bool:
        """Hold the lifts of these tiles and no others. Returns whether that is a change."""
        if self._chosen is not None and np.array_equal(chosen, self._chosen):
            return False
        known = self.rows[chosen]
        lifts, is_new = np.empty((len(chosen), TILE_BLADES), np.float32), known < 0
        lifts[~is_new] = self.lifts[known[~is_new]]
        if is_new.any():
            self._roots_and_soil = self._roots_and_soil or (patches.read(field).roots, _soil(context, field))
            lifts[is_new] = tiles.root_lifts(self._tiles, chosen[is_new], *self._roots_and_soil)
        self.rows.fill(-1)
        self._chosen, self.lifts, self.rows[chosen] = chosen, lifts, np.arange(len(chosen))
        return True


def _soil(context: Context, field: Object) -> Ground:
    try:
        return habitat.soil(context, field)
    except HeadlandError:  # A field outlives its ground, and the panel says what is wrong.
        return ground.sort_triangles(np.zeros((0, 3, 3)))
