"""The settings that are not inputs of the material, because something is baked from them."""

import math

import bpy
from bpy.types import Context, Object

from ..blender.properties import AttachedSettings, Properties, plain, still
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

    lie: still.choice("Lie", "How the fog lies", *LIES)
    ground: plain.pointer("Ground", "The terrain that the fog lies on", bpy.types.Object, poll=_can_be_ground)
    valley_width: still.length(
        "Valley Width",
        "Dips narrower than this fill with level fog, and wider slopes drain into them",
        50.0,
        min=0.0,
    )
    visibility: still.length(
        "Visibility",
        "How far one can see at the base of the fog. Another way to set Density",
        0.0,
        min=1e-4,
        get=_get_visibility,
        set=_set_visibility,
    )
    match_light: still.toggle(
        "Match Scene Light",
        "Light Fast fog by the world and the sun. Turn off to set its light by hand",
        True,
        update=_release_sun,
    )
    show_preview: plain.toggle("Preview", "Draw the fog in Solid view", True)
    preview_step: plain.length(
        "Preview Step",
        "The distance between the preview's samples. Smaller is finer and slower",
        0.5,
        min=1e-4,
    )


_noise = Properties(options=set(), update=_renew_noise)


class FogNoiseSettings(AttachedSettings):
    attached_as = (bpy.types.Material, "headland_fog")

    seed: _noise.number("Seed", "Each seed gives another pattern, the same on every computer", 0, min=0)
    stream: _noise.number("Stream", "Gives fogs that share a seed independent patterns", 0, min=0)
    rounds: _noise.number("Rounds", "How thoroughly the random numbers are mixed", 8, limits=(2, 32))
    octaves: _noise.number("Octaves", "Layers of ever finer detail", 4, limits=(1, 6))
