"""Strength, Tint and Ambient Light: a small node group for each shadow, which needs no new bake."""

from typing import Any

import bpy

from ...blender.drivers import ACTIVE_SCENE, drive
from ...blender.parts import is_kind, stamp
from ...nodes import Socket, Tree, node_group
from ...nodes.layout import arrange
from ...scene.sky import sky_brightness
from ..find import KIND, LOOK_KIND

_INPUTS = "Inputs"
_EEVEE_INDEX = 0  # A driver sees the engine as its place in Blender's list, which EEVEE heads.


def new_look(scene: Any) -> Any:
    group: Any = bpy.data.node_groups.new("Smoke Shadow Look", "ShaderNodeTree")
    tree = Tree(group)
    inputs = tree.group(_look_inputs(), ambient_light=sky_brightness(scene.world))
    inputs.raw.name = _INPUTS
    # Cycles casts the smoke's own shadow.
    tree.output("Strength", inputs["Strength"] * is_eevee(tree))
    tree.output("Tint", inputs["Tint"])
    tree.output("Ambient Light", inputs["Ambient Light"])
    arrange(group)
    stamp(group, LOOK_KIND)
    return group


def own_look(shadow: Any, scene: Any) -> Any:
    """The shadow's look, or a copy if it still shares the one of the shadow that it is a duplicate of."""
    look = shadow.headland_smoke.look
    if not look_inputs(shadow):
        return new_look(scene)
    others: Any = (obj for obj in bpy.data.objects if is_kind(obj, KIND) and obj != shadow)
    return look.copy() if any(obj.headland_smoke.look == look for obj in others) else look


def look_inputs(shadow: Any) -> Any:
    """The sockets "Strength", "Tint" and "Ambient Light", or None if their node has been deleted."""
    look = shadow.headland_smoke.look
    return look.nodes[_INPUTS].inputs if look and _INPUTS in look.nodes else None


def is_eevee(tree: Tree) -> Socket:
    """1 or 0, from a driver simple enough for Blender to run without Python."""
    node = tree.node("ShaderNodeValue", label="Is EEVEE")
    drive(node.out.raw, "default_value", f"engine == {_EEVEE_INDEX}", engine=(ACTIVE_SCENE, "render.engine"))
    return node.out


@node_group("Smoke Shadow Inputs", "smoke_shadow_inputs", shader=True)
def _look_inputs(tree: Tree) -> None:
    """Gives a smoke shadow's inputs their ranges."""
    strength = tree.input(
        "Strength",
        default=1.0,
        subtype="FACTOR",
        min_value=0.0,
        max_value=1.0,
        description="How much of the shadow shows. At 1 it is as dark as in Cycles",
    )
    tint = tree.input(
        "Tint", "Color", (0.0, 0.0, 0.0, 1.0), description="The colour of the light under the thickest smoke"
    )
    ambient = tree.input(
        "Ambient Light",
        min_value=0.0,
        description="The brightness of the sky and of unbaked lights, which fills the shadow in",
    )
    for name, value in (("Strength", strength), ("Tint", tint), ("Ambient Light", ambient)):
        tree.output(name, value)
