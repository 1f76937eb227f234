"""Making a field, and changing what kind of grass it is."""

import math
from typing import Any

import bpy
import numpy as np

from ...core.errors import HeadlandError
from ...core.grass.placement.tiles import tile_size
from ...core.jobs import Job
from ..blender import modifiers
from ..blender.parts import add_object, select_only
from ..scene.camera import SPAN, drive_by_lens
from ..scene.objects import world_bounds
from ..scene.units import metres_per_unit
from . import colours, find, habitat, layout, patches
from .nodes import material
from .nodes.field import field_group
from .species import PRESETS, Preset

# In tiles, which keeps the cost of a render about the same at any density.
_DETAIL_DISTANCE = 16.0
_THINNING_DISTANCE = 250.0
_FOCUS_RADIUS = 250.0
_VAST_GROUND = 2e6
# At least the tangent of half the camera's widest angle, or 0 where it has none.
_VIEW_SLOPE = f"(kind == 0) * {SPAN} * (0.5 + max(abs(sx), abs(sy))) * (max(x / y, y / x) if fit else 1)"


def add(context: Any, ground: Any, species: str, preset: Preset, settings: dict[str, Any]) -> Job[Any]:
    """A field on `ground`. `settings` are values for its `headland_grass`."""
    field: Any = add_object(context, "Grass", bpy.data.meshes.new("Grass"), find.FIELD)
    # The origin is at the ground, so that single precision serves however far out that is.
    field.location = world_bounds(ground, context.evaluated_depsgraph_get()).mean(axis=0).round()
    field.lock_location = field.lock_rotation = field.lock_scale = (True, True, True)
    if hasattr(field, "cycles"):  # The near blades are other ones on each frame.
        field.cycles.use_deform_motion = False
    metres = metres_per_unit(context.scene)
    lengths = {"Gust Size": 7.0 / metres, "Shadow Margin": 4.0 / metres}
    modifier = modifiers.add_nodes_modifier(
        field,
        "Grass",
        field_group(),
        {"Ground": ground, "Material": material.grass_material(metres), **lengths},
    )
    drive_by_lens(field, modifiers.input_path(modifier, "View Slope"), _VIEW_SLOPE)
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
    box = world_bounds(habitat.ground_of(field), context.evaluated_depsgraph_get())[:, :2]
    if not np.ptp(box, axis=0).prod() > _VAST_GROUND * tile**2:
        return {}
    wanted = {"use_focus": True, "focus_radius": _FOCUS_RADIUS * tile}
    if field.headland_grass.use_focus:
        return wanted
    scene = context.scene
    place = scene.camera.matrix_world.translation if scene.camera else scene.cursor.location
    return wanted | {"focus": np.clip(place.xy, box.min(axis=0), box.max(axis=0)).tolist()}
