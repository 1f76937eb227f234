"""The water's material, for Cycles and EEVEE. It needs no volume: the baked depth gives its colour."""

import bpy
import numpy as np
from bpy.types import Material

from ....core.maths import clamp, mix, smoothstep
from ...blender.parts import first_of_kind
from ...nodes import Socket, Tree, new_material, node_group
from .. import find
from . import shading

DEEP_COLOUR = (0.003, 0.02, 0.038, 1.0)
SHALLOW_COLOUR = (0.022, 0.17, 0.15, 1.0)
CLARITY = 1.4

_SPRAY = "ocean_spray_material"
_FOAM_COLOUR = (0.88, 0.89, 0.89)
_THIN_FOAM_COLOUR = (0.46, 0.58, 0.58)
_WATER_IOR = 1.333
# Each layer of ripples: its size along the wind and across it, its height, and how fast it drifts.
_RIPPLES = ((4.0, 9.0, 0.55, 3.0), (0.9, 1.6, 0.2, 1.2))


def water_material(metres_per_unit: float) -> Material:
    """A new material, so that each ocean has its own colours."""

    def build(tree: Tree) -> None:
        water = tree.group(water_group(), unit_scale=metres_per_unit)
        water.raw.width = 200
        tree.node("ShaderNodeOutputMaterial", water.out)

    material = new_material("Ocean", build, find.MATERIAL)
    material.diffuse_color, material.roughness = (0.03, 0.16, 0.24, 1.0), 0.25
    return material


def spray_material() -> Material:
    def build(tree: Tree) -> None:
        drop = tree.node("ShaderNodeBsdfDiffuse", _FOAM_COLOUR, normal=tree.vector(0.0, 0.0, 1.0))
        tree.node("ShaderNodeOutputMaterial", drop.out)

    return first_of_kind(bpy.data.materials, _SPRAY) or new_material("Ocean Spray", build, _SPRAY)


@node_group("Ocean Water", find.WATER, shader=True, large=True)
def water_group(tree: Tree) -> None:
    """Sea water with depth colour, ripples and foam, from the Ocean Surface modifier's attributes."""
    deep = tree.input("Deep Color", "Color", DEEP_COLOUR, description="The colour of open water")
    shallow = tree.input("Shallow Color", "Color", SHALLOW_COLOUR, description="Its colour over the bed")
    clarity = tree.number("Clarity", CLARITY, "How many metres down the bed shows", low=0.01)
    ripples = tree.number("Ripples", 1.0, "The strength of the fine waves")
    foam_size = tree.number("Foam Size", 1.0, "The foam's cells, in metres", low=0.01)
    metres = tree.number("Unit Scale", 1.0, "The metres in a Blender unit", low=1e-6)

    rest, drift = (tree.shader_attribute(name, is_vector=True) for name in (shading.REST, shading.DRIFT))
    stored_depth, wave_height = map(tree.shader_attribute, (shading.DEPTH, shading.WAVE_HEIGHT))
    # With Shading off there are no attributes, and the water is deep.
    is_unshaded = tree.math("COMPARE", rest.length() + abs(stored_depth), 0.0, 0.0)
    depth = clamp(stored_depth, 0.0, 100.0) + 100.0 * is_unshaded
    distance = tree.node("ShaderNodeCameraData")["View Distance"] * metres
    far = smoothstep(0.0, 1.0, np.sqrt(distance / 1500.0))

    gusts = _noise(tree, rest * (1 / 140, 1 / 55, 0.0) + drift * 0.01, "2D", detail=2.0)
    exposure = mix(0.5, 1.0, np.maximum(smoothstep(0.0, 1.0, wave_height), far))
    strength = ripples * exposure * mix(0.55, 1.3, smoothstep(0.3, 0.7, gusts))
    height: Socket | int = 0
    for along, across, amplitude, speed in _RIPPLES:
        place = (rest + drift * speed) * (1 / along, 1 / across, 1 / along)
        height = height + _noise(tree, place, "3D", detail=2.0, roughness=0.42) * amplitude
    normal = tree.node("ShaderNodeBump", distance=strength / metres, height=height).out
    # Far off, only the sides of waves that face the eye are seen, and they mirror a higher, darker sky.
    geometry = tree.node("ShaderNodeNewGeometry")
    incoming = geometry["Incoming"]
    normal = (normal + incoming * (1.0, 1.0, 0.0) * (far * strength * 0.13)).normalized()

    foam_amount = tree.shader_attribute(shading.FOAM)
    colour = mix(deep * 1.0, shallow * 1.0, np.exp(depth / (clarity * -3.0)))
    colour = mix(colour, shallow * 1.5 + 0.04, foam_amount * 0.6)  # Bubbles under the surface.
    # Light from within the water does not care about its ripples.
    levelled = (normal + tree.vector(0.0, 0.0, 1.5)).normalized()
    body = tree.node("ShaderNodeBsdfDiffuse", colour, normal=levelled).out
    mirror = tree.node("ShaderNodeBsdfAnisotropic", (1, 1, 1), roughness=mix(0.07, 0.24, far), normal=normal)
    # What shows the bed leaves out the ripples, so that shadows and depth passes need not compute them.
    clear = np.exp(-depth / clarity) * (1.0 - _fresnel(geometry["Normal"], incoming))
    opaque = tree.mix_shaders(_fresnel(normal, incoming) / (1.0 - clear), body, mirror.out)
    tint = mix(tree.vector(0.45, 0.85, 0.8), (1.0, 1.0, 1.0), np.exp(depth * -2.0))
    water = tree.mix_shaders(clear, opaque, tree.node("ShaderNodeBsdfTransparent", tint).out)
    tree.output("Surface", _with_foam(tree, water, (rest + drift * 0.25) / foam_size, foam_amount))


def _fresnel(normal: Socket, incoming: Socket) -> Socket:
    """Schlick's reflectance. Unlike the Fresnel node it is the same from below, for light from the bed."""
    grazing = (1.0 - clamp(abs(normal.dot(incoming)), 0.0, 1.0)) ** 5.0
    return mix(((_WATER_IOR - 1) / (_WATER_IOR + 1)) ** 2, 0.85, grazing)


def _with_foam(tree: Tree, water: Socket, place: Socket, amount: Socket) -> Socket:
    """Thin foam is a lace along the creases of a noise, and thick foam fills it in and heaps up."""
    patches = smoothstep(0.3, 0.7, _noise(tree, place * 0.25, "2D", detail=4.0, roughness=0.68))
    lace = clamp(abs(_noise(tree, place * 0.85, "2D", detail=3.0, roughness=0.6) - 0.5) * 5.0, 0.0, 1.0)
    thickness = amount * 1.15 - 0.5 * (lace + patches)
    cover = smoothstep(0.0, 0.45, thickness) * smoothstep(0.0, 0.15, amount)
    colour = mix(tree.vector(*_THIN_FOAM_COLOUR), _FOAM_COLOUR, smoothstep(0.2, 0.9, thickness))
    return tree.mix_shaders(cover, water, tree.node("ShaderNodeBsdfDiffuse", colour).out)


def _noise(tree: Tree, place: Socket, dimensions: str, detail: float, roughness: float = 0.5) -> Socket:
    noise = tree.node("ShaderNodeTexNoise", place, noise_dimensions=dimensions)
    return noise.set(scale=1.0, detail=detail, roughness=roughness).out
