"""Blender data as plain values for a bake's fingerprint.

A description is the same on every frame, so an animated value is described by its curve. It holds no
object's name, so renaming makes nothing stale.
"""

from collections.abc import Collection, Iterator
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, DriverTarget, FCurve, NodesModifier, NodeTree, Object, bpy_struct

from ..blender import meshes, modifiers, versions

_TRANSFORM = (
    *("location", "rotation_mode", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale"),
    *("delta_location", "delta_rotation_euler", "delta_rotation_quaternion", "delta_scale"),
)
_INTERFACE_STATE = {"name", "active", "is_active", "use_pin_to_last", "show_expanded", "show_in_editmode"}
_DATA_BLOCK_STATE = set(bpy.types.ID.bl_rna.properties.keys())


def describe_settings(struct: bpy_struct, names: Collection[str] | None = None) -> list[object]:
    """The named properties of any Blender struct, or all that are editable and not pointers."""
    if struct is None:
        return []
    if names is None:
        skipped = _DATA_BLOCK_STATE if isinstance(struct, bpy.types.ID) else _INTERFACE_STATE
        names = sorted(
            each.identifier
            for each in struct.bl_rna.properties
            if not each.is_readonly and each.type not in {"POINTER", "COLLECTION"}
            if each.identifier not in skipped
        )
    curves = _curves_by_path(struct.id_data)
    return [_describe_value(getattr(struct, name), curves, _path(struct, name, curves)) for name in names]


def describe_modifier_inputs(modifier: NodesModifier, names: Collection[str] | None = None) -> list[object]:
    """The named inputs of a Geometry Nodes modifier, or all of them, less those that hold data-blocks."""
    curves = _curves_by_path(modifier.id_data)
    return [
        _describe_value(value, curves, modifiers.input_path(modifier, name) if curves else "")
        for name, value in modifiers.get_inputs(modifier).items()
        if (names is None or name in names) and not isinstance(value, bpy.types.ID)
    ]


def describe_motion(obj: Object, seen: frozenset[Object] = frozenset()) -> list[object]:
    """Whatever places an object: its transform, rigid body, pose, constraints and parents."""
    if obj is None or obj in seen:
        return []
    seen |= {obj}
    return [
        describe_settings(obj, _TRANSFORM),
        describe_settings(obj.rigid_body),
        [describe_settings(bone, _TRANSFORM[:6]) for bone in (obj.pose.bones if obj.pose else ())],
        [
            (describe_settings(constraint), describe_motion(getattr(constraint, "target", None), seen))
            for constraint in obj.constraints
        ],
        obj.parent and (np.array(obj.matrix_parent_inverse), describe_motion(obj.parent, seen)),
    ]


def describe_shape(obj: Object) -> list[object]:
    """Whatever shapes an object: its mesh, shape keys and modifiers, and how their objects move."""
    described: list[object] = [obj.type]
    if obj.type == "MESH":
        mesh = obj.data
        described += [
            meshes.read_attribute(mesh, name)
            for name in ("position", ".corner_vert")
            if name in mesh.attributes
        ]
        for key in mesh.shape_keys.key_blocks if mesh.shape_keys else ():
            described += [
                describe_settings(key, ("value", "mute")),
                meshes.read_array(key.points, "co", np.float32, 3),
            ]
    for modifier in obj.modifiers:
        if not isinstance(modifier, NodesModifier):
            described += [describe_settings(modifier), describe_motion(getattr(modifier, "object", None))]
            described.append(describe_settings(getattr(modifier, "texture", None)))
        elif modifier.node_group:
            described += [modifier.show_viewport, describe_modifier_inputs(modifier)]
    return described


def _path(struct: bpy_struct, name: str, curves: dict[str, list[FCurve]]) -> str:
    return struct.path_from_id(name) if curves else ""


def _curves_by_path(owner: ID) -> dict[str, list[FCurve]]:
    curves: dict[str, list[FCurve]] = {}
    animation = getattr(owner, "animation_data", None)
    for curve in (*versions.fcurves_of(owner), *(animation.drivers if animation else ())):
        if not curve.mute:
            curves.setdefault(curve.data_path, []).append(curve)
    return curves


def _describe_value(value: Any, curves: dict[str, list[FCurve]], path: str) -> object:
    if path not in curves:
        return value if value is None or isinstance(value, str | set) else np.array(value)
    components = list(value) if hasattr(value, "__len__") and not isinstance(value, str) else [value]
    animated = {curve.array_index for curve in curves[path]}
    still = [component for index, component in enumerate(components) if index not in animated]
    return still, [list(_describe_curve(curve)) for curve in curves[path]]


def _describe_curve(curve: FCurve) -> Iterator[object]:
    yield curve.array_index, curve.extrapolation, [key.interpolation for key in curve.keyframe_points]
    for field in ("co", "handle_left", "handle_right"):
        yield meshes.read_array(curve.keyframe_points, field, np.float32, 2)
    yield [modifier.type for modifier in curve.modifiers]
    if curve.driver:
        targets = (target for variable in curve.driver.variables for target in variable.targets)
        yield curve.driver.expression, [(target.data_path, _describe_custom(target)) for target in targets]


def _describe_custom(target: DriverTarget) -> object:
    """The custom property that a driver reads, unless that is driven in its turn."""
    if target.id is None or not target.data_path.startswith('["'):
        return None
    if curves := _curves_by_path(target.id).get(target.data_path):
        return [list(_describe_curve(curve)) for curve in curves if not curve.driver]
    value = target.id.get(target.data_path[2:-2])
    return value if isinstance(value, int | float) else None


def describe_nodes(tree: NodeTree) -> Iterator[object]:
    generic = bpy.types.ShaderNode.bl_rna.properties
    for node in sorted(tree.nodes, key=lambda node: node.name):
        options = [
            each.identifier
            for each in node.bl_rna.properties
            if each.identifier not in generic and each.type not in {"POINTER", "COLLECTION"}
        ]
        yield node.bl_idname, node.mute, describe_settings(node, options)
        for socket in (*node.inputs, *node.outputs):
            if socket.enabled and socket.type in {"VALUE", "VECTOR", "RGBA"}:
                yield describe_settings(socket, ["default_value"])
        if ramp := getattr(node, "color_ramp", None):
            yield [(stop.position, tuple(stop.color)) for stop in ramp.elements]
        if image := getattr(node, "image", None):
            yield bpy.path.basename(image.filepath)
        if group := getattr(node, "node_tree", None):
            yield list(describe_nodes(group))
    yield sorted((link.from_node.name, link.to_node.name, link.to_socket.identifier) for link in tree.links)
