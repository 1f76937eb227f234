"""Morning mist in the valleys of some wooded hills."""

import sys
from pathlib import Path
from typing import Any

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).parent))
import _common

SIZE = 420


def hills(x: Any, y: Any) -> Any:
    waves = np.random.default_rng(4).normal(size=(16, 3))
    height = 13 * (1 - np.exp(-(((x - 30 * np.sin(y / 55)) / 60) ** 2)))
    for number, (along_x, along_y, phase) in enumerate(waves):
        length = 38 * 0.9**number
        height = height + length / 13 * np.sin((along_x * x + along_y * y) / length + 3 * phase)
    return height


def add_firs(count: int) -> None:
    """Small woods of cones, as one mesh."""
    random = np.random.default_rng(2)
    woods = random.uniform(-0.42, 0.42, (45, 2)) * SIZE
    places = woods[random.integers(len(woods), size=count)] + random.normal(0, 8, (count, 2))
    angles = np.linspace(0, 2 * np.pi, 7, endpoint=False)
    cone = np.vstack([np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), (0, 0, 2.6)])
    fir = np.vstack([cone * (0.24 - 0.04 * tier) + (0, 0, 0.17 * tier) for tier in range(4)])
    feet = np.column_stack([places, hills(*places.T)])
    points = (feet[:, None] + fir * random.uniform(5, 10, (count, 1, 1))).reshape(-1, 3)
    sides = np.array([(side, (side + 1) % 7, 7) for side in range(7)])
    faces = (np.arange(0, len(points), len(cone))[:, None, None] + sides).reshape(-1, 3)
    mesh = bpy.data.meshes.new("Firs")
    mesh.from_pydata(points.tolist(), [], faces.tolist())
    mesh.materials.append(_common.plain_material("Firs", (0.012, 0.035, 0.016)))
    bpy.context.scene.collection.objects.link(bpy.data.objects.new("Firs", mesh))


_common.start().view_settings.look = "AgX - Medium High Contrast"
_common.add_daylight((-0.8, 0.45, 0.33), strength=6.0, colour=(1.0, 0.82, 0.55))
_common.add_camera((20, -190, 52), (0, -20, 0), lens=38)
add_firs(900)
_common.add_terrain(SIZE, hills, (0.1, 0.16, 0.035), vertices=257)

# Add the sky and the sun first: Fast fog takes its light from them.
bpy.ops.headland.fog_add(seed=3, visibility=70)
settings = bpy.context.object.active_material.node_tree.nodes["Fog"].inputs
settings["Noise Size"].default_value = 45.0
settings["Step Size"].default_value = 15.0
settings["Brightness"].default_value = 1.3
settings["Wind Speed"].default_value = 2.0

_common.finish("fog")
