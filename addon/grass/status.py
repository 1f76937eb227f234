"""What a field's collisions are baked from, and whether they and its tiles are up to date."""

from bpy.types import Context, Object, Scene

from ...core import estimates
from ...core.errors import USER_ERRORS
from ...core.grass.placement.tiles import Tiles
from ...core.grass.solver.frames import STREAM
from ...core.storage.fingerprint import fingerprint
from ..bakes import inputs, status
from ..bakes.status import BakeStatus
from ..scene.clock import frame_range, frames_per_second
from . import colliders, find, layout, patches
from .settings import MOTION_SETTINGS, GrassSettings

SHAPE_INPUTS = ("Height", "Width", "Height Variation")
_BYTES_PER_TILE = 4500  # In a frame of a bake, after compression.
_SECONDS_PER_TILE = 3e-4  # To simulate, compress and write.
_TILES_PER_COLLIDER = 70  # A ball that rolls, with its trail.


def tiles_status(context: Context, field: Object) -> BakeStatus:
    is_stale = layout.is_stale(context, field)
    return status.stale("The ground or the placement has changed.") if is_stale else status.fresh()


def collisions_status(context: Context, field: Object) -> BakeStatus:
    try:
        are_tiles_stale = layout.is_stale(context, field)
    except USER_ERRORS:  # The tiles' status gives the reason.
        return status.stale("Cannot bake until that is mended.")
    scene, cache = context.scene, find.cache_of(field)
    count = len(colliders.collider_objects(field, scene))
    tiles = count * len(frame_range(scene)) * _TILES_PER_COLLIDER
    cost = estimates.of_bake(tiles * _SECONDS_PER_TILE, tiles * _BYTES_PER_TILE)
    if cache is None:
        message = (
            "Collisions render once they are baked." if count else "Nothing to bake: there are no colliders."
        )
        return status.none(message, needs_bake=count > 0)._replace(cost=cost)
    changed = "The grass or its colliders have changed since the bake."
    frames = [frame for frame in frame_range(scene) if frame >= 0]
    if are_tiles_stale:
        return status.stale(changed)._replace(cost=cost)
    found = status.of_frames(cache, inputs_of(field, scene), changed, STREAM, frames)
    if found.needs_bake:
        return found._replace(cost=cost)
    return status.fresh(f"Baked, {estimates.size(cache.size())}.")


def inputs_of(field: Object, scene: Scene, tiles: Tiles | None = None) -> str:
    """The bake's fingerprint, with the field's own tiles unless newer ones are given."""
    return fingerprint(
        fingerprint(tiles) if tiles else layout.digest(field),
        patches.digest(field),
        inputs.describe_modifier_inputs(find.modifier_of(field), SHAPE_INPUTS),
        inputs.describe_settings(GrassSettings.of(field), MOTION_SETTINGS),
        colliders.describe(field, scene),
        (frames_per_second(scene), scene.frame_start),
    )
