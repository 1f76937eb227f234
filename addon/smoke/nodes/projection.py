"""The node groups that dim a receiver's shaders by the light that the smoke takes."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Image, NodeTree

from ....core.smoke.layers import LAYERS_PER_TILE, light_at_depth
from ....core.smoke.lights import exposure
from ...nodes import Tree, node_group
from .lookup import layer_reader, located, shaded, stored_row

DIMMER_KIND = "smoke_shadow_dimmer"


def build_projection(look_group: NodeTree, projectors: Image, atlases: Sequence[Image], tree: Tree) -> None:
    """Build the share of all light that the smoke lets through, as a material cannot dim one lamp."""
    geometry, look = tree.node("ShaderNodeNewGeometry"), tree.group(look_group)
    ambient = look["Ambient Light"] * np.pi
    total, lost = tree.vector(ambient, ambient, ambient), 0.0
    for index, atlas in enumerate(atlases):
        row = stored_row(tree, projectors, (index + 0.5) / len(atlases))
        fetch = layer_reader(tree, atlas, np.ceil((row.inner + row.outer) / LAYERS_PER_TILE))
        light = light_at_depth(row, fetch, *located(tree, row, geometry["Position"]))
        irradiance = row.power * (exposure(row, geometry["Position"], geometry["Normal"]) * row.is_baked)
        total, lost = total + irradiance, irradiance * (1.0 - shaded(tree, row, look, light)) + lost
    # The last factor lets Cycles drop all of this from its shader.
    tree.output("Light", 1.0 - lost / total * (look["Strength"] > 0.0))


@node_group("Smoke Shadow Dimmer", DIMMER_KIND, shader=True)
def dimmer_group(tree: Tree, variant: str) -> None:
    """Dims a shader's reflected light, and leaves its glow and its holes alone."""
    shader, light = tree.input("Shader", "Shader"), tree.input("Light", "Vector", (1.0, 1.0, 1.0))
    colour, glow = tree.input("Color", "Color"), tree.input("Emission Color", "Color")
    glow_strength = tree.input("Emission Strength")
    alpha = tree.input("Alpha", default=1.0) if variant == "Cut-out" else 1.0
    red, green, blue = light.xyz
    kept = tree.math("MINIMUM", tree.math("MINIMUM", red, green), blue)
    # A shader can only be scaled by a number, so the colours that lose less come back as diffuse light.
    parts = [
        tree.node("ShaderNodeBsdfDiffuse", colour * (light - kept) * alpha).out,
        tree.node("ShaderNodeEmission", glow, glow_strength * (1.0 - kept) * alpha).out,
    ]
    if variant == "Cut-out":
        parts.append(tree.node("ShaderNodeBsdfTransparent", (1.0 - alpha) * (1.0 - kept)).out)
    result = tree.mix_shaders(kept, None, shader)
    for part in parts:
        result = tree.node("ShaderNodeAddShader", result, part).out
    tree.output("Shader", result)
