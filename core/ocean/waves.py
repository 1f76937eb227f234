"""The paper's wave equations, for arrays and node sockets. Their twin is gpu_shaders/ocean/waves.glsl.

`u` runs downwind from a box's centre, and `v` to its left.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..looping import cycles_in_loop
from ..maths import GRAVITY, Value, clamp, fract, mix
from .boxes import TINY, Rectangle, Wind
from .spectrum import Train

STEEPEST = 0.44  # Stokes's limit on wavenumber times amplitude.
GROUP_WAVES = 5.3  # The waves in a group, along a train; its crests are a little shorter than that.
CREST_WAVES = 3.7
_HASH_PRIME = 289.0  # Small enough that the hash is exact in single precision.


class Clock(NamedTuple):
    seconds: Value
    loop: Value  # The period after which everything repeats, or zero.

    def turned(self, frequency: Value) -> Value:
        """The phase at `frequency` radians a second, 0 to 2π. Whole turns would cost precision later on."""
        turns = frequency * (1.0 / math.tau)
        whole = cycles_in_loop(turns, self.loop) * (1.0 / np.maximum(self.loop, TINY))
        looping = self.loop > 0.0
        return fract((turns * (1.0 - looping) + whole * looping) * self.seconds) * math.tau


class Wave(NamedTuple):
    """A train at one moment, in deep water."""

    amplitude: Value
    number: Value  # 2π over the length.
    number_u: Value
    number_v: Value
    phase: Value
    swing_x: Value  # The way in which it moves the water sideways, in the world.
    swing_y: Value
    group_phase: Value
    crest_phase: Value


class Sums(NamedTuple):
    """What the boxes add up at a point of the rest surface."""

    x: Value
    y: Value
    z: Value
    steepness: Value  # The most that the sideways motion can squeeze the surface; at 1 it folds.
    squeeze: Value  # How sharp a crest is here now.
    quadrature: Value  # The height a quarter of a period ago, negated; with `z` it gives the sea's phase.
    energy: Value  # The square of the wave height, before breaking.
    churn: Value  # A wake's foam.


def wave_of(train: Train, wind: Wind, heading: Value, clock: Clock) -> Wave:
    number = math.tau / np.maximum(train.length, TINY)
    frequency = np.sqrt(GRAVITY * number)  # Equation 5. Depth never changes it, so crests cannot queue up.
    angle = train.direction + wind.direction
    return Wave(
        amplitude=clamp(train.amplitude * wind.height, 0.0, STEEPEST / number),
        number=number,
        number_u=number * np.cos(angle),
        number_v=number * np.sin(angle),
        phase=train.phase - clock.turned(frequency),
        swing_x=np.cos(angle + heading),
        swing_y=np.sin(angle + heading),
        # Groups travel at half the speed of their crests.
        group_phase=3.0 * train.phase - clock.turned(frequency * (0.5 / GROUP_WAVES)),
        crest_phase=7.0 * train.phase + 1.0,
    )


def margin_width(box: Rectangle, margin: Value) -> Value:
    return np.maximum(np.minimum(box.length, box.width) * margin, TINY)


def smoothed_margin(box: Rectangle, margin: Value, grown: Value, u: Value, v: Value) -> Value:
    """1 inside the box, falling linearly to 0 at its sides. A young wind fills only its upwind part."""
    half = 0.5 * box.length * grown
    inside = np.minimum(half - abs(u + (0.5 * box.length - half)), 0.5 * box.width - abs(v))
    return clamp(inside * (1.0 / margin_width(box, margin)), 0.0, 1.0)


def rounded(box: Rectangle, wind: Wind, u: Value, v: Value) -> Value:
    """`u` with the crests curved by equation 10. The lag is in metres, so every train bends alike."""
    return u + v * v * (wind.roundness / np.maximum(box.width, TINY))


def phase_at(wave: Wave, u: Value, v: Value) -> Value:
    return wave.number_u * u + (wave.number_v * v + wave.phase)


def height_variation(
    wave: Wave, variation: Value, u: Value, v: Value, sine: Callable[[Value], Value] = np.sin
) -> Value:
    """Equation 8 as a factor, measured along and across each train in its own wavelengths."""
    along = u * (wave.number_u / GROUP_WAVES) + (v * (wave.number_v / GROUP_WAVES) + wave.group_phase)
    across = v * (wave.number_u / CREST_WAVES) + (u * (wave.number_v / -CREST_WAVES) + wave.crest_phase)
    return sine(along) * sine(across) * -variation + 1.0


def steepest_squeeze(wave: Wave, margin: Value) -> Value:
    """The most that a metre of amplitude squeezes the surface, where it also fades over a margin."""
    return np.hypot(wave.number, 1.0 / margin)


def resolved(length: Value, spacing: Value) -> Value:
    """An anti-aliasing factor: 1 with 5 vertices to a wavelength, falling to 0 at 2.5."""
    return clamp(0.4 * length / np.maximum(spacing, TINY) - 1.0, 0.0, 1.0)


def capillary_noise(x: Value, y: Value, size: Value, clock: Clock) -> Value:
    """Equation 9, from -1 to 1. Its random rates sit on a lattice, so it does not depend on the mesh."""
    size = np.maximum(size, TINY)
    fastest = np.sqrt(GRAVITY * math.pi / size)
    column, row = np.floor(x / size), np.floor(y / size)
    across, up = _eased(x / size - column), _eased(y / size - row)

    def bobbing(column_hash: Value, corner_row: Value) -> Value:
        random = _hash(column_hash + corner_row) * (1.0 / _HASH_PRIME)
        return np.sin(clock.turned((0.5 + 0.5 * random) * fastest) + 40.0 * random)

    left, right, row = _hash(_wrapped(column)), _hash(_wrapped(column) + 1.0), _wrapped(row)
    return mix(
        mix(bobbing(left, row), bobbing(right, row), across),
        mix(bobbing(left, row + 1.0), bobbing(right, row + 1.0), across),
        up,
    )


def _eased(share: Value) -> Value:
    return share * share * (3.0 - 2.0 * share)


def _wrapped(whole: Value) -> Value:
    return whole - np.floor((whole + 0.5) * (1.0 / _HASH_PRIME)) * _HASH_PRIME


def _hash(whole: Value) -> Value:
    return _wrapped(_wrapped(whole * 34.0 + 10.0) * whole)
