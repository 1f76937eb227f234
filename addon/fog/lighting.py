"""The light on Fast fog: the sky's is measured once, and the sun's follows the lamp through drivers."""

from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import bpy
import numpy as np

from ...core.jobs import Job, Step
from ...core.storage.fingerprint import fingerprint
from ..bakes import inputs
from ..blender import meshes
from ..blender.console import captured_output
from .drivers import drive
from .parts import inputs_of, material_of

_MATCHED_TO = "headland_fog_light"
_SKY_SAMPLES = 256


def is_stale(scene: Any, fog: Any) -> bool:
    """Whether the world or the choice of sun has changed since the light was matched."""
    if not fog.headland_fog.match_light or inputs_of(fog)["Full Scattering"].default_value:
        return False
    is_same_sky = material_of(fog).get(_MATCHED_TO) == _fingerprint(scene)
    return not is_same_sky or _followed_sun(fog) != _brightest_sun(scene)


def match(context: Any, fog: Any) -> Job[None]:
    """Light the fog by the scene's world and its strongest sun. With neither, its sky stays."""
    yield Step(0.0, "Measuring the sky")
    scene, sockets = context.scene, inputs_of(fog)
    sun = _brightest_sun(scene)
    if scene.world or sun:
        sockets["Sky Light"].default_value = (*sky_radiance(context, scene.world), 1.0)
    release_sun(fog)
    sockets["Sun Light"].default_value = (0.0, 0.0, 0.0, 1.0)
    for axis in range(3) if sun else ():
        energy, colour = (sun, "data.energy"), (sun, f"data.color[{axis}]")
        factors: dict[str, Any] = {"energy": energy, "colour": colour, "hidden": (sun, "hide_render")}
        expression = "energy * colour * (1 - hidden)"
        if hasattr(sun.data, "exposure"):
            factors["stops"], expression = (sun, "data.exposure"), f"{expression} * pow(2, stops)"
        drive(sockets["Sun Light"], "default_value", expression, axis, **factors)
        drive(sockets["Sun Direction"], "default_value", "up", axis, up=(sun, f"matrix_world[2][{axis}]"))
    material_of(fog)[_MATCHED_TO] = _fingerprint(scene)


def release_sun(fog: Any) -> None:
    """Keep the sun's light as it is now, and stop following the lamp."""
    for name in ("Sun Light", "Sun Direction"):
        inputs_of(fog)[name].driver_remove("default_value")


def sky_radiance(context: Any, world: Any) -> np.ndarray:
    """The colour of a white, level card under the world. A bake finds it and leaves the last render alone."""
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
        chosen = {"active_object": probe, "object": probe, "selected_objects": [probe]}
        with context.temp_override(scene=scene, view_layer=layer, **chosen), captured_output():
            bpy.ops.object.bake(type="DIFFUSE", pass_filter={"DIRECT"}, target="VERTEX_COLORS")
        return meshes.read_attribute(card, "Light")[:, :3].mean(axis=0)


def _brightest_sun(scene: Any) -> Any:
    suns = (obj for obj in scene.objects if obj.type == "LIGHT" and obj.data.type == "SUN")
    return max(suns, key=lambda sun: (not sun.hide_render, sun.data.energy), default=None)


def _followed_sun(fog: Any) -> Any:
    socket = inputs_of(fog)["Sun Direction"]
    animation = socket.id_data.animation_data
    curve = animation and animation.drivers.find(socket.path_from_id("default_value"))
    return curve.driver.variables[0].targets[0].id if curve and curve.driver.variables else None


def _fingerprint(scene: Any) -> str:
    world = scene.world
    sky = world and (list(_describe_nodes(world.node_tree)) if world.node_tree else tuple(world.color))
    return fingerprint(sky, _brightest_sun(scene) is None)


def _describe_nodes(tree: Any) -> Iterator[Any]:
    generic = bpy.types.ShaderNode.bl_rna.properties
    for node in sorted(tree.nodes, key=lambda node: node.name):
        options = [
            each.identifier
            for each in node.bl_rna.properties
            if each.identifier not in generic and each.type not in {"POINTER", "COLLECTION"}
        ]
        yield node.bl_idname, node.mute, inputs.describe_settings(node, options)
        for socket in (*node.inputs, *node.outputs):
            if socket.enabled and socket.type in {"VALUE", "VECTOR", "RGBA"}:
                yield inputs.describe_settings(socket, ["default_value"])
        if ramp := getattr(node, "color_ramp", None):
            yield [(stop.position, tuple(stop.color)) for stop in ramp.elements]
        if image := getattr(node, "image", None):
            yield bpy.path.basename(image.filepath)
        if group := getattr(node, "node_tree", None):
            yield list(_describe_nodes(group))
    yield sorted((link.from_node.name, link.to_node.name, link.to_socket.identifier) for link in tree.links)
