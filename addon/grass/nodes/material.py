"""The blades' material. Its colours are the inputs of one group node, which the panel shows."""

from bpy.types import Material

from ....core.grass.placement.variation import drift
from ....core.grass.shading.colour import blade_colour
from ....core.maths import mix
from ...nodes import Socket, Tree, new_material, node_group
from .. import find
from ..species import COLOUR_INPUTS, PRESETS
from . import attributes

_COLOUR_HINTS = (
    "The colour next to the ground",
    "The main colour",
    "The colour of tips and of pale blades",
    "The colour of dry blades and seed heads",
)
_PATCH_SIZE = 4.0  # metres
_TRANSMITTED_TINT = (1.25, 1.3, 0.6)  # Light that has passed through a leaf is yellower.


@node_group("Grass Shading", find.SHADING, shader=True)
def shading_group(tree: Tree) -> None:
    """A thin leaf that reflects, lets light through and has a waxy sheen."""
    root, blade, tip, dry = (
        tree.input(name, "Color", (*colour, 1.0), description=hint)
        for name, colour, hint in zip(COLOUR_INPUTS, PRESETS["MEADOW"].colours, _COLOUR_HINTS, strict=True)
    )
    dry_share = tree.factor("Dry Blades", 0.12, "The share of blades that are dry")
    variation = tree.factor("Variation", 0.6, "How much blades and patches differ")
    patch_size = tree.number("Patch Size", _PATCH_SIZE, "The size of paler and drier patches", low=0.001)
    translucency = tree.factor("Translucency", 0.6, "How much light shines through")
    sheen = tree.factor("Sheen", 0.5, "How glossy the blades are")

    along, shade, dryness = tree.shader_attribute(attributes.BLADE, is_vector=True).xyz
    x, y, _ = (tree.node("ShaderNodeNewGeometry")["Position"] / patch_size).xyz
    colour = blade_colour((root, blade, tip, dry), along, shade, dryness, drift(x, y), dry_share, variation)
    facing = tree.node("ShaderNodeLayerWeight")["Facing"]
    gloss = tree.node("ShaderNodeBsdfAnisotropic", color=(1.0, 1.0, 0.9), roughness=0.42).out
    seen = tree.mix_shaders(sheen * (0.04 + 0.2 * facing**4.0), _leaf(tree, colour, translucency), gloss)
    # Most rays in grass have bounced already, and cannot tell one blade from the next.
    average = mix(mix(mix(blade, tip, 0.25), root, 0.3), dry * 0.75, dry_share)
    is_bounce = tree.node("ShaderNodeLightPath")["Is Diffuse Ray"]
    tree.output("Shader", tree.mix_shaders(is_bounce, seen, _leaf(tree, average, translucency)))


def _leaf(tree: Tree, colour: Socket, translucency: Socket) -> Socket:
    reflected = tree.node("ShaderNodeBsdfDiffuse", color=colour * (1.0 - 0.25 * translucency)).out
    transmitted = tree.node(
        "ShaderNodeBsdfTranslucent", color=colour * _TRANSMITTED_TINT * (0.75 * translucency)
    )
    return tree.node("ShaderNodeAddShader", reflected, transmitted.out).out


def grass_material(metres_per_unit: float) -> Material:
    def build(tree: Tree) -> None:
        shading = tree.group(shading_group(), patch_size=_PATCH_SIZE / metres_per_unit)
        tree.node("ShaderNodeOutputMaterial", shading.out)

    return new_material("Grass", build)
