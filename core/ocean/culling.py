"""Frustum culling of boxes, for arrays and node sockets."""

from collections.abc import Sequence

import numpy as np

from ..maths import Value, mix
from .boxes import Rectangle, Wind
from .surf import GREATEST_GAIN


def overlap(box: Rectangle, reach: Value, other: Rectangle, other_reach: Value) -> Value:
    """1 if two boxes' bounding circles meet, each grown by its reach: how far it can move the water."""
    radii = 0.5 * (np.hypot(box.length, box.width) + np.hypot(other.length, other.width))
    return np.hypot(other.x - box.x, other.y - box.y) < radii + reach + other_reach


def outside_plane(box: Rectangle, level: Value, reach: Value, plane: Sequence[Value]) -> Value:
    """1 if a box at height `level`, grown by `reach` all round, is wholly behind a plane (a, b, c, d)."""
    a, b, c, d = plane
    cos, sin = np.cos(box.heading), np.sin(box.heading)
    radius = (
        abs(a * cos + b * sin) * (0.5 * box.length + reach)
        + abs(b * cos - a * sin) * (0.5 * box.width + reach)
        + abs(c) * reach
    )
    return a * box.x + b * box.y + c * level + d + radius < 0.0


def wave_reach(wind: Wind, amplitude_sum: Value, has_coast: Value) -> Value:
    """The farthest that a box can move the water, given the sum of its trains' shares of the height."""
    greatest = wind.height * amplitude_sum * (1.0 + wind.variation) * mix(1.0, GREATEST_GAIN, has_coast)
    return greatest * np.maximum(wind.choppiness, 1.0)
