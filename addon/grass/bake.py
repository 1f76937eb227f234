"""Baking a field's collisions to an image sequence, which its modifier reads."""

import functools
from typing import Any

from ...core.errors import HeadlandError
from ...core.grass import frames as grass_frames
from ...core.grass.frames import STREAM, Frame
from ...core.grass.tiles import Tiles
from ...core.jobs import Job, Step, portion
from ...core.storage.fingerprint import fingerprint
from ...core.storage.frame_cache import FrameCache
from ..bakes import caches, inputs
from ..bakes.caches import PendingBake, Sharing
from ..blender import modifiers
from ..scene import dependencies
from ..scene.clock import current_frame_kept, frame_range, frames_per_second, run_up_to
from . import colliders, find, layout, patches
from .settings import MOTION_SETTINGS

SHAPE_INPUTS = ("Height", "Width", "Height Variation")


def bake(field: Any, context: Any, frames: range, resume: bool = False) -> Job[FrameCache]:
    """Simulate from the scene's first frame, and store `frames`. Stale tiles are brought up to date too."""
    cache, tiles = yield from _write_frames(field, context, frames, resume)
    if tiles:
        layout.store(field, context, tiles)
    _use(field, caches.load_image(cache, STREAM, frames.start))
    return cache


def _write_frames(
    field: Any, context: Any, frames: range, resume: bool
) -> Job[tuple[FrameCache, Tiles | None]]:
    """Changes nothing in the scene. Returns the tiles too, if the field's own are stale."""
    if frames.start < 0:
        raise HeadlandError(f"'{field.name}' cannot be baked before frame 0; start the scene later.")
    tiles = None
    if layout.is_stale(field, context):
        tiles = yield from portion(layout.plant(field, context, patches.read(field)), 0.0, 0.05)
    made_from = _inputs(field, context.scene, layout.content_digest(tiles) if tiles else layout.digest(field))
    with caches.baking("grass", field.name, made_from, resume=resume, current=cache_of(field)) as cache:
        if missing := {frame for frame in frames if not cache.is_whole(STREAM, frame)}:
            yield from portion(_simulate(field, context, tiles, cache, missing), 0.05, 1.0)
    return cache, tiles


def _simulate(
    field: Any, context: Any, tiles: Tiles | None, cache: FrameCache, wanted: set[int]
) -> Job[None]:
    from .motion import Motion

    scene = context.scene
    frames = range(min(scene.frame_start, *wanted), max(wanted) + 1)
    touching = [find.setting(field, "Ground"), *(obj for obj, _ in colliders.collider_objects(field, scene))]
    with (
        current_frame_kept(scene),
        dependencies.paused([find.modifier_of(field)]),
        dependencies.others_paused(dependencies.needed_by(touching, scene), scene),
    ):
        yield from run_up_to(scene, frames.start)
        for number, frame in enumerate(frames, 1):
            scene.frame_set(frame)
            # The grass is at rest until the scene starts, so a frame is the same whichever others are baked.
            if frame <= scene.frame_start:
                motion = Motion(field, context, tiles)
                motion.start(field, context)
            else:
                motion.step(field, context, 1.0 / frames_per_second(scene))
            if frame in wanted:
                cache.write(STREAM, frame, grass_frames.to_picture(motion.simulation.frame()), compress=True)
            yield Step(number / len(frames), f"Frame {frame}")


def free(field: Any) -> None:
    _use(field, None)


def cache_of(field: Any) -> FrameCache | None:
    image = find.setting(field, "Bake")
    return caches.cache_of(image) if image else None


def read_frame(cache: FrameCache, frame: int) -> Frame:
    """Raises an error that names the file, if that is missing or damaged."""
    return grass_frames.from_picture(cache.read(STREAM, frame).pixels)


def problem(field: Any, context: Any) -> str | None:
    """Why a baked field's bake cannot be trusted for the scene's frames, if so."""
    cache = cache_of(field)
    if cache is None:
        return None
    try:
        cache.manifest()  # Says so if the bake is missing or damaged.
        if _is_stale(field, context, cache):
            return "The grass or its colliders have changed since the bake."
    except HeadlandError as error:
        return str(error)
    if missing := cache.missing(STREAM, (frame for frame in frame_range(context.scene) if frame >= 0)):
        more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        return f"The bake lacks frame {missing[0]} ('{cache.path(STREAM, missing[0]).name}'){more}."
    return None


def pending(context: Any, frames: range) -> list[PendingBake]:
    found = []
    for field in find.fields_in(context.scene):
        cache = cache_of(field)
        if _needs_bake(field, context, frames):
            start = functools.partial(bake, field, context, frames, True)
            sharing = Sharing(functools.partial(_write_frames, field, context, frames, True), start, False)
            is_in_use = not layout.is_stale(field, context) and caches.can_continue(
                cache, _inputs(field, context.scene, layout.digest(field))
            )
            found.append(PendingBake(f"grass '{field.name}'", start, field, sharing, not is_in_use))
        elif layout.is_stale(field, context):
            update = functools.partial(layout.update, field, context)
            found.append(PendingBake(f"tiles of '{field.name}'", update, field))
    return found


def _needs_bake(field: Any, context: Any, frames: range) -> bool:
    cache = cache_of(field)
    if cache is None:
        return bool(colliders.collider_objects(field, context.scene))
    return _is_stale(field, context, cache) or not all(
        cache.is_whole(STREAM, max(each, 0)) for each in frames
    )


def _is_stale(field: Any, context: Any, cache: FrameCache) -> bool:
    made_from = _inputs(field, context.scene, layout.digest(field))
    return not cache.is_made_from(made_from) or layout.is_stale(field, context)


def _inputs(field: Any, scene: Any, tiles_digest: str) -> str:
    return fingerprint(
        tiles_digest,
        patches.digest(field),
        inputs.describe_modifier_inputs(find.modifier_of(field), SHAPE_INPUTS),
        inputs.describe_settings(field.headland_grass, MOTION_SETTINGS),
        colliders.describe(field, scene),
        (frames_per_second(scene), scene.frame_start),
    )


def _use(field: Any, image: Any) -> None:
    old = find.setting(field, "Bake")
    modifiers.set_inputs(find.modifier_of(field), {"Bake": image, "Baked": image is not None})
    if old:
        caches.release(old)
