"""Writing a simulated tile into its row of the frame, whose layout is in `frames.py`."""

import numpy as np

from ...kernels.decorators import inlined, outlined
from ...kernels.fast_vectors import ZERO, f32, minus, plus_scaled
from ...kernels.vectors import Real
from ..sizes import TILE_BLADES
from .constraints import BELOW
from .shelter import restraint
from .soa import load, store
from .state import DIRECTION, EXPOSURE, LENGTH, REST, ROOM, TWIST


@outlined  # Fast maths would cancel the rounding.
def write_pixels(
    rows: np.ndarray, knots: int | np.int64, scale: Real, shown: Real, pixels: np.ndarray, work: np.ndarray
) -> None:
    """Write the first `knots` runs of `pixels`. `scale` and `shown` multiply offset and twist."""
    blades, run = rows[0], pixels[0]
    for lane in range(TILE_BLADES):
        run[4 * lane] = _as_half(blades[EXPOSURE + lane])
        run[4 * lane + 2] = _as_half(restraint(blades[ROOM + lane]))
        run[4 * lane + 1] = run[4 * lane + 3] = ZERO
        store(work, BELOW + lane, (ZERO, ZERO, ZERO))
    for knot in range(1, knots):
        row, run = rows[knot], pixels[knot]
        for lane in range(TILE_BLADES):
            bend = minus(load(row, DIRECTION + lane), load(row, REST + lane))
            x, y, z = plus_scaled(load(work, BELOW + lane), bend, row[LENGTH + lane] * scale)
            store(work, BELOW + lane, (x, y, z))
            run[4 * lane], run[4 * lane + 1], run[4 * lane + 2] = _as_half(x), _as_half(y), _as_half(z)
            run[4 * lane + 3] = _as_half(row[TWIST + lane] * shown)


@inlined
def _as_half(value: Real) -> Real:
    """Rounded to a multiple of 2^-14, then to 11 bits by Veltkamp's split: a half float holds the result."""
    value = (value + f32(768.0)) - f32(768.0)
    split = value * f32(8193.0)
    return split - (split - value)
