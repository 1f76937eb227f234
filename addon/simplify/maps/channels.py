"""What a material gives for each map: a constant, or a copy of itself that emits the answer."""

from typing import Any

import bpy
from bpy.types import Material, NodeTree

from ...blender.scratch_scene import ScratchScene
from ...blender.versions import node_tree_of, uses_nodes
from ...nodes import Node, Socket, Tree

# Each is three numbers. A finish is a roughness and a metalness, and a normal is in world space, from 0 to 1.
COLOUR, FINISH, EMISSION, ALPHA, NORMAL = CHANNELS = ("color", "finish", "emission", "alpha", "normal")
DEFAULTS: dict[str, tuple[float, ...]] = {
    COLOUR: (0.8, 0.8, 0.8),
    FINISH: (0.5, 0.0, 0.0),
    EMISSION: (0.0, 0.0, 0.0),
    ALPHA: (1.0, 1.0, 1.0),
}

_JOINERS = {"MIX_SHADER", "ADD_SHADER", "GROUP", "GROUP_INPUT", "REROUTE"}
_METALS = {"BSDF_GLOSSY", "BSDF_ANISOTROPIC", "BSDF_METALLIC"}
_CLEAR = {"BSDF_TRANSPARENT", "HOLDOUT"}
_BLACK = (0.0, 0.0, 0.0)


def surface_shader(material: Material | None) -> bpy.types.Node | None:
    """The node that feeds the material's output, or None."""
    output = material.node_tree.get_output_node("CYCLES") if material and uses_nodes(material) else None
    links = output.inputs["Surface"].links if output else ()
    return links[0].from_node if links else None


def constant(material: Material | None, channel: str) -> tuple[float, ...] | None:
    """A channel's value, or None if it may vary. For the normal, () stands for the mesh's own."""
    shader = surface_shader(material)
    if shader is None:
        plain = DEFAULTS
        if material:
            finish = (material.roughness, material.metallic, 0.0)
            plain = DEFAULTS | {COLOUR: tuple(material.diffuse_color)[:3], FINISH: finish}
        return plain.get(channel, ())
    if shader.type in _JOINERS or not _is_shader(shader):
        return None
    parts = _parts(shader, channel)
    if any(isinstance(part, bpy.types.NodeSocket) for part in parts):
        return None
    if channel == EMISSION:
        return tuple(each * parts[1] for each in parts[0])
    return () if channel == NORMAL else parts[0] if channel == COLOUR else parts


def _gives_shader(group: bpy.types.Node) -> bool:
    return any(each.type == "SHADER" for each in group.outputs)


def _is_shader(node: bpy.types.Node) -> bool:
    return bool(node.outputs and node.outputs[0].type == "SHADER")


def _parts(shader: bpy.types.Node, channel: str) -> tuple[Any, ...]:
    """The values, or the linked outputs, from which a shader's channel is made."""

    def given(default: object, *names: str) -> Any:
        socket: Any = next((each for each in shader.inputs if each.name in names and each.enabled), None)
        if socket is None:
            return default
        links = [link for link in socket.links if not link.is_muted]
        if links or socket.type == "VECTOR":
            return links[0].from_socket if links else default
        return tuple(socket.default_value)[:3] if socket.type == "RGBA" else socket.default_value

    is_lamp = shader.type == "EMISSION"
    if channel == COLOUR:
        return (_BLACK if is_lamp else given(_BLACK, "Base Color", "Color"),)
    if channel == FINISH:
        roughness = 1.0 if is_lamp or shader.type == "BSDF_DIFFUSE" else given(1.0, "Roughness")
        return roughness, given(float(shader.type in _METALS), "Metallic"), 0.0
    if channel == EMISSION:
        strength = given(0.0, "Strength" if is_lamp else "Emission Strength")
        return given(_BLACK, "Color" if is_lamp else "Emission Color") if strength else _BLACK, strength
    if channel == ALPHA:
        return (given(float(shader.type not in _CLEAR), "Alpha"),) * 3
    return (given(None, "Normal"),)


def emitting(material: Material, channel: str, scratch: ScratchScene) -> Material:
    """A copy in which each shader is an Emission of its value for `channel`. Mix Shaders still blend them."""
    copy = scratch.temporary(material.copy())
    _swap_shaders(node_tree_of(copy), channel, scratch)
    return copy


def _swap_shaders(raw: NodeTree, channel: str, scratch: ScratchScene) -> None:
    tree = Tree(raw)
    for node in list(raw.nodes):
        if node.type == "MIX_SHADER" and channel != ALPHA:
            _skip_clear_side(raw, node)
        if node.type == "OUTPUT_MATERIAL":
            _light_bare_colour(tree, node)
    for node in list(raw.nodes):
        if isinstance(node, bpy.types.ShaderNodeGroup) and node.node_tree and _gives_shader(node):
            node.node_tree = scratch.temporary(node.node_tree.copy())
            _swap_shaders(node.node_tree, channel, scratch)
        elif _is_shader(node) and node.type not in _JOINERS and not node.mute:
            emission = _emission(tree, _parts(node, channel), channel)
            for socket in [link.to_socket for link in node.outputs[0].links]:
                tree.feed(socket, emission)


def _skip_clear_side(raw: NodeTree, mix: bpy.types.Node) -> None:
    """Feed a mix's transparent side from its solid one, or filtering would darken the edge of each leaf."""
    _, first, second = mix.inputs
    for clear, solid in ((first, second), (second, first)):
        if clear.links and solid.links and clear.links[0].from_node.type in _CLEAR:
            raw.links.new(solid.links[0].from_socket, clear)


def _light_bare_colour(tree: Tree, output: bpy.types.Node) -> None:
    """A colour that is linked straight to the output is an emission."""
    surface = output.inputs["Surface"]
    if surface.links and surface.links[0].from_socket.type != "SHADER":
        tree.feed(surface, tree.node("ShaderNodeEmission", Socket(tree, surface.links[0].from_socket)).out)


def _emission(tree: Tree, parts: tuple[Any, ...], channel: str) -> Socket:
    values = [Socket(tree, part) if isinstance(part, bpy.types.NodeSocket) else part for part in parts]
    lamp: Node = tree.node("ShaderNodeEmission")
    if channel == NORMAL:
        normal = tree.node("ShaderNodeNewGeometry")["Normal"] if values[0] is None else values[0]
        unit = tree.node("ShaderNodeVectorMath", normal, operation="NORMALIZE").out
        return lamp.set(unit * 0.5 + 0.5).out
    return lamp.set(*([tree.vector(*values)] if channel in {FINISH, ALPHA} else values)).out
