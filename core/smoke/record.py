"""A frame's projectors and lights as a small image, from which nodes read them with no add-on.

Each light has a row of RGB texels. The order of the fields is part of the stored format.
"""

from typing import Any, TypeVar

import numpy as np

from .layers import Spacing
from .lights import Light
from .projector import Projector

VECTORS = (
    *("origin", "row_u", "row_v", "row_w", "row_q", "offset"),
    *("place", "power", "forward", "absorption"),
)
# `is_baked` is green, so it reads 0 in the magenta that Blender gives for a missing file.
SCALARS = (
    *("is_surround", "is_baked", "is_local"),
    *("inner", "outer", "widening"),
    *("cone_outer", "cone_inner", "is_flat"),
)
WIDTH = len(VECTORS) + len(SCALARS) // 3

Part = TypeVar("Part", Projector, Spacing)


def address(name: str) -> tuple[int, int | None]:
    """A field's column, and its channel unless it is a vector."""
    if name in VECTORS:
        return VECTORS.index(name), None
    column, channel = divmod(SCALARS.index(name), 3)
    return len(VECTORS) + column, channel


def to_row(projector: Projector, spacing: Spacing, light: Light, absorption: np.ndarray) -> np.ndarray:
    fields = projector._asdict() | spacing._asdict() | light._asdict()
    fields |= {"absorption": absorption, "is_baked": 1.0}
    scalars = np.reshape([fields[name] for name in SCALARS], (-1, 3))
    return np.vstack([*(fields[name] for name in VECTORS), scalars]).astype(np.float32)


def from_row(row: np.ndarray, kind: type[Part]) -> Part:
    def field(name: str) -> Any:
        column, channel = address(name)
        return row[column].astype(float) if channel is None else float(row[column, channel])

    return kind(*map(field, kind._fields))
