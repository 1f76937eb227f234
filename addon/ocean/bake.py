"""Baking an ocean's coast."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Context, Object

from ...core.errors import HeadlandError, require_memory
from ...core.jobs import Job, Step, portion
from ...core.ocean import coast
from ...core.ocean.coast import BoxPlan, Placement
from ...core.ocean.coast_layers import DEPTH_LAYER
from ...core.ocean.sampling import sample
from ...core.ocean.seabed import Land
from ...core.storage.fingerprint import fingerprint
from ..bakes import caches
from ..bakes.pending import PendingBake
from ..blender import meshes, modifiers
from ..blender.parts import require_readable
from ..scene.clock import on_first_frame
from . import boxes, find, land, water
from .coast import STREAM, area_inputs, free, is_stored_on_vertices
from .settings import HeadlandOceanSettings
from .status import coast_status, inputs_of

_BYTES_A_TEXEL = 32  # On the mesh, and in its undo step.


class _Site(NamedTuple):
    """What a bake reads from the scene, in metres."""

    objects: list[Object]
    ground: Land
    outline: np.ndarray | None  # The water's, unless it reaches the horizon.
    plans: dict[Any, BoxPlan]  # By modifier.
    vertices: np.ndarray | None  # (2, n), if the bake is stored on them.


def bake(context: Context, ocean: Object, resume: bool = False) -> Job[str]:
    """Bake an ocean's coast. With no land named, whatever stands in the water becomes the land.

    Anything animated counts as it is on the scene's first frame. With `resume`, the layers of an
    interrupted bake of the same coast are kept.
    """
    if ocean.library:
        raise HeadlandError(f"'{ocean.name}' is linked from another file; bake its coast there.")
    yield Step(0.0, "Reading the land")
    resolution = HeadlandOceanSettings.of(ocean).coast_resolution
    with on_first_frame(context.scene):
        site = _read_site(context, ocean)
    chart = coast.depth_chart(site.ground, site.outline, resolution) if len(site.ground.triangles) else None
    if chart is None:
        free(ocean)
        HeadlandOceanSettings.of(ocean).baked_inputs = inputs_of(ocean) if land.land_of(ocean) else ""
        return f"No land meets '{ocean.name}', so its water is deep everywhere"

    on_vertices = {}
    plans = list(site.plans.values())
    made_from = fingerprint(site.ground, chart, plans, resolution)
    with caches.baking("ocean", ocean.name, made_from, resume=resume) as cache:

        def keep(placement: Placement, compute: Callable[[], np.ndarray]) -> None:
            try:
                pixels = cache.read(STREAM, placement.layer).pixels
            except HeadlandError:
                pixels = compute()
                cache.write(STREAM, placement.layer, pixels)
            if site.vertices is not None:
                on_vertices[placement.layer] = sample(pixels, placement.area, *site.vertices)

        job = coast.bake(site.ground, chart, plans, resolution, keep)
        result = yield from portion(job, 0.05, 1.0)
        image = caches.load_image(cache, STREAM, DEPTH_LAYER)

    free(ocean)
    land.add_land(ocean, site.objects)
    surface = find.surface_of(ocean)
    units = 1 / modifiers.get_input(surface, "Unit Scale")
    modifiers.set_inputs(surface, {"Coast": image, **area_inputs(result.depths.area.scaled(units))})
    for box, placement in zip(site.plans, result.boxes, strict=True):
        if placement:
            area = area_inputs(placement.area.scaled(units))
            modifiers.set_inputs(box, {"Coast Layer": placement.layer, **area})
    for layer in sorted(on_vertices):
        meshes.write_attribute(
            ocean.data, f"{find.LAYER_PREFIX}{layer}", "FLOAT_COLOR", "POINT", on_vertices.pop(layer)
        )
    ocean.data.update_tag()
    HeadlandOceanSettings.of(ocean).baked_inputs = inputs_of(ocean)
    others = f" and {len(site.objects) - 1} more" if len(site.objects) > 1 else ""
    return f"Baked the coast of '{ocean.name}' from '{site.objects[0].name}'{others}"


def pending(context: Context, _frames: range) -> list[PendingBake]:
    """The coasts that are due. One bake serves every frame."""
    oceans = find.oceans_in(context.scene)
    for ocean in oceans:
        require_readable(ocean)
    return [
        PendingBake(f"the coast of '{ocean.name}'", partial(bake, context, ocean, resume=True), ocean)
        for ocean in oceans
        if coast_status(context, ocean).needs_bake
    ]


def _read_site(context: Context, ocean: Object) -> _Site:
    settings, depsgraph = HeadlandOceanSettings.of(ocean), context.evaluated_depsgraph_get()
    metres = modifiers.get_input(find.surface_of(ocean), "Unit Scale")
    corners = water.world_corners(ocean)
    level = corners[:, 2].mean()
    is_named = settings.land or settings.land_collection or settings.baked_inputs
    objects = land.land_of(ocean) if is_named else land.likely_land(context, level)
    positions, triangles = land.land_surface(objects, depsgraph, level)

    plans = {}
    for box in find.wave_boxes_of(ocean):
        values = modifiers.get_inputs(box)
        if values["Box"]:
            area = boxes.area_of(values["Box"].evaluated_get(depsgraph)).scaled(metres)
            trains = boxes.trains_in(values, metres)
            plans[box] = BoxPlan(area, values["Wind Direction"], values["Recovery"], trains)
            if not np.isfinite(np.hstack([*plans[box][:3], *plans[box].trains])).all():
                raise HeadlandError(
                    f"The box '{box.name}' has a setting that is not a finite number; correct it."
                )

    vertices = None
    if is_stored_on_vertices(ocean):
        layers = 1 + sum(len(plan.trains) for plan in plans.values())
        request = f"The coast on the vertices of '{ocean.name}'"
        require_memory(
            len(ocean.data.vertices) * layers * _BYTES_A_TEXEL, request, "turn Store on Vertices off"
        )
        placed = meshes.transformed(meshes.read_attribute(ocean.data, "position"), ocean.matrix_world)
        vertices = np.ascontiguousarray(placed.T[:2] * metres)
    outline = None if find.horizon_of(ocean) else corners * metres
    return _Site(objects, Land((positions - (0.0, 0.0, level)) * metres, triangles), outline, plans, vertices)
