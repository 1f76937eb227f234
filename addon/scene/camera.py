"""The camera's lens: as numbers now, and as drivers that follow it.

Blender 4.3 has no node that reads a lens, so modifiers get it through drivers.
"""

import re
from typing import NamedTuple

import bpy
from bpy.types import Object, Scene
from mathutils import Matrix

from ...core.errors import HeadlandError
from ..blender.drivers import ACTIVE_SCENE, Variable, drive

# What `kind` is in a driver. A scene without a camera counts as panoramic.
PERSPECTIVE, ORTHOGRAPHIC, PANORAMIC = range(3)

_LENS = {"kind": "type", "fit": "sensor_fit", "lens": "lens", "ortho": "ortho_scale"}
_LENS |= {"w": "sensor_width", "h": "sensor_height", "sx": "shift_x", "sy": "shift_y"}
_RENDER = {"x": "resolution_x", "y": "resolution_y", "px": "pixel_aspect_x", "py": "pixel_aspect_y"}
_RENDER |= {"percent": "resolution_percentage"}
_FITTED_SIDE = "(x * px if fit == 1 else y * py if fit == 2 else max(x * px, y * py))"

# Driver expressions for sizes in the picture: at unit distance, or at any for an orthographic camera.
SPAN = "((h if fit == 2 else w) / lens if kind == 0 else ortho)"  # Of the side that the sensor fits.
HALF_WIDTH = f"{SPAN} * (abs(sx) + x * px / 2 / {_FITTED_SIDE})"  # From the axis to the farther edge.
HALF_HEIGHT = f"{SPAN} * (abs(sy) + y * py / 2 / {_FITTED_SIDE})"
PIXEL = f"{SPAN} * min(px, py) * 100 / percent / {_FITTED_SIDE}"

_DEFAULT_SPAN = 36 / 50  # Of Blender's default camera.


class Projection(NamedTuple):
    to_world: Matrix  # From the camera's axes, without its scale.
    projection: Matrix
    pixels: tuple[float, float]  # The render's width and height.


def camera_of(scene: Scene) -> Object | None:
    """The scene's camera, or None if it has none or looks through another kind of object."""
    return scene.camera if scene.camera and scene.camera.type == "CAMERA" else None


def drive_by_lens(
    owner: Object, path: str, expression: str, index: int = -1, camera: Object | None = None
) -> None:
    """Drive a property by an expression in the names above. Without `camera` it follows the scene's."""
    variables: dict[str, Variable] = {
        name: (camera.data, each) if camera else (ACTIVE_SCENE, f"camera.data.{each}", PANORAMIC)
        for name, each in _LENS.items()
    }
    variables |= {name: (ACTIVE_SCENE, f"render.{each}") for name, each in _RENDER.items()}
    used = set(re.findall(r"\w+", expression))
    drive(owner, path, expression, index, **{name: each for name, each in variables.items() if name in used})


def projection_of(scene: Scene, camera: Object) -> Projection:
    """How a camera sees the scene on the current frame."""
    if camera.data.type not in {"PERSP", "ORTHO"}:
        raise HeadlandError(
            f"The camera '{camera.name}' is panoramic; use a perspective or orthographic one."
        )
    render, depsgraph = scene.render, bpy.context.evaluated_depsgraph_get()
    camera = camera.evaluated_get(depsgraph)
    projection = camera.calc_matrix_camera(
        depsgraph,
        x=render.resolution_x,
        y=render.resolution_y,
        scale_x=render.pixel_aspect_x,
        scale_y=render.pixel_aspect_y,
    )
    return Projection(camera.matrix_world.normalized(), projection, _pixels(scene))


def pixel_size(scene: Scene, distance: float) -> float:
    """A rendered pixel's width at a distance from the scene's camera, or from a 50 mm lens without one."""
    width, height = _pixels(scene)
    lens = getattr(camera_of(scene), "data", None)
    if lens is None or lens.type != "PERSP":
        return distance * _DEFAULT_SPAN / max(width, height)
    if lens.sensor_fit == "VERTICAL":
        return distance * lens.sensor_height / (lens.lens * height)
    across = width if lens.sensor_fit == "HORIZONTAL" else max(width, height)
    return distance * lens.sensor_width / (lens.lens * across)


def _pixels(scene: Scene) -> tuple[float, float]:
    share = scene.render.resolution_percentage / 100
    return scene.render.resolution_x * share, scene.render.resolution_y * share
