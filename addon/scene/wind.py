"""One wind for the whole scene: an arrow that grass, waves and fog follow through drivers."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import bpy
from bpy.types import Context, CopyRotationConstraint, Curve, Object, Scene

from ...core.errors import HeadlandError
from ..blender import versions
from ..blender.drivers import drive
from ..blender.parts import add_object, is_kind, of_kind, require_readable
from .units import metres_per_unit

WIND = "wind"
SPEED = "Wind Speed"  # The arrow's custom property: metres a second, 10 m above the sea.
_VARIABLE = "scene_wind"
_CONSTRAINT = "Scene Wind"
_BREEZE = 8.0
_ARROW = ((-2, 0), (2, 0), (1, 0.5), (1, -0.5), (2, 0))  # In metres.


class Follower(NamedTuple):
    """Something that has a wind of its own."""

    name: str
    owner: Any  # The data-block that holds the inputs.
    speed_path: str
    share: float  # Of the scene's wind speed.
    direction_path: str | None = None
    turned: Object | None = None  # An object whose X axis is the direction, where no input is.
    waits_to_be_asked: bool = False  # A new wind leaves it alone.


class Followers(NamedTuple):
    """How a tool finds what it has that can follow the wind."""

    in_scene: Callable[[Scene], list[Follower]]
    active: Callable[[Context], Follower | None]


def wind_in(scene: Scene) -> Object | None:
    """The scene's wind, or None."""
    return next((obj for obj in of_kind(scene.objects, WIND) if obj.get(SPEED) is not None), None)


def add_wind(
    context: Context, followers: list[Follower], speed: float | None, direction: float | None
) -> tuple[Object, list[str]]:
    """Add the arrow, by default with the sea's wind. Returns it, and warnings of what cannot follow."""
    if existing := wind_in(context.scene):
        raise HeadlandError(
            f"'{context.scene.name}' already has the wind '{existing.name}'; change that one."
        )
    if not all(math.isfinite(value or 0.0) for value in (speed, direction)):
        raise HeadlandError("The wind's speed or direction is not a finite number; correct it.")
    context.view_layer.update()
    followers = [each for each in followers if not each.waits_to_be_asked]
    own_speed, own_direction = _sea_wind(followers)
    arrow: Any = add_object(context, "Wind", _arrow_curve(context.scene), WIND)
    arrow.show_in_front = arrow.hide_render = True
    arrow.location = context.scene.cursor.location
    arrow.rotation_euler.z = own_direction if direction is None else direction
    arrow.lock_rotation = (True, True, False)
    arrow[SPEED] = float(own_speed if speed is None else speed)
    arrow.id_properties_ui(SPEED).update(
        min=0.0, soft_max=30.0, default=_BREEZE, description="In metres a second, 10 m above the sea"
    )
    warnings = []
    for follower in followers:
        try:
            follow(follower, arrow)
        except HeadlandError as error:
            warnings.append(str(error))
    return arrow, warnings


def remove_wind(context: Context, followers: list[Follower]) -> None:
    """Remove the arrow. Its followers keep the wind that they have now."""
    arrow = wind_in(context.scene)
    for follower in followers:
        if follower.owner.is_editable:
            release(context, follower)
    context.blend_data.objects.remove(arrow)


def follow(follower: Follower, arrow: Object) -> None:
    require_readable(arrow)
    if not all(each.is_editable for each in (follower.owner, follower.turned) if each):
        raise HeadlandError(f"'{follower.name}' is linked, and keeps its own wind; change it in its file.")
    if not is_following(follower) and _is_animated(follower):
        raise HeadlandError(f"'{follower.name}' keeps its own wind, which is animated; clear that first.")
    speed = {_VARIABLE: (arrow, f'["{SPEED}"]')}
    drive(follower.owner, follower.speed_path, f"{_VARIABLE} * {follower.share:g}", -1, **speed)
    if follower.direction_path:
        x, y = ((arrow, f"matrix_world[0][{axis}]") for axis in range(2))
        drive(follower.owner, follower.direction_path, "atan2(y, x)", x=x, y=y)
    if follower.turned:
        turning: Any = _turning(follower.turned) or follower.turned.constraints.new("COPY_ROTATION")
        turning.name, turning.target = _CONSTRAINT, arrow
        turning.use_x = turning.use_y = False


def follow_if_windy(scene: Scene, follower: Follower) -> None:
    """Have something new follow the scene's wind, if there is one."""
    if arrow := wind_in(scene):
        follow(follower, arrow)


def release(context: Context, follower: Follower) -> None:
    if not is_following(follower):
        return
    context.view_layer.update()
    for path in filter(None, (follower.speed_path, follower.direction_path)):
        follower.owner.driver_remove(path)
    if follower.turned and (turning := _turning(follower.turned)):
        placed = follower.turned.matrix_world.copy()
        follower.turned.constraints.remove(turning)
        follower.turned.matrix_world = placed


def is_following(follower: Follower) -> bool:
    animation = follower.owner.animation_data
    curve = animation and animation.drivers.find(follower.speed_path)
    return bool(curve) and _VARIABLE in curve.driver.variables


def _arrow_curve(scene: Scene) -> Curve:
    curve: Any = bpy.data.curves.new("Wind", "CURVE")
    curve.dimensions = "3D"
    points = curve.splines.new("POLY").points
    points.add(len(_ARROW) - 1)
    for point, (x, y) in zip(points, _ARROW, strict=True):
        point.co = (x / metres_per_unit(scene), y / metres_per_unit(scene), 0.0, 1.0)
    return curve


def _sea_wind(followers: list[Follower]) -> tuple[float, float]:
    sea = next((each for each in followers if each.turned), None)
    if sea is None:
        return _BREEZE, 0.0
    ahead = sea.turned.matrix_world.col[0]
    return sea.owner.path_resolve(sea.speed_path), math.atan2(ahead.y, ahead.x)


def _is_animated(follower: Follower) -> bool:
    animation = follower.owner.animation_data
    curves = (*versions.fcurves_of(follower.owner), *(animation.drivers if animation else ()))
    return any(curve.data_path in {follower.speed_path, follower.direction_path} for curve in curves)


def _turning(box: Object) -> CopyRotationConstraint | None:
    """The constraint that turns a box with the wind, which has no target once that is deleted."""
    copying = (each for each in box.constraints if isinstance(each, CopyRotationConstraint))
    return next((each for each in copying if is_kind(each.target, WIND) or each.name == _CONSTRAINT), None)
