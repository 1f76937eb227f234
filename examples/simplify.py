"""A dense boulder beside copies with 5% and 0.4% of its triangles, whose edges are drawn."""

import sys
from pathlib import Path

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).parent))
import _common


def add_boulder() -> bpy.types.Object:
    """A ball of 82,000 triangles, with flakes struck off it and a rough skin."""
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=7, location=(-2.3, 0, 0.72))
    boulder = bpy.context.object
    boulder.name = "Boulder"
    points = np.empty((len(boulder.data.vertices), 3), np.float32)
    boulder.data.vertices.foreach_get("co", points.ravel())
    generator = np.random.default_rng(4)
    for direction in generator.normal(size=(45, 3)):
        direction /= np.linalg.norm(direction)
        points -= 0.9 * np.maximum(points @ direction - generator.uniform(0.72, 0.95), 0)[:, None] * direction
    for frequency in np.geomspace(2, 40, 70):
        wave = np.sin(points @ generator.normal(size=3) * frequency + generator.uniform(0, 7))
        points *= 1 + 0.022 * wave[:, None] / frequency
    boulder.data.vertices.foreach_set("co", (points * 1.1).ravel())
    boulder.data.materials.append(_common.plain_material("Stone", (0.36, 0.3, 0.24)))
    boulder.data.materials.append(_common.plain_material("Edges", (0.02, 0.015, 0.01)))
    return boulder


def draw_edges(obj: bpy.types.Object, thickness: float) -> None:
    wires = obj.modifiers.new("Edges", "WIREFRAME")
    wires.thickness, wires.material_offset = thickness, 1
    wires.use_replace = wires.use_even_offset = False


_common.start()
_common.add_terrain(400, lambda x, y: 0 * x, (0.2, 0.22, 0.17), vertices=3)
boulder = add_boulder()
for place, (ratio, thickness) in enumerate(((0.05, 0.004), (0.004, 0.009)), 1):
    bpy.ops.object.select_all(action="DESELECT")
    boulder.select_set(True)
    bpy.ops.headland.simplify(ratio=ratio, quality="BEST")
    bpy.context.object.location.x += 2.3 * place
    draw_edges(bpy.context.object, thickness)
    boulder.hide_set(False)  # Simplify hides its source.
boulder.hide_render = False

_common.add_daylight((-0.7, -0.5, 0.6))
_common.add_camera((0, -11.5, 3.6), (0, 0, 0.7), lens=58)
_common.finish("simplify")
