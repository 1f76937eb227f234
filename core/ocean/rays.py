"""The paper's wave rays and action points, traced through a baked coast for the overlay."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from .boxes import Rectangle
from .sampling import sample

_RAYS = 32
_STEPS = 300


class Action(IntEnum):
    """What a ray is doing. An action point is where that changes."""

    OPEN_WATER = 0
    SHOALING = 1
    LAND = 2
    RECOVERING = 3


class Layer(NamedTuple):
    texels: np.ndarray
    area: Rectangle


class Rays(NamedTuple):
    points: np.ndarray  # (steps, rays, 2)
    actions: np.ndarray  # (steps, rays)
    inside: np.ndarray  # (steps, rays): whether the ray is still in its box.

    def action_points(self) -> tuple[np.ndarray, np.ndarray]:
        """The (n, 2) places where an action begins, and that action."""
        changes = (self.actions[1:] != self.actions[:-1]) & self.inside[1:]
        return self.points[1:][changes], self.actions[1:][changes]


def straight_rays(box: Rectangle, direction: float) -> Rays:
    """The rays over open water. `direction` is in radians, in the world."""
    start, way, step = _start(box, direction)
    points = start + way * step * np.arange(_STEPS)[:, None, None]
    return Rays(points, np.zeros(points.shape[:2], np.intp), _inside(box, points))


def traced_rays(box: Rectangle, direction: float, length: float, train: Layer, depths: Layer) -> Rays:
    """The rays of a train `length` metres long, over the part of the box that its layer covers."""
    here, wind, step = _start(train.area, direction)
    points, actions = [], []
    has_met_land = np.zeros(len(here), bool)
    for _ in range(_STEPS):
        depth = sample(*depths, *here.T)[:, 0]
        swing_x, swing_y, _, gain = sample(*train, *here.T).T
        has_met_land = (has_met_land & (gain < 0.8)) | (depth <= 0.0)
        doing = (depth <= 0.0, has_met_land, depth < length / 2)
        points.append(here)
        actions.append(np.select(doing, (Action.LAND, Action.RECOVERING, Action.SHOALING), Action.OPEN_WATER))
        # Past land a ray only shows how its waves grow back, so it runs on with the wind.
        way, size = np.column_stack([swing_x, swing_y]), np.hypot(swing_x, swing_y)[:, None]
        here = here + step * np.where(
            has_met_land[:, None] | (size < 1e-6), wind, way / np.maximum(size, 1e-6)
        )
    path = np.array(points)
    return Rays(path, np.array(actions), _inside(box, path) & _inside(train.area, path))


def _start(area: Rectangle, direction: float) -> tuple[np.ndarray, np.ndarray, float]:
    """A row of points just upwind of an area, the wind, and the step that crosses the area."""
    frame = Rectangle(0.0, 0.0, direction, 0.0, 0.0)
    ahead, left = frame.coordinates(*area.corners().T)
    across = left.min() + np.ptp(left) * (np.arange(_RAYS) + 0.5) / _RAYS
    start = np.column_stack(frame.point(ahead.min(), across))
    return start, np.array(frame.point(1.0, 0.0)), float(np.ptp(ahead)) / (_STEPS - 1)


def _inside(area: Rectangle, points: np.ndarray) -> np.ndarray:
    ahead, left = area.coordinates(points[..., 0], points[..., 1])
    return (abs(ahead) <= area.length * 0.5001) & (abs(left) <= area.width * 0.5001)
