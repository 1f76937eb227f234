"""A field's live preview."""

from typing import Any

import blf
import gpu
import numpy as np
from bpy.types import Context, Object, Scene
from mathutils import Matrix

from ...core.grass.shading import lod
from ...core.grass.shading.culling import Selection, TileFinder
from ...core.grass.sizes import TILE_BLADES
from ...core.grass.solver.frames import Frame
from ...gpu_shaders.grass.blades import BladeDrawer
from ...gpu_shaders.view import View
from ..blender import modifiers, sockets
from ..scene import changes
from ..scene.clock import seconds
from ..scene.lights import brightest_sun
from . import find, layout, patches
from .live import LiveFrames
from .rooting import Rooting
from .settings import GrassSettings
from .species import COLOUR_INPUTS

_DEFAULT_SUN = (0.45, -0.5, 0.74)
_OUTLINE = 6  # The level of text shadow that Blender draws as an outline.
_LOOK_INPUTS = ("Dry Blades", "Variation", "Patch Size", "Translucency")


class GrassPreview:
    def __init__(self) -> None:
        self._drawer = BladeDrawer()
        self._live = LiveFrames()
        self._uploaded: dict[str, object] = {}
        self._frame: Frame | None = None
        self._finder: TileFinder
        self._rooting: Rooting
        self._rows: np.ndarray
        self.selection: Selection

    def draw(self, obj: Object, context: Context, view: View) -> None:
        if not len(obj.data.vertices):
            return
        values = modifiers.get_inputs(find.modifier_of(obj))
        view = view._replace(matrix=view.matrix @ np.array(obj.matrix_world))  # From the field's space.
        self._upload(context, obj, view, values)
        settings, near, far = GrassSettings.of(obj), values["Detail Distance"], values["Thinning Distance"]
        gust_speed = values["Gust Speed"] / values["Unit Scale"]
        uniforms = {
            "view_projection": view.view_projection,
            "eye": np.linalg.inv(view.matrix)[:, 3 if view.is_perspective else 2],
            "sun": _towards_sun(context.scene),
            "origin": obj.matrix_world.translation[:],
            "size": [values[name] for name in ("Height", "Width", "Height Variation", "Tile Size")],
            "wind": [values[name] for name in ("Wind Speed", "Wind Direction", "Gusts", "Flutter")],
            "gust": (values["Gust Size"], gust_speed, values["Loop"], seconds(context.scene)),
            "ranges": (near, far, lod.bend_distance(near, len(obj.data.vertices)), 0.0),
            **_look(obj),
        }
        self._drawer.draw(uniforms, settings.show_bands, settings.show_active_tiles)
        if settings.show_counts:
            _draw_lines(self.counts(obj), view.size, context.preferences.system.ui_scale or 1.0)

    def counts(self, field: Object) -> list[str]:
        bent = self._frame.tile_count
        bands = " / ".join(f"{count:,}" for count in np.bincount(self.selection.bands, minlength=4))
        return [
            f"{field.name}: {layout.blade_count(field):,} blades in {len(field.data.vertices):,} tiles",
            f"Drawn: {self.selection.blades:,} blades; tiles by band: {bands}",
            f"Active: {bent * TILE_BLADES:,} blades in {bent:,} tiles; pooled: {self._live.pool_tiles:,}",
        ]

    def _upload(self, context: Context, field: Object, view: View, values: dict[str, Any]) -> None:
        """Send the GPU whatever has changed since the last draw."""
        if self._changed("patch", patches.digest(field)):
            self._drawer.set_patch(patches.read(field))
        laid = layout.digest(field), len(field.data.vertices), values["Tile Size"]
        has_new_tiles = self._changed("tiles", laid)
        if has_new_tiles:
            tiles = layout.read(field)
            self._finder, self._rooting = TileFinder(tiles), Rooting(tiles)
            self._drawer.set_tiles(tiles)
        frame = self._live.current(context, field)
        has_new_frame = frame is not self._frame or has_new_tiles
        if has_new_frame:
            self._frame, self._rows = frame, self._finder.rows_of(frame.cells)
            self._drawer.set_frame(frame.knots)
        reach = values["Tile Size"] + 3.0 * values["Height"]
        ranges = reach, values["Detail Distance"], values["Thinning Distance"]
        seen = view.matrix.tobytes(), view.projection.tobytes(), ranges
        has_new_view = self._changed("view", seen) or has_new_tiles
        if has_new_view:
            self.selection = self._finder.in_view(view.matrix, view.projection, *ranges)
            uneven = self._finder.uneven(self.selection, lod.ROOT_TOLERANCE / values["Unit Scale"])
            if self._rooting.choose(context, field, uneven):
                self._drawer.set_lifts(self._rooting.lifts)
        if has_new_view or has_new_frame:
            self._drawer.set_selection(self.selection, self._rows, self._rooting.rows)

    def _changed(self, what: str, state: object) -> bool:
        is_new = what not in self._uploaded or self._uploaded[what] != state
        self._uploaded[what] = state
        return is_new


def _look(field: Object) -> dict[str, object]:
    if node := find.shading_node(field):
        return {
            "colours": [colour[:] for colour in sockets.get_values(node.inputs, *COLOUR_INPUTS)],
            "look": sockets.get_values(node.inputs, *_LOOK_INPUTS),
        }
    material = find.setting(field, "Material")
    return {
        "colours": [material.diffuse_color[:] if material else (0.8, 0.8, 0.8, 1.0)] * 4,
        "look": (0.0, 0.5, 1.0, 0.5),
    }


def _towards_sun(scene: Scene) -> tuple[float, ...]:
    sun = changes.remembered(("grass sun", scene.session_uid), lambda: brightest_sun(scene))
    return sun.matrix_world.col[2].xyz.normalized()[:] if sun else _DEFAULT_SUN


def _draw_lines(lines: list[str], size: tuple[int, int], scale: float) -> None:
    """Text in the lower left corner, from within a 3D draw handler."""
    width, height = size
    to_clip = Matrix.Translation((-1.0, -1.0, 0.0)) @ Matrix.Diagonal((2.0 / width, 2.0 / height, 1.0, 1.0))
    matrices: Any = gpu.matrix
    gpu.state.depth_test_set("NONE")
    with matrices.push_pop(), matrices.push_pop_projection():
        matrices.load_identity()
        matrices.load_projection_matrix(to_clip)
        blf.size(0, 12.0 * scale)
        blf.color(0, 1.0, 1.0, 1.0, 1.0)
        blf.enable(0, blf.SHADOW)
        blf.shadow(0, _OUTLINE, 0.0, 0.0, 0.0, 1.0)
        for number, line in enumerate(reversed(lines)):
            blf.position(0, 20.0 * scale, (40.0 + 18.0 * number) * scale, 0.0)
            blf.draw(0, line)
        blf.disable(0, blf.SHADOW)
