"""The demo's own materials, and its sky."""

from collections.abc import Callable

import bpy
import numpy as np
from bpy.types import Material, World

from ...core.maths import clamp, mix, smoothstep
from ..nodes import Socket, Tree, build_shader, new_material

Colour = tuple[float, float, float]


def land() -> Material:
    """Turf where it is flat and dry, and layered rock elsewhere, darkened by the tide."""

    def surface(tree: Tree) -> Socket:
        geometry = tree.node("ShaderNodeNewGeometry")
        position, height = geometry["Position"], geometry["Position"].xyz[2]
        strata = _noise(tree, position * (0.25, 0.25, 1.1), 0.9)
        rock = _blend((0.05, 0.04, 0.033), (0.36, 0.3, 0.23), smoothstep(0.3, 0.72, strata))
        rock = rock * mix(0.25, 1.0, smoothstep(0.6, 2.4, height))
        turf = _blend((0.03, 0.05, 0.012), (0.075, 0.085, 0.022), _noise(tree, position, 0.4))
        flat = smoothstep(0.66, 0.8, geometry["Normal"].xyz[2]) * smoothstep(1.6, 2.6, height)
        return _matt(tree, mix(rock, turf, flat), strata * (1.0 - flat), 0.9)

    return _material("Land", (0.16, 0.2, 0.09), surface)


def stone() -> Material:
    def surface(tree: Tree) -> Socket:
        grain = _noise(tree, tree.node("ShaderNodeTexCoord")["Object"], 2.6)
        colour = _blend((0.1, 0.09, 0.08), (0.42, 0.38, 0.32), smoothstep(0.3, 0.7, grain))
        return _matt(tree, colour, grain, 0.08)

    return _material("Stone", (0.35, 0.33, 0.3), surface)


def fire() -> Material:
    colour = (1.0, 0.22, 0.02)
    return _material("Fire", colour, lambda tree: tree.node("ShaderNodeEmission", colour, 7.0).out)


def smoke() -> Material:
    def volume(tree: Tree) -> Socket:
        # Cycles 5.2 can miss a grid that is only named in the Principled Volume, so a node reads it.
        density = tree.node("ShaderNodeVolumeInfo")["Density"] * 2.2
        return tree.node(
            "ShaderNodeVolumePrincipled", (0.8, 0.78, 0.76), density=density, density_attribute=""
        ).out

    return _material("Smoke", (0.6, 0.6, 0.6), volume, "volume")


def sky() -> World:
    """A clear sky that pales towards the horizon, with a sheet of thin cloud."""

    def build(tree: Tree) -> None:
        direction = tree.node("ShaderNodeTexCoord")["Generated"]
        up = clamp(direction.xyz[2], 0.0, 1.0)
        clear = _blend((0.1, 0.27, 0.68), (0.78, 0.8, 0.82), np.exp(up * -9.0))
        sheet = _noise(tree, direction / (up + 0.09) * (0.6, 1.0, 0.0), 0.75)
        cloud = smoothstep(0.48, 0.75, sheet) * smoothstep(0.0, 0.07, up)
        background = tree.node("ShaderNodeBackground", mix(clear, (1.15, 1.05, 0.95), cloud))
        tree.node("ShaderNodeOutputWorld", background.out)

    world = bpy.data.worlds.new("Sky")
    build_shader(world, build)
    return world


def _material(name: str, colour: Colour, shader: Callable[[Tree], Socket], slot: str = "surface") -> Material:
    material = new_material(name, lambda tree: tree.node("ShaderNodeOutputMaterial", **{slot: shader(tree)}))
    material.diffuse_color = (*colour, 1.0)
    return material


def _noise(tree: Tree, position: Socket, scale: float) -> Socket:
    return tree.node("ShaderNodeTexNoise", position, scale=scale, detail=5.0, roughness=0.62).out


def _blend(start: Colour, end: Colour, share: Socket) -> Socket:
    return share * tuple(np.subtract(end, start)) + start


def _matt(tree: Tree, colour: Socket, relief: Socket, depth: float) -> Socket:
    bump = tree.node("ShaderNodeBump", height=relief, distance=depth)
    return tree.node("ShaderNodeBsdfDiffuse", colour, normal=bump.out).out
