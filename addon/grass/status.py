"""What the panel says about a field."""

from typing import Any, NamedTuple

from ...core import estimates
from ...core.errors import USER_ERRORS, describe
from ..scene import changes
from ..scene.clock import frame_range

_BYTES_PER_TILE = 4500  # In a frame of a bake, after compression.
_SECONDS_PER_TILE = 3e-4  # To simulate, compress and write.
_TILES_PER_COLLIDER = 70  # A ball that rolls, with its trail.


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
        count = len(colliders.collider_objects(field, context.scene))
        tiles = count * len(frame_range(context.scene)) * _TILES_PER_COLLIDER
        cost = estimates.of_bake(tiles * _SECONDS_PER_TILE, tiles * _BYTES_PER_TILE)
        if cache := bake.cache_of(field):
            if problem := bake.problem(field, context):
                return Status(blades, stale, f"{problem} {cost}", False)
            size = estimates.size(sum(file.stat().st_size for file in cache.files()))
            return Status(blades, stale, f"Baked, {size}.", True)
    except USER_ERRORS as error:
        return Status(blades, describe(error), "Cannot bake until that is mended.", False)
    if not count:
        return Status(blades, stale, "Nothing to bake: there are no colliders.", True)
    return Status(blades, stale, f"Collisions render once they are baked. {cost}", True)
