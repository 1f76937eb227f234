"""Finding a field, and the data-blocks that make it up."""

from typing import Any

from bpy.types import Context, NodesModifier, Object, Scene, ShaderNodeGroup

from ...core.errors import HeadlandError
from ...core.storage.frame_cache import FrameCache
from ..bakes import caches
from ..blender import modifiers
from ..blender.parts import is_kind, modifier_of_kind, node_of_kind, of_kind

FIELD = "grass_field"
PATCH = "grass_patch"
SHADING = "grass_shading"
WIND_INPUTS = ("Wind Speed", "Wind Direction", "Gusts", "Gust Size", "Gust Speed", "Flutter", "Loop")


def is_field(obj: Object) -> bool:
    return is_kind(obj, FIELD) and modifier_of_kind(obj, FIELD) is not None


def fields_in(scene: Scene) -> list[Object]:
    return [obj for obj in of_kind(scene.objects, FIELD) if is_field(obj)]


def active_field(context: Context) -> Object | None:
    """The active field, or the first one on the active ground: a field's preview cannot be clicked."""
    active = context.view_layer.objects.active
    if active is None or is_field(active):
        return active
    return next((field for field in fields_in(context.scene) if setting(field, "Ground") == active), None)


def modifier_of(field: Object) -> NodesModifier:
    found = modifier_of_kind(field, FIELD)
    if not found:
        raise HeadlandError(f"'{field.name}' has lost its Grass modifier; undo, or add the grass again.")
    return found


def setting(field: Object, name: str) -> Any:
    """One of the modifier's inputs."""
    return modifiers.get_input(modifier_of(field), name)


def shading_node(field: Object) -> ShaderNodeGroup | None:
    """The node that holds the field's colours, or None if the artist has replaced it."""
    return node_of_kind(setting(field, "Material"), SHADING)


def cache_of(field: Object) -> FrameCache | None:
    image = setting(field, "Bake")
    return caches.cache_of(image) if image else None
