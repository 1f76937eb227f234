"""How wave boxes follow the scene's wind. A box turns as a whole, as its fetch lies along its arrow."""

from bpy.types import Context, NodesModifier, Scene

from ..blender import modifiers
from ..scene.wind import Follower
from . import find


def follower(modifier: NodesModifier) -> Follower:
    ocean, speed = modifiers.owner_of(modifier), modifiers.input_path(modifier, "Wind Speed")
    is_swell = modifier != find.wave_boxes_of(ocean)[0]  # Further boxes come from other winds.
    box = modifiers.get_input(modifier, "Box")
    return Follower(modifier.name, ocean, speed, 1.0, turned=box, waits_to_be_asked=is_swell)


def followers(scene: Scene) -> list[Follower]:
    return [follower(box) for ocean in find.oceans_in(scene) for box in find.wave_boxes_of(ocean)]


def active_follower(context: Context) -> Follower | None:
    return follower(box) if (box := find.active_wave_box(context)) else None
