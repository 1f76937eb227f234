"""The first pass through a file: its size, which the others need."""

from typing import NamedTuple

import numpy as np

from ...errors import HeadlandError
from ...jobs import Job, Step
from ...kernels.decorators import kernel
from ...kernels.vectors import area_normal, dot, load
from ..mesh.welding import normalise
from .streams import Stream

_SMALLEST_MESH = 1e-30


class Survey(NamedTuple):
    triangles: int
    centre: np.ndarray  # (3,)
    size: float  # Half of the longest side.
    area: float  # Once the mesh is normalised.

    def normalised(self, points: np.ndarray) -> np.ndarray:
        """Moves (..., 3) float64 points, in place, into the cube from -1 to 1. Returns them as (n, 3)."""
        flat = points.reshape(-1, 3)
        normalise(flat, tuple(self.centre.tolist()), 1 / self.size, flat)
        return flat


def survey(stream: Stream) -> Job[Survey]:
    bounds, count, area = np.array([[np.inf] * 3, [-np.inf] * 3]), 0, 0.0
    for corners, done in stream.batches():
        area += _extend(corners.reshape(-1, 3), bounds)
        count += len(corners)
        yield Step(done, "Reading")
    size = float(np.ptp(bounds, axis=0).max()) / 2
    if not (area > 0 and size > _SMALLEST_MESH):
        raise HeadlandError(
            f"'{stream.path}' has only faces that are points or lines; give a file with a surface."
        )
    return Survey(count, bounds.mean(axis=0), size, area / size**2)


@kernel
def _extend(corners: np.ndarray, bounds: np.ndarray) -> float:
    """Grow the (2, 3) bounds to hold (3t, 3) corners. Returns the triangles' area."""
    area = 0.0
    for first in range(0, len(corners), 3):
        a, b, c = load(corners, first), load(corners, first + 1), load(corners, first + 2)
        normal = area_normal(a, b, c)
        area += 0.5 * np.sqrt(dot(normal, normal))
        for axis in range(3):
            bounds[0, axis] = min(bounds[0, axis], a[axis], b[axis], c[axis])
            bounds[1, axis] = max(bounds[1, axis], a[axis], b[axis], c[axis])
    return area
