"""How a simulated tile is laid out in the pool, and filling that in from the patch.

A tile is `KNOTS` rows (see `soa.py`). Row 0 holds what belongs to whole blades, and row k the segment
that ends at knot k. Segments are unit directions, so no blade can stretch.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.decorators import fast_inlined
from ...kernels.fast_vectors import ONE, ZERO, dot, f32, maximum, scaled, unit
from ..placement.ground import Ground, root_lift
from ..placement.patch import Patch
from ..placement.tiles import WINDOW
from ..sizes import KNOTS, TILE_BLADES
from .soa import channels, store

# A segment: its direction now and at rest; its length; tan(twist / 2); its direction a substep ago and as a
# trail holds it. A tile that is not solved needs only what comes before PREVIOUS.
DIRECTION, REST, LENGTH, TWIST, PREVIOUS, HELD, ROW = channels(3, 3, 1, 1, 3, 3)
# A blade: its root from the tile's centre; its binormal there, in x and y; its longest segment; how high it
# lies when flat; how bent it is; and whether friction pins it to a body at rest.
ROOT, SIDE, STRIDE, LAYER, BEND, PINNED, _MEMORY = channels(3, 2, 1, 1, 1, 1)
# Its trail: the seconds since it was pressed, how far it is held, and how bent the held shape is. Its
# shelter: its share of the wind, and its clearance, which grows back only gradually.
AGE, HOLD, HELD_BEND, EXPOSURE, ROOM, _ = channels(1, 1, 1, 1, 1, start=_MEMORY)
# A blade's clearance is the least of its knots' distances from a body, each divided by its arc length.
CLEAR = f32(1.5)  # No gale moves a knot farther.
NEVER_PRESSED = f32(1e9)


class Field(NamedTuple):
    """What the solver needs of a field. The first three and `size` are those of `Tiles`."""

    centres: np.ndarray
    planes: np.ndarray
    windows: np.ndarray
    statures: np.ndarray  # (tiles,) float32: each tile's height over the field's
    size: float
    height: float
    patch: Patch
    ground: Ground


@fast_inlined
def instantiate(field: Field, tile: int, rows: np.ndarray) -> None:
    """Give a tile blades of its own, in the shape in which it is instanced."""
    patch, first = field.patch, int(field.windows[tile, WINDOW]) * TILE_BLADES
    slope_x, slope_y, stature = field.planes[tile, 0], field.planes[tile, 1], field.statures[tile]
    blades, height = rows[0], f32(field.height)
    for lane in range(TILE_BLADES):
        x, y = patch.roots[first + lane, 0] * field.size, patch.roots[first + lane, 1] * field.size
        lift = root_lift(field.ground, field.centres[tile], field.planes[tile], field.size, x, y)
        store(blades, ROOT + lane, (f32(x), f32(y), f32(slope_x * x + slope_y * y + lift)))
        side = patch.sides[first + lane, 0]
        blades[SIDE + lane], blades[SIDE + TILE_BLADES + lane], _ = unit((side[0], side[1], ZERO))
        blades[AGE + lane], blades[HOLD + lane], blades[HELD_BEND + lane] = NEVER_PRESSED, ZERO, ZERO
        blades[EXPOSURE + lane], blades[ROOM + lane] = ONE, CLEAR
        blades[BEND + lane] = blades[PINNED + lane] = blades[STRIDE + lane] = ZERO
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
            blades[STRIDE + lane] = maximum(blades[STRIDE + lane], length * height)
        for index in range(3 * TILE_BLADES):
            row[DIRECTION + index] = row[PREVIOUS + index] = row[HELD + index] = row[REST + index]
