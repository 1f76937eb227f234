"""How fields follow the scene's wind."""

from bpy.types import Context, Object, Scene

from ..blender import modifiers
from ..scene.wind import Follower
from . import find

_SHARE = 0.375  # The air is slower near the ground. A moderate breeze gives a field's default.


def follower(field: Object) -> Follower:
    speed, direction = (modifiers.input_path(find.modifier_of(field), name) for name in find.WIND_INPUTS[:2])
    return Follower(field.name, field, speed, _SHARE, direction)


def followers(scene: Scene) -> list[Follower]:
    return [follower(field) for field in find.fields_in(scene)]


def active_follower(context: Context) -> Follower | None:
    field = find.active_field(context)
    return follower(field) if field else None
