"""The live preview of an ocean's surface."""

import math

import numpy as np
from bpy.types import Context, Object

from ...core.ocean.horizon import LEAD
from ...gpu_shaders.ocean.patches import Colours, Drawn, Grid, PatchDrawer
from ...gpu_shaders.ocean.sea import Layers
from ...gpu_shaders.view import View
from ..blender import modifiers
from ..blender.sockets import get_values
from ..scene import changes
from . import find, water
from .nodes import material
from .snapshot import Bake, snapshot

_FEWEST_CELLS = 255  # For a coarse mesh that a modifier subdivides.


class SurfacePreview:
    def __init__(self) -> None:
        self.drawn = Drawn(0, 0)
        self._drawer = PatchDrawer()
        self._bake, self._layers = Bake(None, ()), Layers({})

    def draw(self, obj: Object, context: Context, view: View) -> None:
        sea, bake, to_world = snapshot(obj, context.scene)
        if bake != self._bake:
            self._bake, self._layers = bake, Layers({layer: bake.read(layer) for layer in bake.layers})
        to_sea, eye_to_world = np.linalg.inv(to_world), np.linalg.inv(view.matrix)
        eye = to_sea @ eye_to_world[:, 3 if view.is_perspective else 2]
        grid = _grid(obj, to_sea, eye_to_world)
        self.drawn = self._drawer.draw(
            sea, self._layers, grid, _colours(obj), view.view_projection @ to_world, eye
        )


def _grid(ocean: Object, to_sea: np.ndarray, eye_to_world: np.ndarray) -> Grid:
    """The mesh's own grid, except that a horizon grid is densest near this view."""
    corners = changes.remembered(("ocean corners", ocean.session_uid), lambda: water.local_corners(ocean))
    cells = math.isqrt(len(ocean.data.vertices)) - 1
    if any(modifier.type == "SUBSURF" for modifier in ocean.modifiers):
        cells = max(cells, _FEWEST_CELLS)
    placed, to_local = np.array(ocean.matrix_world, np.float64), np.eye(4)
    to_local[:3, 3] = corners.mean(axis=0)
    detail = radius = 0.0
    if (horizon := find.horizon_of(ocean)) and horizon.show_viewport:
        detail, radius = (
            modifiers.get_input(horizon, name) for name in ("Detail Radius", "Horizon Distance")
        )
        _, _, back, place = (np.linalg.pinv(placed) @ eye_to_world)[:3].T
        to_local[:2, 3] = (place - back / np.linalg.norm(back) * detail * LEAD)[:2]
    else:
        to_local[(0, 1), (0, 1)] = np.ptp(corners, axis=0)[:2] / 2
    return Grid(max(cells, 1), to_sea @ placed @ to_local, detail, radius, to_sea[0, 0])


def _colours(ocean: Object) -> Colours:
    node = find.water_node(ocean)
    if node is None:
        return Colours(material.DEEP_COLOUR, material.SHALLOW_COLOUR, material.CLARITY)
    deep, shallow, clarity = get_values(node.inputs, "Deep Color", "Shallow Color", "Clarity")
    return Colours(tuple(deep), tuple(shallow), clarity)
