"""Baking a field's collisions to an image sequence, which its modifier reads."""

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...core.errors import HeadlandError
from ...core.fingerprint import fingerprint
from ...core.frame_cache import FrameCache
from ...core.grass import frames as grass_frames
from ...core.grass.frames import STREAM, Frame
from ...core.jobs import Job, Step, portion
from .. import caches, inputs, modifiers
from ..caches import PendingBake
from ..scene import current_frame_kept, frame_range, frames_per_second
from . import colliders, layout, parts, patches
from .settings import MOTION_SETTINGS

SHAPE_INPUTS = ("Height", "Width", "Height Variation")


def bake(field: Any, context: Any, frames: range, resume: bool = False) -> Job[FrameCache]:
    """Simulate from the scene's first frame, and store `frames`. Stale tiles are brought up to date too."""
    from .motion import Motion

    scene = context.scene
    if frames.start < 0:
        raise HeadlandError(f"'{field.name}' cannot be baked before frame 0; start the scene later.")
    first = min(scene.frame_start, frames.start)
    tiles = None
    if layout.is_stale(field, context):
        tiles = yield from portion(layout.plant(field, context, patches.read(field)), 0.0, 0.05)
    made_from = _inputs(field, scene, layout.content_digest(tiles) if tiles else layout.digest(field))
    with (
        current_frame_kept(scene),
        _modifier_off(field),
        caches.baking("grass", field.name, made_from, resume=resume) as cache,
    ):
        yield from _run_physics_up_to(scene, first)
        motion = Motion(field, context, tiles)
        motion.start(field, context)
        for frame in range(first, frames.stop):
            if frame > first:
                scene.frame_set(frame)
                motion.step(field, context, 1.0 / frames_per_second(scene))
            if frame in frames and not (resume and _is_whole(cache, frame)):
                cache.write(STREAM, frame, grass_frames.to_picture(motion.simulation.frame()), compress=True)
            yield Step((frame + 1 - first) / (frames.stop - first), f"Frame {frame}")
    if tiles:
        layout.store(field, context, tiles)
    _use(field, caches.load_image(cache, STREAM, frames.start))
    return cache


def free(field: Any) -> None:
    _use(field, None)


def cache_of(field: Any) -> FrameCache | None:
    image = parts.setting(field, "Bake")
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
    for field in parts.fields_in(context.scene):
        if field.library:
            continue
        if _needs_bake(field, context, frames):
            found.append(
                PendingBake(f"grass '{field.name}'", functools.partial(bake, field, context, frames, True))
            )
        elif layout.is_stale(field, context):
            found.append(
                PendingBake(f"tiles of '{field.name}'", functools.partial(layout.update, field, context))
            )
    return found


def _needs_bake(field: Any, context: Any, frames: range) -> bool:
    cache = cache_of(field)
    if cache is None:
        return bool(colliders.collider_objects(field, context.scene))
    return not all(_is_whole(cache, frame) for frame in frames) or _is_stale(field, context, cache)


def _is_stale(field: Any, context: Any, cache: FrameCache) -> bool:
    made_from = _inputs(field, context.scene, layout.digest(field))
    return cache.manifest()["inputs"] != made_from or layout.is_stale(field, context)


def _is_whole(cache: FrameCache, frame: int) -> bool:
    try:
        cache.read(STREAM, max(frame, 0))
    except HeadlandError:
        return False
    return True


def _inputs(field: Any, scene: Any, tiles_digest: str) -> str:
    return fingerprint(
        tiles_digest,
        patches.digest(field),
        inputs.describe_modifier_inputs(parts.modifier_of(field), SHAPE_INPUTS),
        inputs.describe_settings(field.headland_grass, MOTION_SETTINGS),
        colliders.describe(field, scene),
        (frames_per_second(scene), scene.frame_start),
    )


def _run_physics_up_to(scene: Any, frame: int) -> Job[None]:
    """Rigid bodies move only when their frames are visited in order."""
    world = scene.rigidbody_world
    for earlier in range(min(world.point_cache.frame_start, frame) if world else frame, frame + 1):
        scene.frame_set(earlier)
        yield Step(0.0, "Rigid bodies")


def _use(field: Any, image: Any) -> None:
    old = parts.setting(field, "Bake")
    modifiers.set_inputs(parts.modifier_of(field), {"Bake": image, "Baked": image is not None})
    if old:
        caches.release(old)


@contextmanager
def _modifier_off(field: Any) -> Iterator[None]:
    """So that no frame of the bake waits for blades that are shown in the viewport."""
    modifier = parts.modifier_of(field)
    was_on, modifier.show_viewport = modifier.show_viewport, False
    try:
        yield
    finally:
        modifier.show_viewport = was_on
