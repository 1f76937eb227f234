"""How fields follow the scene's wind."""

from typing import Any

from ..blender import modifiers
from ..scene.wind import Follower
from . import find

_SHARE = 0.375  # The air is slower near the ground. A moderate breeze gives a field's default.


def follower(field: Any) -> Follower:
    speed, direction = (modifiers.input_path(find.modifier_of(field), name) for name in find.WIND_INPUTS[:2])
    return Follower(field.name, field, speed, _SHARE, direction)


def followers(scene: Any) -> list[Follower]:
    return [follower(field) for field in find.fields_in(scene)]


def active_follower(context: Any) -> Follower | None:
    field = find.active_field(context)
    return field and follower(field)
