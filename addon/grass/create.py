"""Making a field, and changing what kind of grass it is."""

import math
from typing import Any

import bpy
import numpy as np

from ...core.errors import HeadlandError
from ...core.grass.tiles import tile_size
from ...core.jobs import Job
from ..blender import drivers, meshes, modifiers
from ..blender.parts import add_object, select_only
from ..scene.units import metres_per_unit
from . import colours, find, habitat, layout, patches
from .nodes import material
from .nodes.field import field_group
from .presets import PRESETS, Preset

# In tiles, which keeps the cost of a render about the same at any density.
_DETAIL_DISTANCE = 16.0
_THINNING_DISTANCE = 250.0
_FOCUS_RADIUS = 250.0
_VAST_GROUND = 2e6
# The tangent of half the camera's widest angle, or 0 where it has none.
_VIEW_SLOPE = (
    "(kind == 0) * (1 + 2 * max(abs(shift_x), abs(shift_y))) / (2 * lens)"
    " * (width if fit == 0 else max(x / y, y / x) * (width if fit == 1 else height))"
)
_VIEW_VARIABLES = {
    "kind": "camera.data.type",
    "lens": "camera.data.lens",
    "fit": "camera.data.sensor_fit",
    "width": "camera.data.sensor_width",
    "height": "camera.data.sensor_height",
    "shift_x": "camera.data.shift_x",
    "shift_y": "camera.data.shift_y",
    "x": "render.resolution_x",
    "y": "render.resolution_y",
}


def add(context: Any, ground: Any, species: str, preset: Preset, settings: dict[str, Any]) -> Job[Any]:
    """A field on `ground`. `settings` are values for its `headland_grass`."""
    field: Any = add_object(context, "Grass", bpy.data.meshes.new("Grass"), find.FIELD)
    # The origin is at the ground, so that single precision serves however far out that is.
    field.location = _world_box(ground, context).mean(axis=0).round()
    field.lock_location = field.lock_rotation = field.lock_scale = (True, True, True)
    if hasattr(field, "cycles"):  # The near blades are other ones on each frame.
        field.cycles.use_deform_motion = False
    metres = metres_per_unit(context.scene)
    lengths = {"Gust Size": 7.0 / metres, "Shadow Margin": 4.0 / metres}
    modifier = modifiers.add_nodes_modifier(
        field, "Grass", field_group(), {"Ground": ground, "Material": material.new(metres), **lengths}
    )
    # Blender 4.3 has no node for the camera's lens.
    lens = {name: (drivers.ACTIVE_SCENE, path, 1.0) for name, path in _VIEW_VARIABLES.items()}
    drivers.drive(field, modifiers.input_path(modifier, "View Slope"), _VIEW_SLOPE, -1, **lens)
    field.headland_grass.set_quietly(settings)
    yield from apply_preset(field, context, species, preset)
    if not layout.blade_count(field):
        raise HeadlandError(
            f"No grass can grow on '{ground.name}': it is too steep, too small or masked out."
        )
    select_only(context, field)
    return field


def apply_preset(field: Any, context: Any, species: str, preset: Preset) -> Job[None]:
    if not all(math.isfinite(value) and value > 0.0 for value in (preset.density, preset.height)):
        raise HeadlandError("Grass needs a density and a height above zero; raise them.")
    settings = field.headland_grass
    wanted = {
        "species": species,
        "density": preset.density,
        "clumping": preset.clumping,
        "stiffness": preset.stiffness,
    }
    metres, tile = metres_per_unit(context.scene), tile_size(preset.density)
    if preset.density == PRESETS[species].density:  # A density that was asked for is given everywhere.
        wanted |= _focus_if_vast(field, context, tile / metres)
    with settings.replaced(wanted):
        yield from generate_patch(field, context)
    lengths = {
        "Height": preset.height,
        "Width": preset.width * (preset.height / PRESETS[species].height) ** 0.5,
        "Detail Distance": _DETAIL_DISTANCE * tile,
        "Thinning Distance": _THINNING_DISTANCE * tile,
    }
    shares = {"Height Variation": preset.height_variation, "Flutter": preset.flutter}
    modifiers.set_inputs(
        find.modifier_of(field), {name: value / metres for name, value in lengths.items()} | shares
    )
    colours.set_colours(
        field, preset.colours, {"Dry Blades": preset.dry_share, "Variation": preset.colour_variation}
    )


def generate_patch(field: Any, context: Any) -> Job[None]:
    """A new patch, and new tiles to go with its roots."""
    patch = patches.generate(field, context)
    tiles = yield from layout.plant(field, context, patch)
    old = find.setting(field, "Patch")
    modifiers.set_inputs(find.modifier_of(field), {"Patch": patches.new_object(patch)})
    patches.remove_if_unused(old)
    layout.store(field, context, tiles)


def _focus_if_vast(field: Any, context: Any, tile: float) -> dict[str, Any]:
    """Settings that keep a ground of too many tiles light: a focus at the camera, or else the 3D cursor."""
    box = _world_box(habitat.ground_of(field), context)[:, :2]
    if not np.ptp(box, axis=0).prod() > _VAST_GROUND * tile**2:
        return {}
    wanted = {"use_focus": True, "focus_radius": _FOCUS_RADIUS * tile}
    if field.headland_grass.use_focus:
        return wanted
    scene = context.scene
    place = scene.camera.matrix_world.translation if scene.camera else scene.cursor.location
    return wanted | {"focus": np.clip(place.xy, box.min(axis=0), box.max(axis=0)).tolist()}


def _world_box(obj: Any, context: Any) -> np.ndarray:
    evaluated = obj.evaluated_get(context.evaluated_depsgraph_get())
    return meshes.transformed(np.array(evaluated.bound_box), evaluated.matrix_world)
