"""Sun, point, spot and area lights, as the smoke sees them."""

from typing import NamedTuple

import numpy as np

from ..maths import Value, mix, smoothstep


class Light(NamedTuple):
    place: np.ndarray  # (3,) its position, or the unit vector towards a sun
    is_local: float  # 0 for a sun, else 1
    extent: np.ndarray = np.zeros((1, 3))  # (n, 3) standard deviations of `place` over its surface
    power: np.ndarray = np.ones(3)  # RGB irradiance, head on, at a distance of 1
    forward: np.ndarray = np.array([0.0, 0.0, -1.0])
    cone_outer: float = -2.0  # The cosines between which a spot fades. These leave every direction lit.
    cone_inner: float = -1.0
    is_flat: float = 0.0  # 1 for an area light, which dims with the cosine


def towards(light: Light | Value, position: Value) -> Value:
    """The vector from a position to the light; of length 1 for a sun."""
    return light.place - position * light.is_local


def exposure(light: Light | Value, position: Value, normal: Value) -> Value:
    """The share of the light's `power` that falls on a surface, with nothing in the way."""
    ray = towards(light, position)
    distance = np.sqrt(np.maximum(ray.dot(ray), 1e-12))
    cosine = -ray.dot(light.forward) / distance
    beam = smoothstep(light.cone_outer, light.cone_inner, cosine)
    beam = beam * mix(1.0, np.maximum(cosine, 0.0), light.is_flat)
    return beam * np.maximum(ray.dot(normal), 0.0) / (distance * distance * distance)
