"""Kelvin's ship wake by stationary phase, for arrays and sockets. Its twin is gpu_shaders/ocean/wake.glsl."""

import math

import numpy as np

from ..maths import GRAVITY, Value, smoothstep
from .boxes import TINY, Wake
from .waves import resolved

MARGIN = 0.25  # Of the box's shorter side, over which a wake fades at the back and the sides.
_WEDGE = 1 / math.sqrt(8)  # The tangent of Kelvin's 19.47°.
_FOAM_SECONDS = 7.0


def kelvin_wake(wake: Wake, behind: Value, aside: Value, spacing: Value) -> tuple[Value, Value]:
    """The height and the foam at a distance behind the bow and to one side of the track."""
    speed, beam = np.maximum(wake.speed, 0.1), np.maximum(wake.beam, TINY)
    number = GRAVITY / (speed * speed)
    x, y = np.maximum(behind, TINY), np.maximum(abs(aside), TINY)

    # Two waves keep pace with the boat at each point of the wedge. These are the tangents of their angles.
    ratio = np.minimum(y / x, _WEDGE)
    root = 1.0 + np.sqrt(np.maximum(1.0 - 8.0 * ratio * ratio, 0.0))
    transverse, diverging = 2.0 * ratio / root, np.minimum(root / (4.0 * ratio), 4.0)

    def wave(tangent: Value, shift: float) -> Value:
        secant_squared = 1.0 + tangent * tangent
        shown = resolved(math.tau / (number * secant_squared), spacing)
        return shown * np.cos(number * np.sqrt(secant_squared) * (x - y * tangent) + shift)

    inside = 1.0 - smoothstep(0.0, 1.0, (y - _WEDGE * x) / (0.5 * beam + 0.08 * x))
    bow = smoothstep(0.0, 1.0, behind / beam)
    pattern = 0.35 * wave(transverse, math.pi / 4) + (
        0.65 * wave(diverging, -math.pi / 4) * (1.0 - smoothstep(1.0, 3.5, diverging))
    )
    shape = pattern * inside * bow / np.sqrt(1.0 + x * (number / math.tau))

    age = x / speed
    trail = (1.0 - smoothstep(0.3, 1.0, y / (0.6 * beam + 0.25 * age))) * np.exp(age / -_FOAM_SECONDS)
    return 0.5 * wake.height * shape, wake.foam * np.maximum(trail * bow, smoothstep(0.25, 0.7, shape))


def wake_fade(length: Value, width: Value, u: Value, v: Value) -> Value:
    """1 at the bow, which is the box's front edge, and 0 at its other sides."""
    inside = np.minimum(0.5 * length + u, 0.5 * width - abs(v))
    return smoothstep(0.0, 1.0, inside / np.maximum(np.minimum(length, width) * MARGIN, TINY))
