"""Breaking, run-up and foam, for arrays and sockets. Their twin is gpu_shaders/ocean/surf.glsl.

Nothing here remembers an earlier frame: how long ago a crest passed is read from the sea's phase.
"""

import math
from typing import NamedTuple

import numpy as np

from ..maths import Value, clamp, fract, smoothstep
from .boxes import TINY
from .waves import Sums

DEEP = 1000.0  # The depth of open water, and its distance from any shore.
BREAKER_INDEX = 0.78  # McCowan's greatest height for a depth.
GREATEST_GAIN = 2.5  # The most that shallows raise a wave.
SPRAY_AGE = 0.35  # The share of a period for which spray is in the air.
_TIGHTEST_SQUEEZE = 0.85
_LOWEST_TROUGH = 0.8  # As a share of the depth.


class Foam(NamedTuple):
    """Each from 0 to 1."""

    crest: Value
    surf: Value
    shore: Value
    total: Value
    spray: Value
    age: Value  # The share of a period since the last crest arrived.


def unbroken_share(height: Value, depth: Value, run_up: Value) -> Value:
    """The factor that keeps waves within what the depth allows. They climb `run_up` of their height."""
    return clamp((depth / np.maximum(height, TINY) + run_up) * BREAKER_INDEX, 0.0, 1.0)


def unfolded_share(steepness: Value) -> Value:
    """The factor on sideways motion that keeps crests from looping, however the trains line up."""
    return _TIGHTEST_SQUEEZE / np.maximum(steepness, _TIGHTEST_SQUEEZE)


def above_bed(height: Value, depth: Value) -> Value:
    """Troughs leave a film of water over the sea bed."""
    return np.maximum(height, np.minimum(depth * -_LOWEST_TROUGH, 0.0))


def foam_of(sums: Sums, depth: Value, shore: Value, amounts: tuple[Value, Value, Value]) -> Foam:
    """`shore` is the distance to land, and `amounts` scale the foam on crests, in surf and at the shore."""
    on_crests, in_surf, at_shore = amounts
    height = np.sqrt(sums.energy)
    rough = smoothstep(0.02, 0.5, height)
    # The white front runs a little ahead of the crest, and thins out behind it.
    age = fract(0.1 - np.arctan2(sums.quadrature, sums.z + TINY) / math.tau)
    front = smoothstep(0.0, 0.07, age)
    trail = front * (1.0 - age) ** 3.0

    crest = smoothstep(0.14, 0.36, sums.squeeze * on_crests)
    this_wave = 0.5 * height + np.hypot(sums.z, sums.quadrature)
    breaking = smoothstep(0.3, 0.8, this_wave * in_surf / np.maximum(depth, 0.05)) * rough
    surf = breaking * np.minimum(0.25 + trail, 1.0)
    nearness = clamp(1.0 - shore / np.maximum((1.0 + 5.0 * height) * at_shore, TINY), 0.0, 1.0)
    wash = nearness * nearness * rough * (0.55 + 0.45 * trail) * (at_shore > 0.0)

    clear = (1.0 - crest) * (1.0 - surf) * (1.0 - wash) * (1.0 - np.minimum(sums.churn, 1.0))
    thrown = front * (1.0 - smoothstep(0.1, SPRAY_AGE, age))
    spray = np.maximum(crest * crest, np.maximum(breaking, nearness * rough) * thrown)
    return Foam(crest, surf, wash, 1.0 - clear, spray, age)
