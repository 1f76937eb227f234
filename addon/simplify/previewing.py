"""Turning the scene hierarchy's preview on and off. An empty stands for it, and nothing else is changed."""

from collections.abc import Iterable
from typing import Any

import bpy

from ..blender.parts import add_object, of_kind
from ..scene import changes
from ..viewport.previews import Preview

PREVIEW_KIND = "simplify_hierarchy_preview"
_OBJECTS = "headland_objects"  # Their names, which do not keep a deleted object alive.


def preview_of(scene: Any) -> Any:
    """The empty, or None."""
    found = changes.remembered((PREVIEW_KIND, scene.session_uid), lambda: of_kind(scene, PREVIEW_KIND))
    return found[0] if found else None


def start_preview(context: Any, objects: Iterable[Any]) -> None:
    empty = add_object(context, "Scene Hierarchy Preview", None, PREVIEW_KIND)
    empty[_OBJECTS] = sorted(obj.name for obj in objects if obj.type == "MESH")
    empty.hide_select = empty.hide_render = True
    empty.empty_display_size = 0.0


def stop_preview(scene: Any) -> None:
    bpy.data.batch_remove([empty for empty in of_kind(scene, PREVIEW_KIND) if not empty.library])
    changes.forget()


def previewed_objects(empty: Any, context: Any) -> list[Any]:
    """Those that are still there, in sight and readable."""
    names = set(empty[_OBJECTS])
    objects = changes.remembered(
        (_OBJECTS, empty.session_uid, context.scene.session_uid),
        lambda: [obj for obj in context.scene.objects if obj.name in names and obj.type == "MESH"],
    )
    return [
        obj
        for obj in objects
        if not obj.data.is_editmode and len(obj.data.polygons)
        if obj.visible_get(view_layer=context.view_layer, viewport=context.space_data)
    ]


def is_on(empty: Any, context: Any) -> bool:
    """An error target does not depend on the view, and is too slow to search for while drawing."""
    settings = context.scene.headland_simplify
    return bool(settings.method == "HIERARCHY" and settings.target != "ERROR")


def create() -> Preview:
    from .preview import HierarchyPreview

    return HierarchyPreview()
