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
        (0.64 - abs(np.sin((x * math.cos(angle) + y * math.sin(angle)) / size + 9 * angle))) * size
        for size, angle in zip(np.geomspace(1.0, 12, 40), random.uniform(0, math.tau, 40), strict=True)
    )
    inland = x - 45 + 0.003 * y**2 * np.exp(-((y / 170) ** 2))
    beach = 0.065 * inland + 12 * np.tanh(np.maximum(inland - 16, 0) / 45) ** 2
    rock = 15 * hill(18, 105, 36) + 16 * hill(75, 115, 55) + 11 * hill(-32, 12, 13) + 9 * hill(-34, 84, 9)
    return beach + rock + crags * (0.006 + 0.16 * np.tanh(rock / 5))


def dress(ground: bpy.types.Object) -> None:
    """Sand by the water, rock where it is steep, and turf above. Alpha holds the roughness of each."""
    mesh = ground.data
    positions, normals = np.empty((2, len(mesh.vertices), 3), np.float32)
    mesh.vertices.foreach_get("co", positions.ravel())
    mesh.vertices.foreach_get("normal", normals.ravel())
    height, level = positions[:, 2:], normals[:, 2:]
    colours = np.array((0.55, 0.42, 0.25, 0.03)) * np.interp(height, (0.3, 0.7), (0.7, 1.0))
    colours += ((0.09, 0.13, 0.03, 0.3) - colours) * np.interp(height, (1.6, 2.6), (0, 1))
    colours += ((0.15, 0.115, 0.085, 1.0) - colours) * np.interp(level, (0.8, 0.92), (1, 0))
    mesh.color_attributes.new("Ground", "FLOAT_COLOR", "POINT").data.foreach_set("color", colours.ravel())
    tree = _common.node_tree(mesh.materials[0])
    painted = tree.nodes.new("ShaderNodeVertexColor")
    painted.layer_name = "Ground"
    place, cracks, bump = (
        tree.nodes.new(f"ShaderNode{kind}") for kind in ("NewGeometry", "TexNoise", "Bump")
    )
    cracks.inputs["Scale"].default_value, cracks.inputs["Detail"].default_value = 0.3, 5
    cracks.inputs["Roughness"].default_value = 0.6
    bump.inputs["Distance"].default_value = 2.5
    surface = tree.nodes["Principled BSDF"]
    tree.links.new(painted.outputs["Color"], surface.inputs["Base Color"])
    tree.links.new(painted.outputs["Alpha"], bump.inputs["Strength"])
    tree.links.new(place.outputs["Position"], cracks.inputs["Vector"])
    tree.links.new(cracks.outputs[0], bump.inputs["Height"])
    tree.links.new(bump.outputs[0], surface.inputs["Normal"])


scene = _common.start()
dress(_common.add_terrain(400, coast, (0.4, 0.35, 0.25), vertices=401))
_common.add_camera((8, -85, 22), (-8, 30, -2), lens=28)
_common.add_daylight((-0.85, -0.1, 0.6))

# The grid follows the scene's camera, so that comes first.
bpy.ops.headland.ocean_add(size=400, resolution=640, horizon=True, wind_speed=9)
bpy.data.objects["Wave Box"].rotation_euler.z = math.radians(-15)
bpy.ops.headland.coast_bake()

scene.view_settings.look = "AgX - Medium High Contrast"
scene.frame_set(60)
_common.finish("ocean")
