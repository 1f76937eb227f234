"""A grid that is dense at its centre and reaches the horizon. Its twin is in patch.vert.glsl."""

import numpy as np

from ..maths import Value
from .boxes import TINY

LEAD = 0.5  # How far ahead of the camera the centre lies, in detail radii.


def graded(x: Value, y: Value, step: Value, detail: Value, radius: Value) -> tuple[Value, Value, Value]:
    """Map a point of the square from -1 to 1, with cells `step` wide, to (x, y, spacing) on a disc.

    Half of the rings lie within about `detail`. Beyond that they are evenly spaced in a low camera's picture.
    """
    ring = np.minimum(np.maximum(abs(x), abs(y)), 1.0)
    nearness = (1.0 - ring) + ring * (detail / np.maximum(radius, detail + TINY))
    stretch = detail * ring / (nearness * np.maximum(np.hypot(x, y), 1e-9))
    return x * stretch, y * stretch, detail * step / (nearness * nearness)
