"""Strength, Tint and Ambient Light: a small node group for each shadow, which needs no new bake."""

from typing import Any

import bpy
from bpy.types import NodeTree, Object, Scene

from ...blender.drivers import drive_by_eevee
from ...blender.parts import of_kind
from ...nodes import Socket, Tree, new_shader_group, node_group
from ...scene.sky import sky_brightness
from ..find import KIND, LOOK_KIND
from ..settings import SmokeShadowSettings

_INPUTS = "Inputs"


def new_look(scene: Scene) -> NodeTree:
    def build(tree: Tree) -> None:
        inputs = tree.group(_look_inputs(), ambient_light=sky_brightness(scene.world))
        inputs.raw.name = _INPUTS
        tree.output("Strength", inputs["Strength"] * is_eevee(tree))  # Cycles casts the smoke's own shadow.
        tree.output("Tint", inputs["Tint"])
        tree.output("Ambient Light", inputs["Ambient Light"])

    return new_shader_group("Smoke Shadow Look", LOOK_KIND, build)


def own_look(shadow: Object, scene: Scene) -> NodeTree:
    """The shadow's look group. A duplicate that still shares its original's gets a copy."""
    look = SmokeShadowSettings.of(shadow).look
    if not look_inputs(shadow):
        return new_look(scene)
    others = (obj for obj in of_kind(bpy.data.objects, KIND) if obj != shadow)
    return look.copy() if any(SmokeShadowSettings.of(obj).look == look for obj in others) else look


def look_inputs(shadow: Object) -> Any:
    """The sockets "Strength", "Tint" and "Ambient Light", or None if their node has been deleted."""
    look = SmokeShadowSettings.of(shadow).look
    return look.nodes[_INPUTS].inputs if look and _INPUTS in look.nodes else None


def is_eevee(tree: Tree) -> Socket:
    """1 or 0, from a driver simple enough for Blender to run without Python."""
    node = tree.node("ShaderNodeValue", label="Is EEVEE")
    drive_by_eevee(node.out.raw)
    return node.out


@node_group("Smoke Shadow Inputs", "smoke_shadow_inputs", shader=True)
def _look_inputs(tree: Tree) -> None:
    """Gives a smoke shadow's inputs their ranges."""
    strength = tree.factor("Strength", 1.0, "How much of the shadow shows. At 1 it is as dark as in Cycles")
    tint = tree.input(
        "Tint", "Color", (0.0, 0.0, 0.0, 1.0), description="The colour of the light under the thickest smoke"
    )
    ambient = tree.number(
        "Ambient Light", 0.0, "The brightness of the sky and of unbaked lights, which fills the shadow in"
    )
    for name, value in (("Strength", strength), ("Tint", tint), ("Ambient Light", ambient)):
        tree.output(name, value)
