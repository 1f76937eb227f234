"""Bounding spheres and normal cones that grow to hold others. Each is a row of four numbers."""

import numpy as np

from ...kernels.decorators import outlined
from ...kernels.vectors import Vector, cross, dot, load, minus, plus, scaled, store, unit
from ..model import Index


def empty_bounds(count: int) -> np.ndarray:
    """(count, 4) empty spheres (centre, radius) or cones (axis, half-angle in radians)."""
    rows = np.zeros((count, 4))
    rows[:, 3] = -1.0
    return rows


@outlined
def angle_between(a: Vector, b: Vector) -> float:
    across = cross(a, b)
    return np.arctan2(np.sqrt(dot(across, across)), dot(a, b))


@outlined
def grow_sphere(spheres: np.ndarray, row: Index, centre: Vector, radius: float) -> None:
    own, own_radius = load(spheres, row), spheres[row, 3]
    gap = minus(centre, own)
    distance = np.sqrt(dot(gap, gap))
    if own_radius < 0 or distance + own_radius <= radius:
        store(spheres, row, centre)
        spheres[row, 3] = radius
    elif distance + radius > own_radius:
        spheres[row, 3] = (own_radius + distance + radius) / 2
        store(spheres, row, plus(own, scaled(gap, (spheres[row, 3] - own_radius) / distance)))


@outlined
def grow_cone(cones: np.ndarray, row: Index, axis: Vector, angle: float) -> None:
    """Widen a cone to hold another, given by a unit axis. A zero axis or a negative angle adds nothing."""
    own, own_angle = load(cones, row), cones[row, 3]
    if angle < 0 or own_angle >= np.pi or dot(axis, axis) < 0.5:
        return
    apart = angle_between(own, axis)
    if own_angle < 0 or apart + own_angle <= angle:
        store(cones, row, axis)
        cones[row, 3] = angle
    elif apart > np.pi - 1e-6:  # Opposite axes have no one way to turn.
        cones[row, 3] = np.pi
    elif apart + angle > own_angle:
        cones[row, 3] = (own_angle + apart + angle) / 2
        turn, sideways = cones[row, 3] - own_angle, unit(minus(axis, scaled(own, dot(own, axis))))
        store(cones, row, unit(plus(scaled(own, np.cos(turn)), scaled(sideways, np.sin(turn)))))
