"""Making a field, and changing what kind of grass it is."""

import math
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Context, Object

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
from .settings import GrassSettings
from .species import PRESETS, Preset

# In tiles, which keeps the cost of a render about the same at any density.
_DETAIL_DISTANCE = 16.0
_THINNING_DISTANCE = 250.0
_FOCUS_RADIUS = 250.0
_VAST_GROUND = 2e6
_ALTITUDE_FADE = 0.5  # metres
# At least the tangent of half the camera's widest angle, or 0 where it has none.
_VIEW_SLOPE = f"(kind == 0) * {SPAN} * (0.5 + max(abs(sx), abs(sy))) * (max(x / y, y / x) if fit else 1)"


class Request(NamedTuple):
    """What a new field is to be. Lengths are in metres."""

    preset: Preset
    seed: int
    vertex_group: str
    max_slope: float  # radians
    altitudes: tuple[float, float] | None  # The lowest and highest world z at which it grows.


def add_field(context: Context, ground: Object, request: Request) -> Job[Object]:
    field = add_object(context, "Grass", bpy.data.meshes.new("Grass"), find.FIELD)
    # The origin is at the ground, so that single precision serves however far out that is.
    field.location = world_bounds(ground, context.evaluated_depsgraph_get()).mean(axis=0).round()
    field.lock_location = field.lock_rotation = field.lock_scale = (True, True, True)
    if hasattr(field, "cycles"):  # The near blades are other ones on each frame.
        field.cycles.use_deform_motion = False
    metres = metres_per_unit(context.scene)
    lengths = {"Gust Size": 7.0 / metres, "Shadow Margin": 4.0 / metres}
    data = {"Ground": ground, "Material": material.grass_material(metres)}
    modifier = modifiers.add_nodes_modifier(field, "Grass", field_group(), data | lengths)
    drive_by_lens(field, modifiers.input_path(modifier, "View Slope"), _VIEW_SLOPE)
    GrassSettings.of(field).set_quietly(_placement_settings(request, metres))
    yield from apply_preset(context, field, request.preset)
    if not layout.blade_count(field):
        raise HeadlandError(
            f"No grass can grow on '{ground.name}': it is too steep, too small or masked out."
        )
    select_only(context, field)
    return field


def apply_preset(context: Context, field: Object, preset: Preset) -> Job[None]:
    if not all(math.isfinite(value) and value > 0.0 for value in (preset.density, preset.height)):
        raise HeadlandError("Grass needs a density and a height above zero; raise them.")
    settings, usual = GrassSettings.of(field), PRESETS[preset.species]
    wanted = {name: getattr(preset, name) for name in ("species", "density", "clumping", "stiffness")}
    metres, tile = metres_per_unit(context.scene), tile_size(preset.density)
    if preset.density == usual.density:  # A density that was asked for is given everywhere.
        wanted |= _focus_if_vast(context, field, tile / metres)
    with settings.replaced(wanted):
        yield from generate_patch(context, field)
    lengths = {
        "Height": preset.height,
        "Width": preset.width * (preset.height / usual.height) ** 0.5,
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


def generate_patch(context: Context, field: Object) -> Job[None]:
    """A new patch, and new tiles to go with its roots."""
    patch = patches.generate(context, field)
    tiles = yield from layout.plant(context, field, patch)
    old = find.setting(field, "Patch")
    modifiers.set_inputs(find.modifier_of(field), {"Patch": patches.new_object(patch)})
    patches.remove_if_unused(old)
    layout.store(context, field, tiles)


def _placement_settings(request: Request, metres: float) -> dict[str, object]:
    settings = {name: getattr(request, name) for name in ("seed", "vertex_group", "max_slope")}
    if request.altitudes:
        low, high = request.altitudes
        settings |= {"use_altitude": True, "min_altitude": low / metres, "max_altitude": high / metres}
    return settings | {"altitude_fade": _ALTITUDE_FADE / metres}


def _focus_if_vast(context: Context, field: Object, tile: float) -> dict[str, object]:
    """For a ground of too many tiles, the settings of a focus at the camera, or else at the 3D cursor."""
    box = world_bounds(habitat.ground_of(field), context.evaluated_depsgraph_get())[:, :2]
    if not np.ptp(box, axis=0).prod() > _VAST_GROUND * tile**2:
        return {}
    wanted: dict[str, object] = {"use_focus": True, "focus_radius": _FOCUS_RADIUS * tile}
    if GrassSettings.of(field).use_focus:
        return wanted
    scene = context.scene
    place = scene.camera.matrix_world.translation if scene.camera else scene.cursor.location
    return wanted | {"focus": np.clip(place[:2], box.min(axis=0), box.max(axis=0)).tolist()}
