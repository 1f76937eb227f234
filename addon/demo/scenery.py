"""What an artist would bring to the demo: land, boulders, a beacon with its plume, a camera and a sun."""

from typing import Any

import bmesh
import bpy
import numpy as np
from bpy.types import Context, Material, Object
from mathutils import Vector

from ...core.demo import shapes
from ...core.storage.fingerprint import fingerprint
from ..bakes import caches
from ..blender import meshes, vdb
from ..blender.parts import add_object
from . import materials

_KIND = "demo_scenery"
_LAND_BOUNDS = ((-125.0, 105.0), (-70.0, 120.0))
_LAND_STEP = 0.5
_TOWARDS_SUN = (0.8, 0.22, 0.5)
# The tower's outline, as (radius, height): a plinth, a tapering shaft and a fire bowl.
_TOWER = ((2.1, -1.0), (2.1, 0.7), (1.7, 0.8), (1.25, 5.6), (1.65, 6.0), (1.65, 6.6), (1.3, 6.6), (0.0, 6.3))
_FLAME = ((0.9, 6.3), (1.0, 6.9), (0.6, 7.6), (0.0, 8.5))
_PLUME_BOUNDS = ((-2.0, 52.0), (-11.0, 11.0), (-1.0, 21.0))
_PLUME_VOXEL = 0.3
_PLUME_HEADING = np.radians(208.0)


def on_ground(x: float, y: float, above: float = 0.0) -> tuple[float, float, float]:
    return x, y, float(shapes.land_height(np.array([[x, y]]))[0]) + above


def add_land(context: Context) -> Object:
    x, y = (np.arange(low, high, _LAND_STEP) for low, high in _LAND_BOUNDS)
    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    positions = np.column_stack([points, shapes.land_height(points)])
    return _add_mesh(context, "Land", positions, meshes.grid_faces(len(x), len(y)), materials.land())


def add_dense_boulder(context: Context, radius: float, seed: int, stone: Material) -> Object:
    """A boulder of 20,480 triangles, as a scan or a sculpt would give."""
    sphere = bmesh.new()
    bmesh.ops.create_icosphere(sphere, subdivisions=6, radius=1.0)
    mesh: Any = bpy.data.meshes.new("Boulder")
    sphere.to_mesh(mesh)
    sphere.free()
    positions = shapes.boulder(meshes.read_attribute(mesh, "position"), radius, seed)
    meshes.write_attribute(mesh, "position", "FLOAT_VECTOR", "POINT", positions)
    mesh.shade_smooth()
    mesh.materials.append(stone)
    return add_object(context, "Boulder", mesh, _KIND)


def add_beacon(context: Context, stone: Material) -> None:
    for name, outline, material in (("Beacon", _TOWER, stone), ("Flame", _FLAME, materials.fire())):
        radii, heights = np.array(outline).T[..., None]
        turn = np.exp(1j * np.linspace(0.0, 2 * np.pi, 13))
        rings = np.stack(np.broadcast_arrays(radii * turn.real, radii * turn.imag, heights), axis=-1)
        faces = meshes.grid_faces(len(turn), len(outline))
        part = _add_mesh(context, name, rings.reshape(-1, 3), faces, material)
        part.data.shade_flat()
        part.location = on_ground(*shapes.BEACON)


def add_plume(context: Context) -> Object:
    """A volume over the beacon, whose file is kept like a bake and so follows the .blend file."""
    axes = [np.arange(low, high, _PLUME_VOXEL, dtype=np.float32) for low, high in _PLUME_BOUNDS]
    density = shapes.plume(np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1))
    index_to_object = np.diag([_PLUME_VOXEL] * 3 + [1.0])
    index_to_object[:3, 3] = [low for low, _ in _PLUME_BOUNDS]
    with caches.baking("demo", "Plume", fingerprint(density)) as cache:
        path = cache.path("plume", 0, ".vdb")
        vdb.write_density(path, density, index_to_object)
    volume: Any = bpy.data.volumes.new("Plume")
    caches.attach(volume, path)
    volume.materials.append(materials.smoke())
    plume = add_object(context, "Plume", volume, _KIND)
    plume.location = on_ground(*shapes.BEACON, above=_FLAME[-2][1])
    plume.rotation_euler.z = _PLUME_HEADING
    return plume


def add_camera_and_daylight(context: Context) -> None:
    lens: Any = bpy.data.cameras.new("Camera")
    lens.lens, lens.clip_end = 24.0, 50_000.0
    camera = add_object(context, "Camera", lens, _KIND)
    camera.location = on_ground(-9.0, -60.0, above=3.3)
    _aim(camera, camera.location - Vector((12.0, 40.0, 1.5)))
    context.scene.camera = camera

    light: Any = bpy.data.lights.new("Sun", "SUN")
    light.energy, light.color = 5.5, (1.0, 0.87, 0.7)
    _aim(add_object(context, "Sun", light, _KIND), Vector(_TOWARDS_SUN))
    context.scene.world = materials.sky()
    context.scene.world.cycles.sampling_method = "NONE"  # Mapping so even a sky takes seconds, for nothing.


def _aim(obj: Object, backwards: Vector) -> None:
    obj.rotation_euler = backwards.to_track_quat("Z", "Y").to_euler()


def _add_mesh(
    context: Context, name: str, positions: np.ndarray, faces: np.ndarray, material: Material
) -> Object:
    mesh = meshes.new_mesh(name, positions, faces)
    mesh.materials.append(material)
    return add_object(context, name, mesh, _KIND)
