"""Finding a field, and the data-blocks that make it up."""

from typing import Any

from ...core.errors import HeadlandError
from ..blender import modifiers
from ..blender.parts import is_kind, of_kind

FIELD = "grass_field"
PATCH = "grass_patch"
SHADING = "grass_shading"
WIND_INPUTS = ("Wind Speed", "Wind Direction", "Gusts", "Gust Size", "Gust Speed", "Flutter", "Loop")


def is_field(obj: Any) -> bool:
    return is_kind(obj, FIELD) and bool(modifiers.modifiers_of_kind(obj, FIELD))


def fields_in(scene: Any) -> list[Any]:
    return [obj for obj in of_kind(scene, FIELD) if is_field(obj)]


def active_field(context: Any) -> Any:
    """The active field, or the first one on the active ground: a field's preview cannot be clicked."""
    active = context.view_layer.objects.active
    if active is None or is_field(active):
        return active
    return next((field for field in fields_in(context.scene) if setting(field, "Ground") == active), None)


def modifier_of(field: Any) -> Any:
    found = modifiers.modifiers_of_kind(field, FIELD)
    if not found:
        raise HeadlandError(f"'{field.name}' has lost its Grass modifier; undo, or add the grass again.")
    return found[0]


def setting(field: Any, name: str) -> Any:
    """One of the modifier's inputs."""
    return modifiers.get_input(modifier_of(field), name)


def shading_node(field: Any) -> Any:
    """The node that holds the field's colours, or None if the artist has replaced it."""
    material = setting(field, "Material")
    nodes = material.node_tree.nodes if material and material.node_tree else ()
    return next((node for node in nodes if node.type == "GROUP" and is_kind(node.node_tree, SHADING)), None)
