"""The settings that are not inputs of the material, because something is baked from them."""

import math
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty
from bpy.types import Context, Object

from ..blender.properties import AttachedSettings
from ..scene.units import metres_per_unit
from .drivers import release_sun
from .find import inputs_of, is_whole

# Koschmieder's law: a black object fades from sight when its contrast falls to 2%.
VISIBILITY_DEPTH = -math.log(0.02)

LIES = (
    ("POOL", "Pool", "Lie level on the floor of the box, and fill whatever is low"),
    ("VALLEYS", "Valleys", "Pool in each valley of the ground, at that valley's own altitude"),
    ("FOLLOW", "Follow", "Cover the ground everywhere, hilltops too"),
)


def _get_visibility(settings: "FogSettings") -> float:
    fog = settings.id_data
    density = inputs_of(fog)["Density"].default_value if is_whole(fog) else 0.0
    return VISIBILITY_DEPTH / max(density, 1e-9) / metres_per_unit(bpy.context.scene)


def _set_visibility(settings: "FogSettings", distance: float) -> None:
    if is_whole(settings.id_data):
        density = VISIBILITY_DEPTH / (distance * metres_per_unit(bpy.context.scene))
        inputs_of(settings.id_data)["Density"].default_value = density


def _can_be_ground(settings: "FogSettings", obj: Object) -> bool:
    return obj.type == "MESH" and obj != settings.id_data


def _renew_noise(settings: "FogNoiseSettings", _context: Context) -> None:
    from .images import renew_noise

    renew_noise(settings)


def _release_sun(settings: "FogSettings", _context: Context) -> None:
    if not settings.match_light and is_whole(settings.id_data):
        release_sun(settings.id_data)


class FogSettings(AttachedSettings):
    attached_as = (bpy.types.Object, "headland_fog")

    lie: EnumProperty(name="Lie", description="How the fog lies", items=LIES, options=set())
    ground: PointerProperty(
        name="Ground",
        description="The terrain that the fog lies on",
        type=bpy.types.Object,
        poll=_can_be_ground,
    )
    valley_width: FloatProperty(
        name="Valley Width",
        description="Dips narrower than this fill with level fog, and wider slopes drain into them",
        subtype="DISTANCE",
        default=50.0,
        min=0.0,
        options=set(),
    )
    visibility: FloatProperty(
        name="Visibility",
        description="How far one can see at the base of the fog. Another way to set Density",
        subtype="DISTANCE",
        min=1e-4,
        get=_get_visibility,
        set=_set_visibility,
        options=set(),
    )
    match_light: BoolProperty(
        name="Match Scene Light",
        description="Light Fast fog by the world and the sun. Turn off to set its light by hand",
        update=_release_sun,
        default=True,
        options=set(),
    )
    show_preview: BoolProperty(name="Preview", description="Draw the fog in Solid view", default=True)
    preview_step: FloatProperty(
        name="Preview Step",
        description="The distance between the preview's samples. Smaller is finer and slower",
        subtype="DISTANCE",
        default=0.5,
        min=1e-4,
    )


def _noise_setting(name: str, description: str, default: int, **limits: int) -> Any:
    settings: dict[str, Any] = {"update": _renew_noise, "options": set(), **limits}
    return IntProperty(name=name, description=description, default=default, **settings)


class FogNoiseSettings(AttachedSettings):
    attached_as = (bpy.types.Material, "headland_fog")

    seed: _noise_setting("Seed", "Each seed gives another pattern, the same on every computer", 0, min=0)
    stream: _noise_setting("Stream", "Gives fogs that share a seed independent patterns", 0, min=0)
    rounds: _noise_setting("Rounds", "How thoroughly the random numbers are mixed", 8, min=2, max=32)
    octaves: _noise_setting("Octaves", "Layers of ever finer detail", 4, min=1, max=6)
