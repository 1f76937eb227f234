"""Making, stamping and finding Headland's data-blocks."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import bpy
from bpy.types import ID, Context, Material, NodesModifier, Object, ShaderNodeGroup

from ...core.storage.formats import FORMAT_VERSION, require_known_format

Data = TypeVar("Data", bound=ID)

# Plain custom properties, which a Blender without Headland keeps.
KIND = "headland_kind"
FORMAT = "headland_format"

_CREATED_DATA = (
    *("objects", "collections", "meshes", "curves", "volumes", "lights", "cameras"),
    *("materials", "node_groups", "images", "worlds", "actions", "scenes"),
)


def stamp(data: ID, kind: str) -> None:
    """Mark a data-block as ours, such as "grass_field", in today's format."""
    data[KIND] = kind
    data[FORMAT] = FORMAT_VERSION


def kind_of(data: ID | None) -> str | None:
    return None if data is None else data.get(KIND)


def is_kind(data: ID | None, kind: str) -> bool:
    return kind_of(data) == kind


def require_readable(data: ID) -> None:
    require_known_format(data.get(FORMAT, FORMAT_VERSION), f"'{data.name}'")


def of_kind(candidates: Iterable[Data], kind: str) -> list[Data]:
    """The data-blocks stamped with `kind` in a collection such as `scene.objects`."""
    return [data for data in candidates if is_kind(data, kind)]


def first_of_kind(candidates: Iterable[Data], kind: str) -> Data | None:
    return next((data for data in candidates if is_kind(data, kind)), None)


def modifiers_of_kind(obj: Object, kind: str) -> list[NodesModifier]:
    """The modifiers whose node group is stamped with `kind`, whatever the artist has renamed."""
    return [
        each for each in obj.modifiers if isinstance(each, NodesModifier) and is_kind(each.node_group, kind)
    ]


def modifier_of_kind(obj: Object | None, kind: str) -> NodesModifier | None:
    return next(iter(modifiers_of_kind(obj, kind)), None) if obj else None


def node_of_kind(material: Material | None, kind: str) -> ShaderNodeGroup | None:
    """A material's node whose group is stamped with `kind`."""
    nodes = material.node_tree.nodes if material and material.node_tree else ()
    return next(
        (node for node in nodes if isinstance(node, ShaderNodeGroup) and is_kind(node.node_tree, kind)), None
    )


def target_of_kind(obj: Object, kind: str) -> Object | None:
    """The stamped object that one of an object's constraints follows."""
    return first_of_kind((getattr(each, "target", None) for each in obj.constraints), kind)


def is_unused(data: ID) -> bool:
    # Saving in Blender 5.2 adds one to `users` for each modifier input, so the count cannot be trusted.
    return not bpy.data.user_map(subset=[data])[data]


def add_object(context: Context, name: str, data: ID | None, kind: str) -> Object:
    """A new stamped object in the active collection, or in the scene's if that one is from a library."""
    obj = bpy.data.objects.new(name, data)
    stamp(obj, kind)
    collection = context.collection
    if collection is None or collection.library or collection.override_library:
        collection = context.scene.collection
    collection.objects.link(obj)
    return obj


def select_only(context: Context, *objects: Object) -> None:
    """Select these objects and no others, the last as the active one."""
    view_layer = context.view_layer
    view_layer.update()
    for selected in list(view_layer.objects.selected):
        selected.select_set(False)
    for obj in objects:
        obj.select_set(True)
        view_layer.objects.active = obj


@contextmanager
def new_data_removed_on_failure() -> Iterator[None]:
    """Remove the data-blocks made in the block, if it fails or is cancelled."""
    before = {data.session_uid for data in _all_data()}
    try:
        yield
    except BaseException:
        bpy.data.batch_remove([data for data in _all_data() if data.session_uid not in before])
        raise


def _all_data() -> Iterator[ID]:
    for collection in _CREATED_DATA:
        yield from getattr(bpy.data, collection)
