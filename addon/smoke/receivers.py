"""Projection in the receivers' materials: nodes that go in after each lit shader, and come out exactly."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import bpy
from bpy.types import Context, Image, Material, Node, NodeLink, NodeSocket, NodeTree, Object, ShaderNodeGroup

from ..blender.parts import is_kind
from ..nodes import Socket, Tree, new_shader_group
from ..scene.objects import instances_of
from .find import CARDS_KIND, KIND, PROJECTION_KIND
from .nodes.projection import DIMMER_KIND, build_projection, dimmer_group
from .settings import SmokeShadowSettings

_UNLIT = {"EMISSION", "BSDF_TRANSPARENT", "HOLDOUT", "BACKGROUND"}
_PASSING = {"MIX_SHADER", "ADD_SHADER", "REROUTE"}
_NAMES_SHOWN = 3


def show(
    context: Context, shadow: Object, projectors: Image, atlases: Sequence[Image]
) -> tuple[NodeTree, list[str]]:
    """Shade the receivers' materials. Returns the new node group that they share, and warnings."""
    materials, bare = _rendered_materials(context, shadow)
    build = partial(build_projection, SmokeShadowSettings.of(shadow).look, projectors, atlases)
    projection = new_shader_group(shadow.name, PROJECTION_KIND, build)
    fixed = {material for material in materials if not _is_editable(material)}
    for material in materials - fixed:
        _insert(material, projection)
    missed = {
        "have no material": bare,
        "are linked or have no nodes": {material.name for material in fixed},
    }
    return projection, [
        f"{_listed(names)} {reason}, and show no smoke shadow; use Cards, which need no material."
        for reason, names in missed.items()
        if names
    ]


def strip(projection: NodeTree) -> set[NodeTree]:
    """Take a projection out of every material. Returns the other groups that went with it."""
    groups = set()
    for material in filter(_is_editable, bpy.data.materials):
        tree = material.node_tree
        for source in _nodes_of(material, projection):
            dimmer: Any
            for dimmer in [link.to_node for link in source.outputs[0].links if _is_dimmer(link.to_node)]:
                groups.add(dimmer.node_tree)
                for shader in [link.from_socket for link in dimmer.inputs["Shader"].links]:
                    _redirect(tree, dimmer.outputs[0].links, shader)
                tree.nodes.remove(dimmer)
            tree.nodes.remove(source)
    return groups


def has_unshaded(context: Context, shadow: Object) -> bool:
    """Whether a receiver has a material in its slots that a bake would now shade."""
    settings = SmokeShadowSettings.of(shadow)
    projection = next((each.data for each in settings.parts if is_kind(each.data, PROJECTION_KIND)), None)
    objects = settings.receivers.all_objects if settings.receivers else context.view_layer.objects
    shown = (obj for obj in objects if obj.type == "MESH" and obj.visible_get())
    materials = {slot.material for obj in shown for slot in obj.material_slots}
    return any(
        _is_editable(material) and _lit_shaders(material) and not _nodes_of(material, projection)
        for material in materials - {None}
    )


def _rendered_materials(context: Context, shadow: Object) -> tuple[set[Material], set[str]]:
    """The receivers' materials, their instances' included, and the names of the meshes that have none."""
    chosen = SmokeShadowSettings.of(shadow).receivers
    objects = set(chosen.all_objects if chosen else context.view_layer.objects)
    objects = {obj for obj in objects if not is_kind(obj, KIND) and not is_kind(obj, CARDS_KIND)}
    materials = {slot.material for obj in objects for slot in obj.material_slots}
    bare, seen = set(), set()
    for instance in instances_of(objects, context.evaluated_depsgraph_get()):
        obj, owner = instance.object, (instance.parent or instance.object).original
        if (key := (obj.original, obj.data and obj.data.as_pointer())) not in seen:
            seen.add(key)
            found = {slot.material.original for slot in obj.material_slots if slot.material}
            materials |= found
            if not found and obj.type == "MESH" and len(obj.data.polygons):
                bare.add(owner.name)
    return materials - {None}, bare


def _is_editable(material: Material) -> bool:
    return bool(material.node_tree and not material.library and not material.override_library)


def _nodes_of(material: Material, group: NodeTree) -> list[Node]:
    return [node for node in material.node_tree.nodes if getattr(node, "node_tree", None) == group]


def _is_dimmer(node: Node) -> bool:
    return isinstance(node, ShaderNodeGroup) and is_kind(node.node_tree, DIMMER_KIND)


def _lit_shaders(material: Material) -> list[NodeSocket]:
    """The output sockets of the shaders that take light, on the way to EEVEE's surface."""

    def behind(socket: NodeSocket) -> Iterator[NodeSocket]:
        for link in socket.links:
            node = link.from_node
            if link.from_socket.type != "SHADER" or node.type in _UNLIT or not link.is_valid:
                continue
            if node.type in _PASSING or _is_dimmer(node):
                yield from (shader for each in node.inputs for shader in behind(each))
            else:
                yield link.from_socket

    output = material.node_tree.get_output_node("EEVEE")
    return list(dict.fromkeys(behind(output.inputs["Surface"]))) if output else []


def _insert(material: Material, projection: NodeTree) -> None:
    """Add a dimmer after each lit shader. One before the output would make cut-out leaves opaque."""
    tree, shaders = Tree(material.node_tree), _lit_shaders(material)
    if not shaders:
        return
    source = tree.group(projection)
    top = max(node.location.y for node in tree.raw.nodes if node != source.raw)
    source.raw.location, source.raw.select = (shaders[0].node.location.x - 200, top + 300), False
    for number, shader in enumerate(shaders):
        own = {"Color": tuple(material.diffuse_color), **_surface_inputs(tree, shader.node)}
        links = list(shader.links)
        variant = "Opaque" if own.get("Alpha", 1.0) == 1.0 else "Cut-out"
        dimmer = tree.group(dimmer_group(variant), light=source.out)
        dimmer.set(**{name: value for name, value in own.items() if name in dimmer.raw.inputs})
        _redirect(tree.raw, links, dimmer.out.raw)
        dimmer.set(shader=Socket(tree, shader))
        dimmer.raw.location = source.raw.location.x + 200 * (number + 1), top + 300
        dimmer.raw.select = False


def _surface_inputs(tree: Tree, node: Node) -> dict[str, Any]:
    """What a shader has of the inputs that a dimmer needs, as a link's source or a value."""
    found: dict[str, Any] = {}
    for name in ("Color", "Base Color", "Alpha", "Emission Color", "Emission Strength"):
        socket: Any = node.inputs.get(name) if node.type != "GROUP" else None
        if socket and socket.is_linked:
            found[name.removeprefix("Base ")] = Socket(tree, socket.links[0].from_socket)
        elif socket:
            value = socket.default_value
            found[name.removeprefix("Base ")] = value if socket.type == "VALUE" else tuple(value)
    return found


def _redirect(tree: NodeTree, links: Sequence[NodeLink], source: NodeSocket) -> None:
    for target, is_muted in [(link.to_socket, link.is_muted) for link in links]:
        tree.links.new(source, target).is_muted = is_muted


def _listed(names: set[str]) -> str:
    shown = ", ".join(f"'{name}'" for name in sorted(names)[:_NAMES_SHOWN])
    return shown if len(names) <= _NAMES_SHOWN else f"{shown} and {len(names) - _NAMES_SHOWN} more"
