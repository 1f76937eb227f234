"""The light that the scene's world gives."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Context, World

from ..blender import meshes
from ..blender.scratch_scene import SCRATCH_NAME, scratch_scene

_SKY_SAMPLES = 256


def sky_radiance(context: Context, world: World) -> np.ndarray:
    """The RGB radiance of a white, level card under the world. It is baked, to spare the last render."""
    if world is None:
        return np.zeros(3)
    if "cycles" not in context.preferences.addons:
        return np.array(world.color)
    card = meshes.new_mesh(SCRATCH_NAME, np.diag([1.0, 1.0, 0.0]), np.array([(0, 1, 2)]))
    with scratch_scene(card) as scratch:
        scene: Any = scratch.scene
        card.color_attributes.active_color = card.color_attributes.new("Light", "FLOAT_COLOR", "POINT")
        scene.world, scene.render.engine, scene.cycles.samples = world, "CYCLES", _SKY_SAMPLES
        scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
        with scratch.as_context():
            bpy.ops.object.bake(type="DIFFUSE", pass_filter={"DIRECT"}, target="VERTEX_COLORS")
        return meshes.read_attribute(card, "Light")[:, :3].mean(axis=0)


_TEXTURED_SKY = 0.5  # A guess at the brightness of a world whose colour comes from nodes.


def sky_brightness(world: World) -> float:
    if world is None:
        return 0.0
    nodes = world.node_tree.nodes if world.node_tree else ()
    background: Any = next((node for node in nodes if node.type == "BACKGROUND"), None)
    if background is None:
        return sum(world.color[:]) / 3
    colour, strength = background.inputs["Color"], background.inputs["Strength"]
    return strength.default_value * (_TEXTURED_SKY if colour.is_linked else sum(colour.default_value[:3]) / 3)
