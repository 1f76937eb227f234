"""A meadow in the evening sun, with three balls rolling down through it and leaving trails."""

import sys
from pathlib import Path

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).parent))
import _common


def hillside(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return 3.2 * np.tanh(y / 14) + 0.25 * np.sin(x / 3.1) * np.cos(y / 4.3) + 0.9 * np.sin(x / 11 + 0.3)


def add_ball(x: float, y: float, radius: float, colour: tuple[float, float, float]) -> None:
    bpy.ops.mesh.primitive_uv_sphere_add(radius=radius, location=(x, y, hillside(x, y) + radius))
    bpy.ops.object.shade_smooth()
    bpy.context.object.data.materials.append(_common.plain_material("Ball", colour, roughness=0.35))
    bpy.ops.rigidbody.object_add()
    bpy.context.object.rigid_body.collision_shape = "SPHERE"


scene = _common.start()
scene.frame_end = 72

ground = _common.add_terrain(70, hillside, colour=(0.045, 0.05, 0.018))
bpy.ops.rigidbody.object_add(type="PASSIVE")
ground.rigid_body.collision_shape = "MESH"
bpy.ops.headland.grass_add(preset="MEADOW", height=0.3)
field = bpy.context.object

add_ball(-0.2, 5.5, 0.42, (0.7, 0.08, 0.04))
add_ball(2.2, 7.5, 0.36, (0.8, 0.75, 0.65))
add_ball(-2.4, 8.0, 0.33, (0.05, 0.2, 0.6))

bpy.context.view_layer.objects.active = field
bpy.ops.headland.grass_bake()
scene.frame_set(scene.frame_end)

_common.add_camera((-3.9, -5.9, 1.0), target=(-2.1, 2.0, 0.2), lens=32)
_common.add_daylight((-0.75, 0.55, 0.5), strength=6.0, colour=(1.0, 0.87, 0.68))
_common.finish("grass")
