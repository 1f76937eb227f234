"""Making, marking and finding Headland's data-blocks."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.types import ID, Context, Object

from ...core.storage.formats import FORMAT_VERSION, require_known_format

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


def is_kind(data: ID | None, kind: str) -> bool:
    return data is not None and data.get(KIND) == kind


def require_readable(data: ID) -> None:
    require_known_format(data.get(FORMAT, FORMAT_VERSION), f"'{data.name}'")


def of_kind(scene: Any, kind: str) -> list[Object]:
    return [obj for obj in scene.objects if is_kind(obj, kind)]


def add_object(context: Context, name: str, data: Any, kind: str) -> Object:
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
    view_layer: Any = context.view_layer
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
