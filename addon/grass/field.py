"""Making a field, and changing what kind of grass it is."""

import math
from typing import Any

import bpy
import numpy as np

from ...core.errors import HeadlandError
from ...core.grass.tiles import tile_size
from ...core.jobs import Job
from .. import meshes, modifiers
from ..objects import add_object, select_only
from ..scene import metres_per_unit
from . import layout, material, parts, patches
from .nodes.field import field_group
from .presets import PRESETS, Preset

# In tiles, which keeps the cost of a render about the same at any density.
_DETAIL_DISTANCE = 16.0
_THINNING_DISTANCE = 250.0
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
    field: Any = add_object(context, "Grass", bpy.data.meshes.new("Grass"), parts.FIELD)
    # The origin is at the ground, so that single precision serves however far out that is.
    evaluated = ground.evaluated_get(context.evaluated_depsgraph_get())
    field.location = (
        meshes.transformed(np.array(evaluated.bound_box), evaluated.matrix_world).mean(axis=0).round()
    )
    field.lock_location = field.lock_rotation = field.lock_scale = (True, True, True)
    if hasattr(field, "cycles"):  # The near blades are other ones on each frame.
        field.cycles.use_deform_motion = False
    metres = metres_per_unit(context.scene)
    lengths = {"Gust Size": 7.0 / metres, "Shadow Margin": 4.0 / metres}
    modifier = modifiers.add_nodes_modifier(
        field, "Grass", field_group(), {"Ground": ground, "Material": material.new(metres), **lengths}
    )
    _follow_camera(field, modifier)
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
    with settings.replaced(wanted):
        yield from generate_patch(field, context)
    metres, tile = metres_per_unit(context.scene), tile_size(preset.density)
    lengths = {
        "Height": preset.height,
        "Width": preset.width * (preset.height / PRESETS[species].height) ** 0.5,
        "Detail Distance": _DETAIL_DISTANCE * tile,
        "Thinning Distance": _THINNING_DISTANCE * tile,
    }
    shares = {"Height Variation": preset.height_variation, "Flutter": preset.flutter}
    modifiers.set_inputs(
        parts.modifier_of(field), {name: value / metres for name, value in lengths.items()} | shares
    )
    material.set_colours(
        field, preset.colours, {"Dry Blades": preset.dry_share, "Variation": preset.colour_variation}
    )


def generate_patch(field: Any, context: Any) -> Job[None]:
    """A new patch, and new tiles to go with its roots."""
    patch = patches.generate(field, context)
    tiles = yield from layout.plant(field, context, patch)
    old = parts.setting(field, "Patch")
    modifiers.set_inputs(parts.modifier_of(field), {"Patch": patches.new_object(patch)})
    patches.remove_if_unused(old)
    layout.store(field, context, tiles)


def _follow_camera(field: Any, modifier: Any) -> None:
    """Blender 4.3 has no node for the camera's lens. A driver this simple runs without Python."""
    driver = field.driver_add(modifiers.input_path(modifier, "View Slope")).driver
    for name, path in _VIEW_VARIABLES.items():
        variable = driver.variables.new()
        variable.name, variable.type = name, "CONTEXT_PROP"
        target = variable.targets[0]
        target.context_property, target.data_path = "ACTIVE_SCENE", path
        target.use_fallback_value, target.fallback_value = True, 1.0
    driver.expression = _VIEW_SLOPE
