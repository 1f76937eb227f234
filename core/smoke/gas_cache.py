"""Where a gas domain's cached grid lies. Its VDB file does not say; the frame's config file does."""

import gzip
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import HeadlandError

# Positions in the file, in 32-bit words.
_DOMAIN_LOW, _DOMAIN_HIGH, _MATRIX = slice(6, 9), slice(9, 12), slice(21, 37)
_BASE_RESOLUTION, _FIRST_CELL = slice(37, 40), slice(40, 43)


class GasLayout(NamedTuple):
    corner: np.ndarray  # Of the grid's first cell, in the domain's space. It moves with Adaptive Domain.
    cell: np.ndarray
    simulated_at: np.ndarray  # The domain's world position when the frame was baked.


def read_layout(path: Path) -> GasLayout:
    damaged = HeadlandError(f"The gas cache file '{path}' is damaged; bake the domain again.")
    try:
        data = gzip.decompress(path.read_bytes())
        floats, integers = (np.frombuffer(data, kind, _FIRST_CELL.stop) for kind in ("<f4", "<i4"))
    except FileNotFoundError:
        raise HeadlandError(f"The gas cache file '{path}' is missing; bake the domain again.") from None
    except (gzip.BadGzipFile, EOFError, ValueError, zlib.error):
        raise damaged from None
    bounds = floats[_DOMAIN_LOW.start : _DOMAIN_HIGH.stop]
    if integers[_BASE_RESOLUTION].min() < 1 or not np.isfinite(bounds).all():
        raise damaged
    cell = (floats[_DOMAIN_HIGH] - floats[_DOMAIN_LOW]) / integers[_BASE_RESOLUTION]
    corner = floats[_DOMAIN_LOW] + cell * integers[_FIRST_CELL]
    return GasLayout(corner, cell, floats[_MATRIX].reshape(4, 4)[3, :3].astype(float))


def cell_placement(corner: np.ndarray, cell: np.ndarray) -> np.ndarray:
    """The matrix from an index to its cell's centre."""
    placement = np.diag([*cell, 1.0])
    placement[:3, 3] = corner + cell / 2
    return placement
