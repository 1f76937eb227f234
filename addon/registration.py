"""Everything that Headland adds to Blender, with how to take each thing away again."""

import atexit
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import Any

import bpy

from . import cli
from .bakes import caches
from .blender import versions
from .scene import changes
from .tools import all_tools
from .viewport import kernels, previews

_DATA_REPLACED = ("load_pre", "load_post", "undo_post", "redo_post")
_HANDLERS: tuple[tuple[str, Callable[..., None]], ...] = (
    ("depsgraph_update_post", changes.on_edit),
    ("frame_change_post", changes.on_frame_change),
    *((event, changes.on_data_replaced) for event in _DATA_REPLACED),
    *((event, previews.on_data_replaced) for event in _DATA_REPLACED),
    ("save_pre", caches.before_save),
    ("save_post", caches.after_save),
    ("save_post_fail", caches.restore_paths),
    ("load_post", caches.on_load),
)

_undo: ExitStack | None = None


def register(interface_classes: Iterable[type]) -> None:
    """Register everything, or on a failure nothing. A second call does nothing."""
    global _undo
    if _undo is not None:
        return
    versions.prevent_hang_at_exit()
    with ExitStack() as undo:
        for cls in (*(cls for tool in all_tools().values() for cls in tool.settings), *interface_classes):
            bpy.utils.register_class(cls)
            undo.callback(bpy.utils.unregister_class, cls)
        for event, handler in _HANDLERS:
            handlers: Any = getattr(bpy.app.handlers, event)
            handlers.append(handler)
            undo.callback(handlers.remove, handler)
        undo.callback(changes.on_data_replaced)
        kernels.register()
        undo.callback(kernels.unregister)
        previews.register([preview for tool in all_tools().values() for preview in tool.previews])
        undo.callback(previews.unregister)
        utilities: Any = bpy.utils
        undo.callback(utilities.unregister_cli_command, utilities.register_cli_command("headland", cli.run))
        if versions.is_python_module():  # It would free our handlers after Python has gone, and crash.
            atexit.register(unregister)
            undo.callback(atexit.unregister, unregister)
        _undo = undo.pop_all()


def unregister() -> None:
    global _undo
    if _undo is not None:
        undo, _undo = _undo, None
        undo.close()
