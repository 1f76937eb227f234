"""Wind as sums of sines, for arrays and nodes. Its twin is `gpu_shaders/grass/wind.glsl`.

A lean is a horizontal vector, whose length is the tangent of the angle by which it tips a blade.
"""

from typing import NamedTuple

import numpy as np

from ...looping import cycles_in_loop
from ...maths import Value, fract, mix

TURN = 2.0 * np.pi
# Each gust wave's number of crests in a gust's size, its angle to the wind, and its share.
_WAVES = ((1.0, 0.2, 0.5), (1.73, -0.45, 0.3), (3.1, 0.7, 0.2))


class Wind(NamedTuple):
    speed: Value  # m/s
    direction: Value  # Where it blows to, in radians from +x towards +y.
    gusts: Value  # 0 to 1
    gust_size: Value  # From one gust to the next, in the unit of the positions.
    gust_speed: Value  # In the unit of the positions, per second.
    flutter: Value  # 0 to 1
    loop: Value  # Seconds after which it repeats, or 0.


def lean(wind: Wind, x: Value, y: Value, seconds: Value) -> tuple[Value, Value]:
    """The steady lean and the gusts that travel through it."""
    cosine, sine = np.cos(wind.direction), np.sin(wind.direction)
    along, across = (x * cosine + y * sine) / wind.gust_size, (y * cosine - x * sine) / wind.gust_size
    gust, swirl = 0.0, 0.0
    for crests, angle, share in _WAVES:
        perturbation = 1.4 * np.sin(across * (2.3 * crests) + along * (0.9 * crests) + 5.0 * crests)
        travelled = _cycles(wind, wind.gust_speed / wind.gust_size * (crests * np.cos(angle)), seconds)
        place = along * (crests * np.cos(angle)) + across * (crests * np.sin(angle))
        phase = (place - travelled) * TURN + perturbation
        gust, swirl = gust + np.sin(phase) * share, swirl + np.cos(phase) * (share * np.sign(angle))
    forward = _strength(wind) * (1.0 + wind.gusts * gust)
    sideways = _strength(wind) * wind.gusts * swirl * 0.3
    return forward * cosine - sideways * sine, forward * sine + sideways * cosine


def flutter(wind: Wind, shade: Value, seconds: Value) -> tuple[Value, Value]:
    """A blade's own small lean. `shade` is its random number."""
    reach = _strength(wind) * wind.flutter * 0.4
    return (
        reach * np.sin((_cycles(wind, 0.9 + shade, seconds) + shade * 37.0) * TURN),
        reach * np.sin((_cycles(wind, 1.7 - shade, seconds) + shade * 61.0) * TURN),
    )


def felt_share(push: Value, exposure: Value, restraint: Value) -> Value:
    """The share that a blade takes of a lean `push` long: `exposure`, up to a lean of 1 / `restraint`."""
    return exposure / np.maximum(push * exposure * restraint, 1.0)


def bend_weight(along: Value) -> Value:
    """How much of the lean a segment takes: little at the root, most at the tip, and 1 on average."""
    return 0.3 + 1.4 * along


def _strength(wind: Wind) -> Value:
    return 0.9 * wind.speed / (wind.speed + 8.0)


def _cycles(wind: Wind, hertz: Value, seconds: Value) -> Value:
    """How far through its cycle an oscillation is, 0 to 1. One that stands still does so in a loop too."""
    fitted = cycles_in_loop(hertz, wind.loop, fewest=hertz > 0.0) / np.maximum(wind.loop, 1e-6)
    return fract(mix(hertz, fitted, wind.loop > 0.0) * seconds)
