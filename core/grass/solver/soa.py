"""The structure-of-arrays layout that lets a loop over a tile's blades compile to SIMD, a blade to a lane.

A row is a flat float32 array of channels, each `TILE_BLADES` long. The channels' offsets are constants, so
the compiler can see that they do not overlap.
"""

import numpy as np

from ...kernels.decorators import inlined
from ...kernels.vectors import Vector
from ..sizes import TILE_BLADES


def channels(*widths: int, start: int = 0) -> list[int]:
    """The offset of each of a row's values, given how many channels each takes, then the row's length."""
    return [start + TILE_BLADES * sum(widths[:index]) for index in range(len(widths) + 1)]


@inlined
def load(row: np.ndarray, at: int) -> Vector:
    return row[at], row[at + TILE_BLADES], row[at + 2 * TILE_BLADES]


@inlined
def store(row: np.ndarray, at: int, value: Vector) -> None:
    row[at], row[at + TILE_BLADES], row[at + 2 * TILE_BLADES] = value
