"""Baking a shadow's frames into image sequences."""

from collections.abc import Sequence
from contextlib import closing
from typing import Any

import numpy as np

from ...core import jobs
from ...core.errors import HeadlandError
from ...core.fingerprint import fingerprint
from ...core.frame_cache import FrameCache
from ...core.jobs import Job, Step
from ...core.smoke import record
from ...core.smoke.layers import Quality, to_atlas
from ...core.smoke.shadow_map import cast_shadows
from .. import caches
from ..objects import require_readable
from ..scene import current_frame_kept
from . import shadows, staleness
from .lights import current_light, lights_of
from .settings import smoke_of
from .sources import current_source
from .streams import PROJECTORS, STILL_FRAME, light_stream
from .volume_material import extinction_of


def bake_shadow(context: Any, shadow: Any, frames: range) -> Job[list[str]]:
    """Bake the frames that are missing or out of date, then show the result. Returns warnings."""
    require_readable(shadow)
    scene = context.scene
    if not smoke_of(shadow, scene):
        raise HeadlandError(f"The smoke of '{shadow.name}' is not in the scene; choose another under Smoke.")
    lights = lights_of(shadow, context.view_layer)
    is_still = staleness.is_still(shadow, lights)
    quality = staleness.quality_of(shadow)
    details = {"lights": [light.name for light in lights], **quality._asdict()}
    inputs = staleness.inputs_of(context, shadow)

    with caches.baking("smoke", shadow.name, inputs, details, resume=True) as cache:
        try:
            if is_still:
                yield from bake_frame(context, shadow, lights, quality, cache, STILL_FRAME)
            else:
                with current_frame_kept(scene):
                    yield from _bake_frames(context, shadow, lights, quality, cache, frames)
        except HeadlandError:
            if len(cache.files()) == 1:  # Only the manifest: there is nothing to resume from.
                cache.delete()
            raise
    first = STILL_FRAME if is_still else frames[0]
    streams = [PROJECTORS, *map(light_stream, range(len(lights)))]
    projectors, *atlases = (caches.load_image(cache, each, first, sequence=not is_still) for each in streams)
    return shadows.show(context, shadow, projectors, atlases, lights)


def bake_frame(
    context: Any, shadow: Any, lights: Sequence[Any], quality: Quality, cache: FrameCache, frame: int
) -> Job[None]:
    """Write the scene as it now is as `frame`, unless the cache holds just that."""
    depsgraph = context.evaluated_depsgraph_get()
    extinction = extinction_of(shadow, depsgraph)
    source = current_source(shadow.headland_smoke.smoke, depsgraph, extinction.grid)
    current = [current_light(light, depsgraph) for light in lights]
    # Constraints and drivers can change a frame in ways that the whole bake's fingerprint does not see.
    made_from = fingerprint(source.identity, source.to_world, source.density_scale, extinction, current)
    if source.identity is not None and _holds(cache, frame, len(lights), made_from):
        return

    voxels, scale = source.read(), 0.0
    if voxels:
        voxels, scale = extinction.applied(voxels.moved(source.to_world))
    maps = yield from cast_shadows(voxels, scale * source.density_scale, current, quality)
    cache.path(PROJECTORS, frame).unlink(missing_ok=True)
    rows = []
    for index, (each, light) in enumerate(zip(maps, current, strict=True)):
        cache.write(light_stream(index), frame, to_atlas(each.layers).astype(np.float16), compress=True)
        rows.append(record.to_row(each.projector, each.spacing, light, np.array(extinction.absorption)))
    cache.write(PROJECTORS, frame, np.array(rows), {"made_from": made_from})


def _bake_frames(
    context: Any, shadow: Any, lights: Sequence[Any], quality: Quality, cache: FrameCache, frames: range
) -> Job[None]:
    for number, frame in enumerate(frames):
        label = f"Frame {frame}"
        yield Step(number / len(frames), label)
        context.scene.frame_set(frame)
        job = bake_frame(context, shadow, lights, quality, cache, frame)
        with closing(jobs.portion(job, number / len(frames), (number + 1) / len(frames))) as steps:
            yield from (Step(step.done, label) for step in steps)


def _holds(cache: FrameCache, frame: int, light_count: int, made_from: str) -> bool:
    try:
        if cache.read(PROJECTORS, frame).notes.get("made_from") != made_from:
            return False
        for index in range(light_count):
            cache.read(light_stream(index), frame)
    except HeadlandError:  # Missing or damaged.
        return False
    return True
