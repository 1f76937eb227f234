"""Adding fog to a scene."""

from typing import Any, NamedTuple

import numpy as np
from bpy.types import Context, Object

from ...core.errors import HeadlandError
from ...core.jobs import Job, portion
from ..blender import modifiers
from ..blender.parts import KIND, add_object, select_only
from ..scene import objects
from ..scene.units import metres_per_unit
from . import bake, drivers, hull, presets
from .find import FOG, set_inputs
from .nodes.hull import hull_group
from .nodes.material import fog_material
from .reading import read_volume
from .settings import FogNoiseSettings, FogSettings

_CURSOR_WIDTH, _CURSOR_HEIGHT = 50.0, 3.0  # Metres.
_LARGEST = 1_000_000
_THIN_LAYER = 1 / 120  # Of the width of the box.
_SHARE_OF_RELIEF = {"POOL": 1.0, "VALLEYS": 0.7, "FOLLOW": 0.0}


class Request(NamedTuple):
    height: float | None  # Metres. None suits the ground.
    density: float | None  # Per metre. None suits the preset and the height.
    seed: int
    lie: str
    preset: str
    quality: str


class _Box(NamedTuple):
    floor_centre: np.ndarray
    half_sides: np.ndarray
    height: float


def add_fog(context: Context, request: Request) -> Job[Object]:
    """New fog over the active mesh, or else around the 3D cursor."""
    for name, value in (("height", request.height), ("density", request.density)):
        if value is not None and not value <= _LARGEST:  # Blender turns infinity into its largest float.
            raise HeadlandError(
                f"The fog's {name} {value:g} is out of range; give a number up to {_LARGEST:,}."
            )
    metres = metres_per_unit(context.scene)
    terrain = _active_terrain(context)
    if terrain is None and request.lie != "POOL":
        raise HeadlandError("This fog needs ground to lie on; select a mesh, or let it pool.")
    box = _box_over(context, terrain, request.lie) if terrain else _box_at_cursor(context)

    material = fog_material()
    FogNoiseSettings.of(material).seed = request.seed  # Which bakes the noise.
    fog: Any = add_object(context, "Fog", hull.new_mesh(None), FOG)
    fog.data.materials.append(material)
    fog.location, fog.scale = box.floor_centre, (*box.half_sides, 1.0)
    fog.lock_rotation, fog.lock_scale = (True, True, False), (False, False, True)
    fog.display_type = "BOUNDS"
    modifiers.add_nodes_modifier(fog, "Fog Hull", hull_group())
    drivers.follow_scene(fog)

    settings = FogSettings.of(fog)
    settings.lie, settings.ground, settings.valley_width = request.lie, terrain, max(box.half_sides) / 2
    height = box.height if request.height is None else request.height / metres
    set_inputs(fog, {"Height": height, "Full Scattering": request.quality == "FULL"})
    presets.apply(context, fog, request.preset)
    if request.density is not None:
        set_inputs(fog, {"Density": request.density})
    yield from portion(bake.fit_ground(context, fog), 0.1, 0.6)
    set_inputs(fog, {"EEVEE Sheets": _suits_sheets(context, fog)})
    yield from portion(bake.match_light(context, fog), 0.6, 1.0)
    select_only(context, fog)
    return fog


def _suits_sheets(context: Context, fog: Object) -> bool:
    """Whether the layer is too thin for EEVEE's volumes, and the camera is not inside it."""
    volume, camera = read_volume(fog, context.evaluated_depsgraph_get()), context.scene.camera
    if volume.settings.height >= _THIN_LAYER * max(fog.dimensions[:2]):
        return False
    return camera is None or volume.place(np.array([camera.matrix_world.translation])).level.item() > 1.0


def _active_terrain(context: Context) -> Object | None:
    """The active mesh if it is selected. A second click, with fog active, uses that fog's ground."""
    active = context.view_layer.objects.active
    if active is None or active.type != "MESH" or not active.select_get():
        return None
    return FogSettings.of(active).ground if active.get(KIND) == FOG else active


def _box_at_cursor(context: Context) -> _Box:
    metres = metres_per_unit(context.scene)
    half_sides = np.full(2, _CURSOR_WIDTH / 2 / metres)
    return _Box(np.array(context.scene.cursor.location), half_sides, _CURSOR_HEIGHT / metres)


def _box_over(context: Context, terrain: Object, lie: str) -> _Box:
    positions = objects.world_surface(terrain, context.evaluated_depsgraph_get()).positions
    if not len(positions):  # It may be all instances, as a field of grass is.
        positions = objects.world_bounds(terrain, context.evaluated_depsgraph_get())
    low, high = positions.min(axis=0), positions.max(axis=0)
    sides = high - low
    if not sides[:2].min() > 1e-6 * max(sides.max(), 1.0):
        raise HeadlandError(f"'{terrain.name}' covers no ground; select a terrain, or nothing.")
    width = float(sides[:2].max())
    over_flat_ground = min(width / 12, max(_CURSOR_HEIGHT / metres_per_unit(context.scene), width / 100))
    # Fog is thin near its top, so a pool that covers most of the ground shows only in the valleys.
    relief = float(np.quantile(positions[:, 2], 0.75) - low[2]) * _SHARE_OF_RELIEF[lie]
    return _Box(np.append((low + high)[:2] / 2, low[2]), sides[:2] / 2, max(relief, over_flat_ground))
