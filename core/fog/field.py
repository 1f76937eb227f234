"""The fog's density and light at a point, written once for arrays and for shader nodes.

On arrays a vector is (n, 3) and a number is (n, 1). Terms that are the same everywhere are bracketed
together, because Cycles then works them out once instead of at every step. The GLSL twin is field.glsl.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..maths import Value, clamp, fract, smoothstep
from .noise import TILE_CELLS

UNDERLAP = 0.25  # How far the fog reaches below its base, as a share of its height.

_X, _Y = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)
_THIRDS = (0.0, math.tau / 3, 2 * math.tau / 3)
_THIRDS_GAIN = math.sqrt(2 / 3)  # Three cosines a third of a turn apart have squares that sum to 3/2.
_WISP_SCALE = 2.37  # Far from any simple fraction, so the two layers do not repeat together.
_WISP_HASTE = 1.4  # Wisps outrun the banks.
_TINY = 1e-6


class Settings(NamedTuple):
    """The material's inputs. Lengths are in Blender units."""

    density: Value  # per metre
    height: Value
    falloff: Value
    decay: Value
    soft_edges: Value
    noise_size: Value
    patchiness: Value
    wisps: Value
    billows: Value
    wind_speed: Value  # m/s
    wind_direction: Value  # radians from +X towards +Y
    evolution: Value  # turns a minute
    loop: Value  # seconds
    time: Value  # seconds
    unit_scale: Value  # metres in a unit
    color: Value
    brightness: Value
    anisotropy: Value
    sky_light: Value  # mean radiance
    sun_light: Value  # irradiance
    sun_direction: Value  # towards the sun


class Place(NamedTuple):
    offset: Value  # From the fog's origin, along the world's axes.
    footprint: Value  # x and y run from 0 to 1 across the box.
    level: Value  # 0 on the fog's base and 1 at its top.


class Moment(NamedTuple):
    drift: Value  # How far the wind has carried the pattern.
    phase: Value  # How far it has evolved.
    weight: Value


def _call(stage: Callable[..., Value], *arguments: Value) -> Value:
    return stage(*arguments)


def extinction(
    fog: Settings, place: Place, noise_at: Callable[[Value], Value], run: Callable[..., Value] = _call
) -> Value:
    """Extinction per Blender unit. `noise_at` reads the noise tile, and `run` may make each stage a group."""

    def pattern_at(moment: Moment) -> Value:
        banks = noise_at(run(bank_coordinates, place.offset, moment.drift, fog.noise_size))
        wisps = noise_at(run(wisp_coordinates, place.offset, moment.drift, fog.noise_size, banks))
        return (
            run(pattern, banks, wisps, place.level, moment.phase, fog.patchiness, fog.wisps) * moment.weight
        )

    older, younger = moments(fog, run)
    noise = pattern_at(older) + pattern_at(younger)
    amount = run(coverage, noise, run(edge_fade, place.footprint, fog.soft_edges))
    shape = run(height_profile, place.level, amount, fog.falloff, fog.decay, fog.billows, fog.soft_edges)
    return amount * shape * (fog.density * fog.unit_scale)


def moments(fog: Settings, run: Callable[..., Value] = _call) -> list[Moment]:
    """Two copies of the pattern, a loop apart. A loop cross-fades between them, and so ends as it began."""
    wind = run(wind_velocity, fog.wind_speed, fog.wind_direction, fog.unit_scale)
    age, fade = run(loop_age, fog.time, fog.loop), run(loop_fade, fog.time, fog.loop)
    copies = ((age, np.cos(fade)), (age - fog.loop, np.sin(fade)))
    return [Moment(wind * age, age * fog.evolution * (math.tau / 60), weight) for age, weight in copies]


def wind_velocity(speed: Value, direction: Value, unit_scale: Value) -> Value:
    """The wind in Blender units a second."""
    return (np.multiply(np.cos(direction), _X) + np.multiply(np.sin(direction), _Y)) * (speed / unit_scale)


def loop_age(time: Value, loop: Value) -> Value:
    """Seconds since the loop last began, or the time itself if there is no loop."""
    return time - np.floor(time / np.maximum(loop, _TINY)) * loop


def loop_fade(time: Value, loop: Value) -> Value:
    """An angle that turns a quarter in each loop."""
    return smoothstep(0.0, 1.0, fract(time / np.maximum(loop, _TINY))) * (loop > 0.0) * (math.pi / 2)


def bank_coordinates(offset: Value, drift: Value, size: Value) -> Value:
    """Where the broad banks read the noise tile."""
    scale = 1.0 / (TILE_CELLS * size)
    return offset * scale + drift * -scale


def wisp_coordinates(offset: Value, drift: Value, size: Value, banks: Value) -> Value:
    """Where the wisps read the noise tile. The banks bend them into strands."""
    scale = _WISP_SCALE / (TILE_CELLS * size)
    return banks * 0.02 + (offset * scale + drift * (-scale * _WISP_HASTE))


def pattern(
    banks: Value, wisps: Value, level: Value, phase: Value, patchiness: Value, wispiness: Value
) -> Value:
    """Noise with mean 0. Turning the blend of a tile's channels evolves it, and with height makes it 3D."""
    bank_blend = np.cos(np.add(phase, _THIRDS)) * (patchiness * _THIRDS_GAIN)
    wisp_blend = np.cos(level * 5.0 + np.add(phase * 2.0, _THIRDS)) * (wispiness * _THIRDS_GAIN)
    return dot(banks, bank_blend) + dot(wisps, wisp_blend)


def edge_fade(footprint: Value, softness: Value) -> Value:
    """1 inside the box, falling to 0 at its sides along rounded contours."""
    x, y, _ = components(footprint * (1.0 - footprint))
    return clamp(x * y * (16.0 / np.maximum(softness * (2.0 - softness), _TINY)), 0.0, 1.0)


def coverage(noise: Value, edge: Value) -> Value:
    """How much fog stands here, about 1. Thin parts end first towards the sides, which hides the box."""
    return np.maximum(noise + edge, 0.0) * edge


def height_profile(
    level: Value, amount: Value, falloff: Value, decay: Value, billows: Value, softness: Value
) -> Value:
    """1 on the base, thinning upwards. With billows the top sinks where the fog is thin."""
    top = np.minimum(amount * (0.4 * billows) + (1.0 + _TINY - 0.8 * billows), 1.0)
    rise = np.maximum(level, 0.0) / top
    thinning = np.maximum(rise * -falloff + 1.0, 0.0) * np.exp(rise * -decay)
    steepness = 1.0 / clamp(2.0 * softness, _TINY, 1.0)
    underside = clamp(level * (steepness / UNDERLAP) + steepness, 0.0, 1.0)
    return thinning * underside * (rise < 1.0)


def glow(
    level: Value, to_viewer: Value, tint: Value, anisotropy: Value, sky: Value, sun: Value, to_sun: Value
) -> Value:
    """The radiance that Fast fog sends to the viewer in place of scattering light."""
    elevation = components(to_sun)[2]
    sun = sun * clamp(elevation * 20.0 + 1.0, 0.0, 1.0)  # It sets.
    # The ground hides some of the sky, and sunlight comes back from it and from the fog around.
    ambient = sky * 0.8 + sun * ((0.2 + 0.3 * elevation) / math.pi)
    squared = anisotropy * anisotropy
    lobe = (dot(to_viewer, to_sun * (2.0 * anisotropy)) + (1.0 + squared)) ** -1.5  # Henyey-Greenstein
    direct = sun * tint * ((1.0 - squared) / (4 * math.pi))
    return (direct * lobe + ambient * tint) * np.minimum(level * 0.7 + 0.7, 1.0)


def components(vector: Value) -> Value:
    return np.split(vector, 3, axis=-1) if isinstance(vector, np.ndarray) else vector.xyz


def dot(first: Value, second: Value) -> Value:
    if isinstance(first, np.ndarray):
        return (first * second) @ np.ones((3, 1))
    return first.dot(second)
