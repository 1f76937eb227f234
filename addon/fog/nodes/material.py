"""The fog's material: the formulas of `core.fog.field` as a volume shader."""

import inspect
from collections.abc import Callable
from functools import partial

from bpy.types import Material

from ....core.fog import field
from ....core.fog.ground import MAP_SAMPLES
from ...nodes import Node, Socket, Tree, new_material, new_shader_group, node_group
from ..find import SHADER
from . import inputs
from .fusing import fuse
from .hull import SHEET_LEVEL, SHEETS

# The names of the nodes that are filled in later.
NOISE_NODE, GROUND_NODE, GROUND_SWITCH = "Noise Tile", "Ground Map", "Has Ground Map"


def fog_material() -> Material:
    """A fog material with a group of its own, because a shader group cannot take images as inputs."""
    group = new_shader_group("Fog", SHADER, _build_group)

    def build(tree: Tree) -> None:
        fog = tree.group(group)
        fog.raw.name, fog.raw.width = "Fog", 200
        tree.node("ShaderNodeOutputMaterial", target="CYCLES", volume=fog["Volume"])
        tree.node("ShaderNodeOutputMaterial", target="EEVEE", surface=fog["Sheet"], volume=fog["Volume"])

    material = new_material("Fog", build, "fog_material")
    material.volume_intersection_method = "ACCURATE"  # EEVEE's other method fills in a hull's hollows.
    material.surface_render_method, material.use_transparent_shadow = "BLENDED", True
    return material


def _build_group(tree: Tree) -> None:
    sockets = inputs.declare(tree)
    fog = field.Settings(*(sockets[inputs.input_name(name)] for name in field.Settings._fields))
    run = partial(_stage, tree)

    geometry = tree.node("ShaderNodeNewGeometry")
    offset = geometry["Position"] - tree.node("ShaderNodeObjectInfo")["Location"]
    footprint = tree.node("ShaderNodeTexCoord")["Generated"]
    level = (offset.xyz[2] - _base_height(tree, footprint)) / fog.height
    as_sheets = sockets["EEVEE Sheets"] * sockets["In EEVEE"]
    sheet_level = tree.shader_attribute(SHEET_LEVEL)
    level = level * (1.0 - as_sheets) + sheet_level * as_sheets
    place = field.Place(offset, footprint, level)
    density = field.extinction(fog, place, partial(_image, tree, NOISE_NODE, "REPEAT"), run)
    light = (fog.anisotropy, fog.sky_light, fog.sun_light, fog.sun_direction.normalized())
    glow = run(field.glow, level, geometry["Incoming"], fog.color * fog.brightness, *light)

    # The object's own ray visibility would not do: a ray that starts inside would never find the way out.
    ray, is_full = tree.node("ShaderNodeLightPath"), sockets["Full Scattering"]
    skips_shadow = ray["Is Shadow Ray"] * (1.0 - sockets["Cast Shadows"])
    skips_bounce = (ray["Is Diffuse Ray"] > ray["Is Shadow Ray"]) * (1.0 - is_full)
    is_skipped = skips_shadow + skips_bounce + as_sheets
    volume = _volume(tree, fog, density, glow, is_full)
    tree.output("Volume", tree.mix_shaders(is_skipped, volume))
    across_sheet = fog.height * (1.0 / SHEETS) * as_sheets * (1.0 - skips_shadow)
    tree.output("Sheet", _sheet(tree, geometry, density * across_sheet, glow))


def _volume(tree: Tree, fog: field.Settings, density: Socket, glow: Socket, is_full: Socket) -> Socket:
    # Absorbing and glowing in the same measure looks like scattering, and needs no rays to the lights.
    fast = _medium(tree, density, color=(0, 0, 0), emission_strength=density, emission_color=glow)
    full = _medium(tree, density, color=fog.color, anisotropy=fog.anisotropy)
    return tree.mix_shaders(is_full, fast, full)


def _medium(tree: Tree, density: Socket, **sockets: object) -> Socket:
    # Cycles would look for these grids at each step.
    no_grids = {"density_attribute": "", "temperature_attribute": ""}
    return tree.node("ShaderNodeVolumePrincipled", density=density, **no_grids, **sockets).out


def _sheet(tree: Tree, geometry: Node, upright_depth: Socket, glow: Socket) -> Socket:
    """A surface that stands for a slab of fog, which a slanting ray takes longer to cross."""
    normal = geometry["Normal"]
    slant = abs(normal.xyz[2]) / tree.math("MAXIMUM", abs(normal.dot(geometry["Incoming"])), 1e-3)
    transmittance = tree.math("EXPONENT", -upright_depth * slant)
    glowing, clear = tree.node("ShaderNodeEmission", color=glow), tree.node("ShaderNodeBsdfTransparent")
    return tree.mix_shaders(transmittance, glowing.out, clear.out)


def _base_height(tree: Tree, footprint: Socket) -> Socket:
    """The ground map's height at a point. Cycles drops the lookup while the switch is 0."""
    switch = tree.node("ShaderNodeValue", name=GROUND_SWITCH, label=GROUND_SWITCH).out
    switch.raw.default_value = 0.0
    texel_centres = footprint * (1.0 - 1.0 / MAP_SAMPLES) + 0.5 / MAP_SAMPLES
    return _image(tree, GROUND_NODE, "EXTEND", texel_centres).xyz[0] * switch


def _image(tree: Tree, name: str, extension: str, coordinates: Socket) -> Socket:
    return tree.node("ShaderNodeTexImage", coordinates, name=name, label=name, extension=extension).out


def _stage(tree: Tree, formula: Callable[..., Socket], *arguments: Socket) -> Socket:
    """A call of a formula, as a node group that is named after it."""

    def build(inner: Tree) -> None:
        names = map(inputs.input_name, inspect.signature(formula).parameters)
        kinds = ("Vector" if argument.is_vector else "Float" for argument in arguments)
        inner.output("Result", formula(*map(inner.input, names, kinds)))
        fuse(inner.raw)

    build.__doc__ = formula.__doc__
    title = f"Fog {inputs.input_name(formula.__name__)}"
    return tree.group(node_group(title, f"fog_{formula.__name__}", shader=True)(build)(), *arguments).out
