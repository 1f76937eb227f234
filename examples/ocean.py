"""Swell that bends into a bay, breaks on its beach and leaves the lee of an islet calm."""

import math
import sys
from pathlib import Path

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).parent))
import _common


def coast(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """A beach between two points, with an islet off it."""

    def hill(centre_x: float, centre_y: float, radius: float) -> np.ndarray:
        return np.exp(-(((x - centre_x) ** 2 + (y - centre_y) ** 2) ** 1.5) / radius**3)

    random = np.random.default_rng(2)
    crags = sum(
        np.sin((x * math.cos(angle) + y * math.sin(angle)) / size + 9 * angle) * size
        for size, angle in zip(np.geomspace(0.7, 9, 36), random.uniform(0, math.tau, 36), strict=True)
    )
    inland = x - 45 + 0.003 * y**2 * np.exp(-((y / 170) ** 2))
    beach = 0.065 * inland + 12 * np.tanh(np.maximum(inland - 16, 0) / 45) ** 2
    rock = 24 * hill(18, 105, 38) + 30 * hill(75, 115, 55) + 13 * hill(-32, 12, 13) + 9 * hill(-30, 84, 9)
    return beach + rock + crags * (0.003 + 0.05 * np.tanh(rock / 6))


def dress(ground: bpy.types.Object) -> None:
    """Sand by the water, rock where it is steep, and turf above."""
    mesh = ground.data
    positions, normals = np.empty((2, len(mesh.vertices), 3), np.float32)
    mesh.vertices.foreach_get("co", positions.ravel())
    mesh.vertices.foreach_get("normal", normals.ravel())
    height, level = positions[:, 2:], normals[:, 2:]
    colours = np.array((0.5, 0.41, 0.28, 1.0)) * np.interp(height, (0.3, 0.7), (0.7, 1.0))
    colours += ((0.07, 0.11, 0.025, 1.0) - colours) * np.interp(height, (1.6, 2.6), (0, 1))
    colours += ((0.09, 0.075, 0.062, 1.0) - colours) * np.interp(level, (0.8, 0.92), (1, 0))
    mesh.color_attributes.new("Ground", "FLOAT_COLOR", "POINT").data.foreach_set("color", colours.ravel())
    tree = _common.node_tree(mesh.materials[0])
    painted = tree.nodes.new("ShaderNodeVertexColor")
    painted.layer_name = "Ground"
    tree.links.new(painted.outputs["Color"], tree.nodes["Principled BSDF"].inputs["Base Color"])


scene = _common.start()
dress(_common.add_terrain(400, coast, (0.4, 0.35, 0.25), vertices=401))
_common.add_camera((8, -85, 22), (-8, 30, -2), lens=28)
_common.add_daylight((-0.8, -0.25, 0.6))

# The grid follows the scene's camera, so that comes first.
bpy.ops.headland.ocean_add(size=400, resolution=640, horizon=True, wind_speed=9)
bpy.data.objects["Wave Box"].rotation_euler.z = math.radians(-15)
bpy.ops.headland.coast_bake()

scene.frame_set(60)
_common.finish("ocean")
