"""Building the demo shot with the public operators, as a user's script would."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.types import Context, Object, SpaceView3D

from ...core.demo import shapes
from ...core.jobs import Job, Step, portion
from ..bakes.baking import bake_all
from ..blender import modifiers, versions
from ..blender.console import captured_output
from ..blender.parts import new_data_removed_on_failure, select_only
from ..grass.find import modifier_of
from ..grass.settings import GrassSettings
from ..ocean.settings import HeadlandOceanSettings
from ..scene.clock import frame_range
from ..tools import baking_tools
from . import materials, scenery

_FRAMES = 48
# Where each boulder starts, and its radius.
_BOULDERS = ((-12.0, -56.9, 0.66), (-9.4, -57.0, 0.5), (-6.2, -56.6, 0.6))
_PUSH = (0.6, 3.1)  # m/s
_PUSH_FRAMES = 3


def build(context: Context) -> Job[Any]:
    """Make the shot as a new scene, show it, and return it."""
    ops: Any = bpy.ops
    with new_data_removed_on_failure(), _new_scene(context) as scene:
        yield Step(0.0, "Land")
        stone = materials.stone()
        land = scenery.add_land(context)
        scenery.add_beacon(context, stone)
        scenery.add_camera_and_daylight(context)

        yield Step(0.05, "Boulders")
        _add_rigid_body(context, land, "PASSIVE", "MESH")
        scene.rigidbody_world.point_cache.frame_end = _FRAMES
        for seed, (x, y, radius) in enumerate(_BOULDERS):
            select_only(context, scenery.add_dense_boulder(context, radius, seed, stone))
            ops.headland.simplify(ratio=0.05)
            _roll(context, context.view_layer.objects.active, x, y, radius)
        _bake_rigid_bodies(context)

        yield Step(0.1, "Grass")
        _add_grass(context, land)
        # Baked before the sea exists, which would otherwise be evaluated on every frame.
        yield from portion(bake_all(context, baking_tools(), frame_range(scene)), 0.15, 0.6)

        yield Step(0.6, "Ocean")
        _add_ocean(context, land)
        yield Step(0.7, "Fog")
        _add_fog(context, land)
        yield Step(0.75, "Smoke")
        select_only(context, scenery.add_plume(context))
        ops.headland.smoke_shadow_add()
        yield from portion(bake_all(context, baking_tools(), frame_range(scene)), 0.8, 1.0)
        scene.frame_set(_FRAMES)
        return scene


def look_through_camera(context: Context) -> None:
    if isinstance(context.space_data, SpaceView3D):
        context.space_data.region_3d.view_perspective = "CAMERA"


@contextmanager
def _new_scene(context: Context) -> Iterator[Any]:
    scene: Any = bpy.data.scenes.new("Headland Demo")
    scene.frame_end = _FRAMES
    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = 1280, 720
    scene.cycles.samples = 6
    scene.cycles.use_denoising = versions.has_denoiser()
    scene.cycles.max_bounces = 4
    scene.cycles.caustics_reflective = scene.cycles.caustics_refractive = False
    scene.view_settings.view_transform, scene.view_settings.look = "AgX", "AgX - Medium High Contrast"
    window = context.window or context.window_manager.windows[0]
    previous, window.scene = window.scene, scene
    try:
        yield scene
    except BaseException:
        window.scene = previous
        raise


def _add_rigid_body(context: Context, obj: Object, kind: Any, shape: Any) -> None:
    select_only(context, obj)
    bpy.ops.rigidbody.object_add(type=kind)
    obj.rigid_body.collision_shape, obj.rigid_body.friction = shape, 1.0


def _roll(context: Context, boulder: Object, x: float, y: float, radius: float) -> None:
    """Key a boulder's push, since a rigid body takes its first speed and spin from its animation."""
    _add_rigid_body(context, boulder, "ACTIVE", "CONVEX_HULL")
    boulder.rigid_body.angular_damping = 0.4  # Turf is soft.
    for frame in range(1, _PUSH_FRAMES + 2):
        east, north = (speed * (frame - 1) / context.scene.render.fps for speed in _PUSH)
        boulder.location = scenery.on_ground(x + east, y + north, above=radius)
        boulder.rotation_euler = (-north / radius, east / radius, 0.0)
        boulder.rigid_body.kinematic = frame <= _PUSH_FRAMES
        for path in ("location", "rotation_euler", "rigid_body.kinematic"):
            boulder.keyframe_insert(path, frame=frame)


def _bake_rigid_bodies(context: Context) -> None:
    """Bake the physics, or a file that is opened on a later frame shows the bodies at their start."""
    with context.temp_override(point_cache=context.scene.rigidbody_world.point_cache), captured_output():
        bpy.ops.ptcache.bake(bake=True)


def _add_ocean(context: Context, land: Object) -> None:
    ops: Any = bpy.ops
    before = set(context.scene.objects)
    ops.headland.ocean_add(size=320, resolution=512, horizon=True, wind_speed=8.0)
    ocean = context.view_layer.objects.active
    HeadlandOceanSettings.of(ocean).land.add().object = land
    for box in set(context.scene.objects) - before - {ocean}:
        box.rotation_euler.z = math.radians(170.0)


def _add_fog(context: Context, land: Object) -> None:
    ops: Any = bpy.ops
    select_only(context, land)
    ops.headland.fog_add(height=7.5, density=0.075, seed=2)
    fog = context.view_layer.objects.active
    fog.location = (*shapes.HOLLOW, 3.0)
    fog.scale.xy = (48.0, 34.0)


def _add_grass(context: Context, land: Object) -> None:
    ops: Any = bpy.ops
    select_only(context, land)
    ops.headland.grass_add(height=0.36, max_slope=math.radians(42.0), min_altitude=2.5)
    field = context.view_layer.objects.active
    settings = GrassSettings.of(field)
    settings.keep_trails, settings.trail = True, 1.0
    modifiers.set_inputs(modifier_of(field), {"Wind Direction": math.radians(170.0)})
