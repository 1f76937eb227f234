"""The overlay of an ocean's boxes, their wave rays and the rays' action points."""

from collections.abc import Iterator

import numpy as np
from bpy.types import Context, Object

from ...core.ocean import rays, waves
from ...core.ocean.boxes import Rectangle
from ...core.ocean.coast_layers import DEPTH_LAYER
from ...core.ocean.rays import Action, Layer
from ...core.ocean.sea import Sea, WaveBox
from ...gpu_shaders.ocean.lines import LineDrawer
from ...gpu_shaders.view import View
from ..scene import changes
from . import water
from .snapshot import Bake, snapshot

BOX_COLOUR = (1.0, 0.8, 0.2, 1.0)
ACTION_COLOURS = {
    Action.OPEN_WATER: (0.3, 0.6, 1.0),
    Action.SHOALING: (0.1, 1.0, 0.4),
    Action.LAND: (1.0, 0.1, 0.1),
    Action.RECOVERING: (0.9, 0.3, 1.0),
}
_RAY_OPACITY = 0.55
_SQUARE = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])

_Lines = tuple[np.ndarray, np.ndarray]  # (n, 2, 2) ends, and (n, 4) colours


class Overlay:
    def __init__(self) -> None:
        self._drawer = LineDrawer()
        self._drawn_from: object = None

    def draw(self, obj: Object, context: Context, view: View) -> None:
        sea, bake, to_world = snapshot(obj, context.scene)
        level = changes.remembered(
            ("ocean level", obj.session_uid), lambda: water.world_corners(obj)[:, 2].mean()
        )
        winds = [
            (box.wind.direction, box.wind.margin, box.trains) for box in sea.boxes if isinstance(box, WaveBox)
        ]
        drawn_from = ([box.area for box in sea.boxes], winds, bake, sea.depths, level)
        if drawn_from != self._drawn_from:
            parts = [(np.empty((0, 2, 2)), np.empty((0, 4))), *_lines(sea, bake)]
            ends, colours = (np.concatenate(each) for each in zip(*parts, strict=True))
            height = level / to_world[2, 2]
            self._drawer.set_lines(np.pad(ends, ((0, 0), (0, 0), (0, 1)), constant_values=height), colours)
            self._drawn_from = drawn_from
        self._drawer.draw(view.view_projection @ to_world)


def _lines(sea: Sea, bake: Bake) -> Iterator[_Lines]:
    palette = np.array([(*ACTION_COLOURS[action], 1.0) for action in Action])
    for box in sea.boxes:
        yield _outline(box.area, 1.0)
        if not isinstance(box, WaveBox):
            continue
        margin = 2 * waves.margin_width(box.area, box.wind.margin)
        yield _outline(box.area._replace(length=box.area.length - margin, width=box.area.width - margin), 0.4)
        traced = _rays_of(box, sea, bake)
        shown = traced.inside[:-1] & traced.inside[1:]
        ends = np.stack([traced.points[:-1][shown], traced.points[1:][shown]], axis=1)
        yield ends, palette[traced.actions[1:][shown]] * (1, 1, 1, _RAY_OPACITY)
        places, actions = traced.action_points()
        size = 0.2 * np.linalg.norm(traced.points[0, 1] - traced.points[0, 0])
        yield _loops(places[:, None] + size * _SQUARE), np.repeat(palette[actions], len(_SQUARE), axis=0)


def _rays_of(box: WaveBox, sea: Sea, bake: Bake) -> rays.Rays:
    """The wave rays of a box's strongest train."""
    index, train = max(enumerate(box.trains), key=lambda each: each[1].amplitude)
    direction = box.area.heading + box.wind.direction + train.direction
    if not box.first_layer or sea.depths is None:
        return rays.straight_rays(box.area, direction)
    own = Layer(bake.read(box.first_layer + index), box.coast)
    depths = Layer(bake.read(DEPTH_LAYER), sea.depths)
    return rays.traced_rays(box.area, direction, train.length, own, depths)


def _outline(area: Rectangle, opacity: float) -> _Lines:
    return _loops(area.corners()[None]), np.tile((*BOX_COLOUR[:3], opacity), (4, 1))


def _loops(corners: np.ndarray) -> np.ndarray:
    """The sides of (n, k, 2) polygons."""
    return np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 2)
