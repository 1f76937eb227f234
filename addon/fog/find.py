"""Finding the parts of a fog object: its material, and the node whose inputs are its settings."""

from typing import Any

from bpy.types import Context, Material, Object, ShaderNodeGroup

from ...core.errors import HeadlandError
from ..blender.parts import is_kind, node_of_kind
from ..blender.sockets import set_values

FOG = "fog"
SHADER = "fog_shader"
HULL = "fog_hull"


def settings_node(material: Material) -> ShaderNodeGroup | None:
    """The material's Fog group node, or None."""
    return node_of_kind(material, SHADER)


def material_of(fog: Object) -> Material | None:
    """The fog's material, or None."""
    return next((slot.material for slot in fog.material_slots if settings_node(slot.material)), None)


def is_whole(obj: Object) -> bool:
    return is_kind(obj, FOG) and material_of(obj) is not None


def active_fog(context: Context) -> Object | None:
    return context.active_object if is_whole(context.active_object) else None


def inputs_of(fog: Object) -> Any:
    """The fog's settings, as sockets by name."""
    node = settings_node(material_of(fog))
    if node is None:
        raise HeadlandError(f"'{fog.name}' has lost its fog material; assign it again, or add new fog.")
    return node.inputs


def set_inputs(fog: Object, values: dict[str, Any]) -> None:
    set_values(inputs_of(fog), values)
