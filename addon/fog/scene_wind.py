"""How fog follows the scene's wind."""

from bpy.types import Context, Object, Scene

from ..scene.wind import Follower
from .find import active_fog, inputs_of, is_whole

_SHARE = 0.1  # Fog lies where the air is stillest. A moderate breeze gives its default.


def follower(fog: Object) -> Follower:
    speed, direction = (inputs_of(fog)[name] for name in ("Wind Speed", "Wind Direction"))
    speed_path, direction_path = (socket.path_from_id("default_value") for socket in (speed, direction))
    return Follower(fog.name, speed.id_data, speed_path, _SHARE, direction_path)


def followers(scene: Scene) -> list[Follower]:
    return [follower(fog) for fog in scene.objects if is_whole(fog)]


def active_follower(context: Context) -> Follower | None:
    return follower(fog) if (fog := active_fog(context)) else None
