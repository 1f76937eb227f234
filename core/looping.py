"""Fitting an oscillation into a loop, for arrays and nodes. Its twin is in `gpu_shaders/looping.glsl`."""

import numpy as np

from .maths import Value


def cycles_in_loop(hertz: Value, loop: Value, fewest: Value = 1.0) -> Value:
    """The whole number of cycles in `loop` seconds that comes nearest to a frequency, `fewest` or more."""
    return np.maximum(np.floor(hertz * loop + 0.5), fewest)
