"""The light that the scene's world gives."""

from contextlib import ExitStack
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, World

from ..blender import meshes
from ..blender.console import captured_output

_SKY_SAMPLES = 256


def sky_radiance(context: Context, world: World) -> np.ndarray:
    """The RGB radiance of a white, level card under the world. It is baked, to spare the last render."""
    if world is None:
        return np.zeros(3)
    if "cycles" not in context.preferences.addons:
        return np.array(world.color)
    with ExitStack() as temporary:
        scene: Any = bpy.data.scenes.new("Headland Sky")
        card = meshes.new_mesh("Headland Sky", np.diag([1.0, 1.0, 0.0]), np.array([(0, 1, 2)]))
        probe = bpy.data.objects.new("Headland Sky", card)
        temporary.callback(bpy.data.batch_remove, [probe, card, scene])
        card.color_attributes.active_color = card.color_attributes.new("Light", "FLOAT_COLOR", "POINT")
        scene.collection.objects.link(probe)
        scene.world, scene.render.engine, scene.cycles.samples = world, "CYCLES", _SKY_SAMPLES
        scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
        layer = scene.view_layers[0]
        layer.update()
        chosen: dict[str, Any] = {"active_object": probe, "object": probe, "selected_objects": [probe]}
        with context.temp_override(scene=scene, view_layer=layer, **chosen), captured_output():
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
