"""Baking a field's collisions to an image sequence, which its modifier reads."""

import functools

from bpy.types import Context, Image, Object

from ...core.errors import HeadlandError
from ...core.grass.placement.tiles import Tiles
from ...core.grass.solver import frames as grass_frames
from ...core.grass.solver.frames import STREAM, Frame
from ...core.jobs import Job, Step, portion
from ...core.storage.frame_cache import FrameCache
from ..bakes import caches
from ..bakes.pending import PendingBake, Sharing
from ..blender import modifiers
from ..scene import dependencies
from ..scene.clock import current_frame_kept, frames_per_second, run_up_to
from . import colliders, find, layout, patches, status


def bake(context: Context, field: Object, frames: range, resume: bool = False) -> Job[FrameCache]:
    """Simulate from the scene's first frame, and store `frames`. Stale tiles are brought up to date too."""
    cache, tiles = yield from _write_frames(context, field, frames, resume)
    if tiles:
        layout.store(context, field, tiles)
    _use(field, caches.load_image(cache, STREAM, frames.start))
    return cache


def _write_frames(
    context: Context, field: Object, frames: range, resume: bool
) -> Job[tuple[FrameCache, Tiles | None]]:
    """Changes nothing in the scene. Returns the tiles too, if the field's own are stale."""
    if frames.start < 0:
        raise HeadlandError(f"'{field.name}' cannot be baked before frame 0; start the scene later.")
    tiles = None
    if layout.is_stale(context, field):
        tiles = yield from portion(layout.plant(context, field, patches.read(field)), 0.0, 0.05)
    made_from = status.inputs_of(field, context.scene, tiles)
    with caches.baking("grass", field.name, made_from, resume=resume, current=find.cache_of(field)) as cache:
        if missing := {frame for frame in frames if not cache.is_whole(STREAM, frame)}:
            yield from portion(_simulate(context, field, tiles, cache, missing), 0.05, 1.0)
    return cache, tiles


def _simulate(
    context: Context, field: Object, tiles: Tiles | None, cache: FrameCache, wanted: set[int]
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
                motion = Motion(context, field, tiles)
                motion.start(context, field)
            else:
                motion.step(context, field, 1.0 / frames_per_second(scene))
            if frame in wanted:
                cache.write(STREAM, frame, grass_frames.to_picture(motion.simulation.frame()), compress=True)
            yield Step(number / len(frames), f"Frame {frame}")


def free(field: Object) -> None:
    _use(field, None)


def read_frame(cache: FrameCache, frame: int) -> Frame:
    """Raises an error that names the file, if that is missing or damaged."""
    return grass_frames.from_picture(cache.read(STREAM, frame).pixels)


def pending(context: Context, frames: range) -> list[PendingBake]:
    found = []
    for field in find.fields_in(context.scene):
        cache = find.cache_of(field)
        if _needs_bake(context, field, frames):
            start = functools.partial(bake, context, field, frames, True)
            sharing = Sharing(functools.partial(_write_frames, context, field, frames, True), start, False)
            is_in_use = caches.can_continue(cache, _current_inputs(context, field))
            found.append(PendingBake(f"grass '{field.name}'", start, field, sharing, not is_in_use))
        elif layout.is_stale(context, field):
            update = functools.partial(layout.update, context, field)
            found.append(PendingBake(f"tiles of '{field.name}'", update, field))
    return found


def _needs_bake(context: Context, field: Object, frames: range) -> bool:
    cache = find.cache_of(field)
    if cache is None:
        return bool(colliders.collider_objects(field, context.scene))
    is_current = cache.is_made_from(_current_inputs(context, field))
    return not is_current or not all(cache.is_whole(STREAM, max(each, 0)) for each in frames)


def _current_inputs(context: Context, field: Object) -> str:
    """The fingerprint that a fresh bake would have, or nothing while the tiles are stale."""
    return "" if layout.is_stale(context, field) else status.inputs_of(field, context.scene)


def _use(field: Object, image: Image | None) -> None:
    old = find.setting(field, "Bake")
    modifiers.set_inputs(find.modifier_of(field), {"Bake": image, "Baked": image is not None})
    if old:
        caches.release(old)
