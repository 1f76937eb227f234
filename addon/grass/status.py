"""What the panel says about a field."""

from typing import Any, NamedTuple

from ...core.errors import USER_ERRORS, describe
from .. import changes
from ..scene import frame_range

_BYTES_PER_TILE = 4500  # In a frame of a bake, after compression.
_TILES_PER_COLLIDER = 50  # A ball that rolls, with its trail.


class Status(NamedTuple):
    blades: int
    layout_problem: str | None
    bake_summary: str
    is_bake_sound: bool


def of(field: Any, context: Any) -> Status:
    return changes.remembered(("grass status", field.session_uid), lambda: _examine(field, context))


def _examine(field: Any, context: Any) -> Status:
    from . import bake, colliders, layout

    blades = layout.blade_count(field)
    try:
        stale = "The ground or the placement has changed." if layout.is_stale(field, context) else None
        if cache := bake.cache_of(field):
            problem = bake.problem(field, context)
            size = sum(file.stat().st_size for file in cache.files()) / 1e6
            return Status(blades, stale, problem or f"Baked, {size:,.1f} MB.", problem is None)
    except USER_ERRORS as error:
        return Status(blades, describe(error), "Cannot bake until that is mended.", False)
    count, frames = len(colliders.collider_objects(field, context.scene)), len(frame_range(context.scene))
    if not count:
        return Status(blades, stale, "Nothing to bake: there are no colliders.", True)
    size = count * frames * _TILES_PER_COLLIDER * _BYTES_PER_TILE / 1e6
    return Status(blades, stale, f"Collisions render once they are baked: roughly {size:,.0f} MB.", True)
