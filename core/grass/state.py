"""How a simulated tile is laid out in the pool, and filling that in from the patch.

A tile is `KNOTS` rows (see `lanes.py`). Row 0 holds what belongs to whole blades, and row k the segment
that ends at knot k. Segments are unit directions, so no blade can stretch.
"""

from typing import NamedTuple

import numpy as np

from .ground import Ground, probe
from .lanes import ONE, ZERO, channels, dot, f32, routine, scaled, store, unit
from .patch import Patch
from .sizes import KNOTS, TILE_BLADES

# A segment: its direction now, a substep ago, at rest and as a trail holds it; its length; tan(twist / 2).
DIRECTION, PREVIOUS, REST, HELD, LENGTH, TWIST, ROW = channels(3, 3, 3, 3, 1, 1)
# A blade: its root from the tile's centre, its binormal there, the seconds since it was pressed, how far it
# is held in a trail, how bent the held shape is, its share of the wind, how high it lies when flat, and
# whether friction pins it to a body at rest.
ROOT, SIDE, AGE, HOLD, HELD_BEND, EXPOSURE, LAYER, PINNED, _ = channels(3, 3, 1, 1, 1, 1, 1, 1)
NEVER_PRESSED = f32(1e9)


class Field(NamedTuple):
    """What the solver needs of the tiles."""

    centres: np.ndarray
    planes: np.ndarray
    windows: np.ndarray
    statures: np.ndarray  # (tiles,) float32: each tile's height over the field's
    size: float
    height: float


@routine
def instantiate(field: Field, patch: Patch, ground: Ground, tile: int, rows: np.ndarray) -> None:
    """Give a tile blades of its own, in the shape in which it is instanced."""
    first = int(field.windows[tile, 0]) * TILE_BLADES
    slope_x, slope_y, stature = field.planes[tile, 0], field.planes[tile, 1], field.statures[tile]
    blades, height = rows[0], f32(field.height)
    for lane in range(TILE_BLADES):
        x, y = patch.roots[first + lane, 0] * field.size, patch.roots[first + lane, 1] * field.size
        triangle, z, _, _, _ = probe(ground, field.centres[tile, 0] + x, field.centres[tile, 1] + y)
        z, on_plane = z - field.centres[tile, 2], slope_x * x + slope_y * y
        is_rooted = triangle >= 0 and abs(z - on_plane) <= field.planes[tile, 2] + 0.01 * field.size
        store(blades, ROOT + lane, (f32(x), f32(y), f32(z if is_rooted else on_plane)))
        side = patch.sides[first + lane, 0]
        store(blades, SIDE + lane, unit((side[0], side[1], ZERO)))
        blades[AGE + lane], blades[HOLD + lane], blades[HELD_BEND + lane] = NEVER_PRESSED, ZERO, ZERO
        blades[EXPOSURE + lane], blades[PINNED + lane] = ONE, ZERO
        blades[LAYER + lane] = (0.006 + 0.034 * patch.shades[first + lane]) * min(stature, ONE)
    for knot in range(1, KNOTS):
        row = rows[knot]
        for lane in range(TILE_BLADES):
            start, end = patch.knots[first + lane, knot - 1], patch.knots[first + lane, knot]
            east, north = end[0] - start[0], end[1] - start[1]
            step = east, north, (end[2] - start[2]) * stature + slope_x * east + slope_y * north
            length = np.sqrt(dot(step, step)) + f32(1e-9)
            store(row, REST + lane, scaled(step, ONE / length))
            row[LENGTH + lane], row[TWIST + lane] = length * height, ZERO
        for index in range(3 * TILE_BLADES):
            row[DIRECTION + index] = row[PREVIOUS + index] = row[HELD + index] = row[REST + index]
