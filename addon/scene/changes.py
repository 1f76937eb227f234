"""What has changed in the scene, so that previews and panels recompute only when they must."""

from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import bpy
from bpy.app.handlers import persistent
from bpy.types import ID, Depsgraph, Scene

Result = TypeVar("Result")

_OBJECT_COUNT = "object count"
_MOST_CHANGES_UNASKED = 16  # A preview asks on every redraw, so after this many none is on.

_remembered: dict[Hashable, Any] = {}
_revisions: Counter[tuple[int, str]] = Counter()
_watched: set[int] = set()
_changes_unasked = 0


def remembered(key: Hashable, compute: Callable[[], Result]) -> Result:
    """`compute()`, kept until the next edit, undo or file load. Changing frame is not an edit."""
    # Removing an object that nothing else uses is announced by no handler.
    if _remembered.get(_OBJECT_COUNT) != (count := len(bpy.data.objects)):
        forget()
        _remembered[_OBJECT_COUNT] = count
    if key not in _remembered:
        _remembered[key] = compute()
    return _remembered[key]


def forget() -> None:
    """Drop what is remembered, after a change that Blender does not announce, such as a file on disk."""
    _remembered.clear()


def revision(data: ID, aspect: str = "any") -> int:
    """A number that grows when a data-block's "geometry", "transform" or "any" of it is evaluated anew."""
    global _changes_unasked
    _changes_unasked, uid = 0, data.original.session_uid
    _watched.add(uid)
    return _revisions[uid, aspect]


@persistent
def on_edit(scene: Scene, depsgraph: Depsgraph) -> None:
    forget()
    on_frame_change(scene, depsgraph)


@persistent
def on_frame_change(_scene: Scene, depsgraph: Depsgraph) -> None:
    global _changes_unasked
    if not _watched or depsgraph is None or depsgraph.mode != "VIEWPORT":
        return
    _changes_unasked += 1
    if _changes_unasked > _MOST_CHANGES_UNASKED:
        _stop_watching()
        return
    for update in depsgraph.updates:
        if (uid := update.id.original.session_uid) in _watched:
            _revisions[uid, "any"] += 1
            _revisions[uid, "geometry"] += update.is_updated_geometry
            _revisions[uid, "transform"] += update.is_updated_transform


@persistent
def on_data_replaced(*_: object) -> None:
    forget()
    _stop_watching()


def _stop_watching() -> None:
    """Whatever was watched counts as changed, since its next change would go unseen."""
    for uid in _watched:
        _revisions.update((uid, aspect) for aspect in ("any", "geometry", "transform"))
    _watched.clear()
