"""The one draw handler, and the live previews that it draws. Previews never feed a render."""

import sys
import traceback
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, Protocol, cast

import bpy
from bpy.app.handlers import persistent
from bpy.types import Context, Object, Scene

from ...core.errors import USER_ERRORS, describe
from ..blender.parts import kind_of, require_readable
from ..scene import changes
from . import kernels
from .areas import redraw_viewports

if TYPE_CHECKING:
    from ...gpu_shaders.view import View


class Preview(Protocol):
    """Draws one object. It may keep arrays and GPU objects between draws, but no Blender data."""

    def draw(self, obj: Object, context: Context, view: "View") -> None: ...


class PreviewType(NamedTuple):
    kernel_group: str
    kind: str  # The stamp of the objects that have this preview.
    is_on: Callable[[Object, Context], bool]
    create: Callable[[], Preview]  # Imports what it needs, so that enabling Headland stays quick.
    order: int = 0  # Opaque previews come first, and see-through ones after them.


_types: list[PreviewType] = []
_live: dict[tuple[PreviewType, int], Preview] = {}
_failures: dict[int, str] = {}
_handler: object = None


def register(types: list[PreviewType]) -> None:
    global _handler
    _types[:] = sorted(types, key=lambda each: each.order)
    _handler = bpy.types.SpaceView3D.draw_handler_add(_draw_viewport, (), "WINDOW", "POST_VIEW")


def unregister() -> None:
    global _handler
    bpy.types.SpaceView3D.draw_handler_remove(_handler, "WINDOW")
    _handler = None
    _types.clear()
    on_data_replaced()
    redraw_viewports()


@persistent
def on_data_replaced(*_: object) -> None:
    _live.clear()
    _failures.clear()


def failure(obj: Object) -> str | None:
    """Why an object's preview is off, for its panel."""
    return _failures.get(obj.session_uid)


def retry(obj: Object) -> None:
    _failures.pop(obj.session_uid, None)
    redraw_viewports()


def live_previews(obj: Object) -> list[Preview]:
    return [preview for (_, uid), preview in _live.items() if uid == obj.session_uid]


def draw_all(context: Context, view: "View") -> None:
    """Draw every preview that is on into the active framebuffer."""
    from ...gpu_shaders.view import gpu_state_kept

    for preview_type, obj in _wanted(context):
        key = (preview_type, obj.session_uid)
        try:
            require_readable(obj)
            if key not in _live:
                _live[key] = preview_type.create()
            with gpu_state_kept():
                _live[key].draw(obj, context, view)
        except Exception as error:  # noqa: BLE001 - it would otherwise recur on every redraw
            _live.pop(key, None)
            _failures[obj.session_uid] = describe(error)
            print(f"Headland: the preview of '{obj.name}' is off. {describe(error)}", file=sys.stderr)
            if not isinstance(error, USER_ERRORS):
                traceback.print_exc()


def _wanted(context: Context) -> list[tuple[PreviewType, Object]]:
    scene, viewport = context.scene, cast(bpy.types.SpaceView3D, context.space_data)
    # Any edit, undo or load empties what is remembered, so these references cannot go stale.
    ours = changes.remembered(("previews", scene.session_uid), lambda: _stamped_objects(scene))
    return [
        (preview_type, obj)
        for preview_type in _types
        for obj in ours
        if kind_of(obj) == preview_type.kind and obj.session_uid not in _failures
        if obj.visible_get(view_layer=context.view_layer, viewport=viewport)
        if not getattr(obj.data, "is_editmode", False)  # Its arrays cannot be read meanwhile.
        if preview_type.is_on(obj, context) and kernels.is_ready(preview_type.kernel_group)
    ]


def _stamped_objects(scene: Scene) -> list[Object]:
    existing = {obj.session_uid for obj in bpy.data.objects if kind_of(obj)}
    for key in [key for key in _live if key[1] not in existing]:
        del _live[key]
    return [obj for obj in scene.objects if kind_of(obj)]


def _draw_viewport() -> None:
    context = bpy.context
    if _wanted(context):
        from ...gpu_shaders.view import View

        draw_all(context, View.current())
