"""Finding the parts of a fog object: its material, and the node whose inputs are its settings."""

from typing import Any

from ...core.errors import HeadlandError
from ..blender.parts import (
    is_kind,
    node_of_kind,
)

FOG = "fog"
SHADER = "fog_shader"
HULL = "fog_hull"


def settings_node(material: Any) -> Any:
    """The material's Fog group node, or None."""
    return node_of_kind(material, SHADER)


def material_of(fog: Any) -> Any:
    """The fog's material, or None."""
    return next((slot.material for slot in fog.material_slots if settings_node(slot.material)), None)


def is_whole(obj: Any) -> bool:
    return is_kind(obj, FOG) and material_of(obj) is not None


def inputs_of(fog: Any) -> Any:
    """The fog's settings, as sockets by name."""
    node = settings_node(material_of(fog))
    if node is None:
        raise HeadlandError(f"'{fog.name}' has lost its fog material; assign it again, or add new fog.")
    return node.inputs


def set_inputs(fog: Any, values: dict[str, Any]) -> None:
    inputs = inputs_of(fog)
    for name, value in values.items():
        inputs[name].default_value = value
