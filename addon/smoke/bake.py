"""Baking a shadow's frames into image sequences."""

import functools
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Context, Object, Scene

from ...core.errors import HeadlandError
from ...core.jobs import Job, Step, nth_of
from ...core.smoke import record
from ...core.smoke.layers import Quality, to_atlas
from ...core.smoke.shadow_map import cast_shadows
from ...core.storage.fingerprint import fingerprint
from ...core.storage.frame_cache import FrameCache, FramePart
from ..bakes import caches
from ..bakes.pending import PendingBake, Sharing
from ..blender.parts import of_kind, require_readable
from ..scene import dependencies
from ..scene.clock import current_frame_kept, frame_range, run_up_to
from . import create, receivers, status
from .create import select_shadow, shadow_for_active
from .find import KIND, PROJECTORS, STILL_FRAME, is_baked, light_stream, smoke_of
from .lights import current_light, lights_of
from .settings import SmokeShadowSettings
from .sources import current_source
from .volume_material import extinction_of


class Keep(Enum):
    """Which of the frames that a cache holds are not baked again."""

    PROVEN = auto()  # Those whose inputs are known to be the same, which modified or live smoke's never are.
    MATCHING = auto()  # Those whose inputs are not known to differ.
    WHOLE = auto()  # All, without a look at the scene, if none is missing. They have just been made.


def bake_active(context: Context, changes: dict[str, Any]) -> Job[list[str]]:
    """Bake with these settings changed, which a failure or a cancel changes back. Returns warnings."""
    shadow = shadow_for_active(context)
    with SmokeShadowSettings.of(shadow).replaced(changes):
        warnings = yield from bake_shadow(context, shadow, frame_range(context.scene))
    select_shadow(context, shadow)
    return warnings


def bake_shadow(context: Context, shadow: Object, frames: range, keep: Keep = Keep.PROVEN) -> Job[list[str]]:
    """Bake the frames that are missing or out of date, then show the result. Returns warnings."""
    cache = yield from _write_frames(context, shadow, frames, keep)
    lights = lights_of(shadow, context.view_layer)
    is_still = status.is_still(shadow, lights)
    first = STILL_FRAME if is_still else frames[0]
    projectors, *atlases = (
        caches.load_image(cache, each, first, sequence=not is_still) for each in _streams(len(lights))
    )
    return create.show(context, shadow, projectors, atlases, lights)


def pending(context: Context, candidates: Sequence[Object], frames: range) -> list[PendingBake]:
    found = []
    for shadow in candidates:
        needs_bake = status.shadow_status(context, shadow, frames).needs_bake
        if not needs_bake and _is_sound(context, shadow, frames):
            continue
        start = functools.partial(bake_shadow, context, shadow, frames, Keep.MATCHING)
        write = functools.partial(_write_frames, context, shadow, frames, Keep.MATCHING)
        finish = functools.partial(bake_shadow, context, shadow, frames, Keep.WHOLE)
        bake = PendingBake(shadow.name, start, shadow)
        with suppress(HeadlandError):  # The bake itself will say why it cannot start.
            lights = lights_of(shadow, context.view_layer)
            is_divisible = not (
                status.is_still(shadow, lights) or dependencies.has_history(_needed(context, shadow, lights))
            )
            sharing = Sharing(write, finish, is_divisible)
            bake = bake._replace(sharing=sharing, needs_saving=not _is_shown(context, shadow))
        found.append(bake)
    return found


def _write_frames(context: Context, shadow: Object, frames: range, keep: Keep) -> Job[FrameCache]:
    """Add frames to the shadow's cache, and change nothing in the scene."""
    require_readable(shadow)
    if not smoke_of(shadow, context.scene):
        raise HeadlandError(f"The smoke of '{shadow.name}' is not in the scene; choose another under Smoke.")
    lights = lights_of(shadow, context.view_layer)
    is_still = status.is_still(shadow, lights)
    quality = status.quality_of(shadow)
    details = {"lights": [light.name for light in lights], **quality._asdict()}
    inputs = status.inputs_of(context, shadow)

    current, taken = _cache_of(shadow), _taken(shadow)
    with caches.baking("smoke", shadow.name, inputs, details, True, current, taken) as cache:
        if keep is Keep.WHOLE and _are_whole(cache, [STILL_FRAME] if is_still else frames, len(lights)):
            return cache
        bake = functools.partial(bake_frame, context, shadow, lights, quality, cache, keep=keep)
        try:
            if is_still:
                yield from bake(STILL_FRAME)
            else:
                yield from _visit(context.scene, frames, _needed(context, shadow, lights), bake)
        except HeadlandError:
            # A manifest alone is not worth keeping, unless a farm's other runs are about to write by it.
            if keep is Keep.PROVEN and len(cache.files()) == 1:
                cache.delete()
            raise
    return cache


def bake_frame(
    context: Context,
    shadow: Object,
    lights: Sequence[Object],
    quality: Quality,
    cache: FrameCache,
    frame: int,
    keep: Keep = Keep.PROVEN,
) -> Job[None]:
    """Write the scene as it now is as `frame`, unless the cache holds just that."""
    depsgraph = context.evaluated_depsgraph_get()
    extinction = extinction_of(shadow, depsgraph)
    source = current_source(SmokeShadowSettings.of(shadow).smoke, depsgraph, extinction.grid)
    current = [current_light(light, depsgraph) for light in lights]
    # Constraints and drivers can change a frame in ways that the whole bake's fingerprint does not see.
    made_from = fingerprint(source.identity, source.to_world, source.density_scale, extinction, current)
    held = _made_from(cache, frame)
    can_match = source.identity is not None or keep is not Keep.PROVEN
    if can_match and held == made_from and _are_whole(cache, [frame], len(lights)):
        return

    voxels, scale = source.read(), 0.0
    if voxels:
        voxels, scale = extinction.applied(voxels.moved(source.to_world))
    maps = yield from cast_shadows(voxels, scale * source.density_scale, current, quality)
    atlases, rows = [], []
    for index, (each, light) in enumerate(zip(maps, current, strict=True)):
        atlas = to_atlas(each.layers).astype(np.float16)
        atlases.append(FramePart(light_stream(index), atlas, compress=True))
        rows.append(record.to_row(each.projector, each.spacing, light, np.array(extinction.absorption)))
    projectors = FramePart(PROJECTORS, np.array(rows), {"made_from": made_from})
    cache.write_together(frame, [*atlases, projectors], is_replacing=held is not None)


def _visit(scene: Scene, frames: range, needed: set[ID], bake: Callable[[int], Job[None]]) -> Job[None]:
    with current_frame_kept(scene), dependencies.others_paused(needed, scene):
        if dependencies.has_history(needed):
            yield from run_up_to(scene, frames.start)
        for number, frame in enumerate(frames):
            label = f"Frame {frame}"
            yield Step(number / len(frames), label)
            scene.frame_set(frame)
            yield from nth_of(bake(frame), number, len(frames), label)


def _needed(context: Context, shadow: Object, lights: Sequence[Object]) -> set[ID]:
    """What must be evaluated on each frame. The shadow itself counts only if it is animated."""
    roots = [SmokeShadowSettings.of(shadow).smoke, *lights, shadow if shadow.animation_data else None]
    return dependencies.needed_by(roots, context.scene)


def _streams(light_count: int) -> list[str]:
    return [PROJECTORS, *map(light_stream, range(light_count))]


def _cache_of(shadow: Object) -> FrameCache | None:
    return caches.cache_of(SmokeShadowSettings.of(shadow).projectors) if is_baked(shadow) else None


def _taken(shadow: Object) -> set[Path]:
    """The cache folders of other shadows, which a duplicate's bake must not write into."""
    others = (obj for obj in of_kind(bpy.data.objects, KIND) if obj != shadow)
    return {cache.folder for cache in map(_cache_of, others) if cache}


def _is_shown(context: Context, shadow: Object) -> bool:
    """Whether the scene would show new frames just as it is."""
    if SmokeShadowSettings.of(shadow).display == "MATERIALS" and receivers.has_unshaded(context, shadow):
        return False
    return caches.can_continue(_cache_of(shadow), status.inputs_of(context, shadow), _taken(shadow))


def _is_sound(context: Context, shadow: Object, frames: range) -> bool:
    """Whether every file of a bake passes its checksum. This is too slow for the panel."""
    lights = lights_of(shadow, context.view_layer)
    wanted = [STILL_FRAME] if status.is_still(shadow, lights) else frames
    return _are_whole(caches.cache_of(SmokeShadowSettings.of(shadow).projectors), wanted, len(lights))


def _are_whole(cache: FrameCache, frames: Iterable[int], light_count: int) -> bool:
    return all(cache.is_whole(stream, frame) for frame in frames for stream in _streams(light_count))


def _made_from(cache: FrameCache, frame: int) -> str | None:
    try:
        return cache.read(PROJECTORS, frame).notes.get("made_from")
    except HeadlandError:  # Missing or damaged.
        return None
