"""Baking an ocean's coast, and telling when that bake is stale."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from enum import Enum
from typing import Any

import numpy as np

from ...core.errors import HeadlandError
from ...core.fingerprint import fingerprint
from ...core.frame_cache import FrameCache
from ...core.jobs import Job, Step, portion
from ...core.ocean.boxes import Rectangle
from ...core.ocean.coast_layers import DEPTH_LAYER, sample
from .. import caches, inputs, meshes, modifiers
from ..scene import current_frame_kept
from . import boxes, kinds, land, water

STREAM = "coast"
_NOWHERE = Rectangle(0.0, 0.0, 0.0, 0.0, 0.0)


class State(Enum):
    OPEN_SEA = "No land, so the water is deep everywhere."
    UNBAKED = "The coast is not baked yet."
    STALE = "The land, a box or the water has changed since the coast was baked."
    LOST = "The coast's files are missing."
    FRESH = "The coast is up to date."

    @property
    def needs_bake(self) -> bool:
        return self not in {State.OPEN_SEA, State.FRESH}


def state_of(ocean: Any) -> State:
    baked = ocean.headland_ocean.baked_inputs
    if not baked:
        return State.UNBAKED if land.land_of(ocean) else State.OPEN_SEA
    if baked != _inputs_of(ocean):
        return State.STALE
    image = modifiers.get_input(kinds.surface_of(ocean), "Coast")
    if image is None:
        return State.OPEN_SEA
    layers = [DEPTH_LAYER]
    for box in kinds.wave_boxes_of(ocean):
        if first := modifiers.get_input(box, "Coast Layer"):
            layers += range(first, first + kinds.train_count(box))
    return State.LOST if caches.cache_of(image).missing(STREAM, layers) else State.FRESH


def baked_area(inputs_by_name: dict[str, Any]) -> Rectangle:
    """Where a modifier's layers lie, in Blender units."""
    return Rectangle(*inputs_by_name["Coast Place"], *inputs_by_name["Coast Size"][:2])


def bake(context: Any, ocean: Any) -> Job[str]:
    """With no land named, whatever stands in the water becomes the land.

    Anything animated counts as it is on the scene's first frame.
    """
    from ...core.ocean import coast
    from ...core.ocean.seabed import Land

    if ocean.library:
        raise HeadlandError(f"'{ocean.name}' is linked from another file; bake its coast there.")
    yield Step(0.0, "Reading the land")
    settings, surface = ocean.headland_ocean, kinds.surface_of(ocean)
    metres, resolution = modifiers.get_input(surface, "Unit Scale"), settings.coast_resolution
    with _first_frame(context.scene):
        depsgraph = context.evaluated_depsgraph_get()
        corners, to_world = water.world_corners(ocean), np.array(ocean.matrix_world)
        level = corners[:, 2].mean()
        is_named = bool(settings.land or settings.land_collection or settings.baked_inputs)
        objects = land.land_of(ocean) if is_named else land.likely_land(context, level)
        positions, triangles = land.land_surface(objects, depsgraph, level)
        placed = [box for box in kinds.wave_boxes_of(ocean) if modifiers.get_input(box, "Box")]
        plans = []
        for box in placed:
            values = modifiers.get_inputs(box)
            area = boxes.area_of(values["Box"].evaluated_get(depsgraph)).scaled(metres)
            plans.append(
                coast.BoxPlan(
                    area, values["Wind Direction"], values["Recovery"], boxes.trains_in(values, metres)
                )
            )

    ground = Land((positions - (0.0, 0.0, level)) * metres, triangles)
    outline = None if kinds.horizon_of(ocean) else corners * metres
    chart = coast.depth_chart(ground, outline, resolution) if len(triangles) else None
    if chart is None:
        free(ocean)
        settings.baked_inputs = _inputs_of(ocean) if objects else ""
        return f"No land meets '{ocean.name}', so its water is deep everywhere"

    with caches.baking("ocean", ocean.name, _inputs_of(ocean, objects)) as cache:
        job = coast.bake(
            ground, chart, plans, resolution, lambda layer, pixels: cache.write(STREAM, layer, pixels)
        )
        result = yield from portion(job, 0.05, 0.85)
        areas = {DEPTH_LAYER: result.depths.area}
        for plan, placement in zip(plans, result.boxes, strict=True):
            if placement:
                areas |= {placement.layer + index: placement.area for index in range(len(plan.trains))}
        on_vertices = {}
        if _is_stored_on_vertices(ocean):
            vertices = meshes.transformed(meshes.read_attribute(ocean.data, "position"), to_world) * metres
            on_vertices = yield from portion(_sampled(cache, areas, vertices), 0.85, 1.0)
        image = caches.load_image(cache, STREAM, DEPTH_LAYER)

    free(ocean)
    land.add_land(ocean, objects)
    modifiers.set_inputs(surface, {"Coast": image, **_area_inputs(result.depths.area.scaled(1 / metres))})
    for box, placement in zip(placed, result.boxes, strict=True):
        if placement:
            area = placement.area.scaled(1 / metres)
            modifiers.set_inputs(box, {"Coast Layer": placement.layer, **_area_inputs(area)})
    for layer, texels in on_vertices.items():
        meshes.write_attribute(ocean.data, f"{kinds.LAYER_PREFIX}{layer}", "FLOAT_COLOR", "POINT", texels)
    ocean.data.update_tag()
    settings.baked_inputs = _inputs_of(ocean)
    return (
        f"Baked the coast of '{ocean.name}' from "
        + ", ".join(f"'{obj.name}'" for obj in objects[:3])
        + (f" and {len(objects) - 3} more" if len(objects) > 3 else "")
    )


def free(ocean: Any) -> None:
    """Back to deep water. The land stays named."""
    surface = kinds.surface_of(ocean)
    image = modifiers.get_input(surface, "Coast")
    modifiers.set_inputs(surface, {"Coast": None, **_area_inputs(_NOWHERE)})
    for box in kinds.wave_boxes_of(ocean):
        modifiers.set_inputs(box, {"Coast Layer": 0, **_area_inputs(_NOWHERE)})
    stored = [each.name for each in ocean.data.attributes if each.name.startswith(kinds.LAYER_PREFIX)]
    if stored and ocean.data.users > 1:
        ocean.data = ocean.data.copy()  # A linked duplicate keeps its own bake.
    for name in stored:
        ocean.data.attributes.remove(ocean.data.attributes[name])
    ocean.headland_ocean.baked_inputs = ""
    if image:
        caches.release(image)


@contextmanager
def _first_frame(scene: Any) -> Iterator[None]:
    with ExitStack() as stack:
        if scene.frame_current_final != scene.frame_start:
            stack.enter_context(current_frame_kept(scene))
            scene.frame_set(scene.frame_start)
        yield


def _area_inputs(area: Rectangle) -> dict[str, Any]:
    return {"Coast Place": area[:3], "Coast Size": (area.length, area.width, 0.0)}


def _is_stored_on_vertices(ocean: Any) -> bool:
    """Only where the mesh is the ocean's alone, and reaches the surface's modifier as it is."""
    before = ocean.modifiers[: ocean.modifiers.find(kinds.surface_of(ocean).name)]
    is_plain = set(before) <= set(kinds.boxes_of(ocean)) and not ocean.data.shape_keys
    return (
        ocean.headland_ocean.coast_on_vertices
        and is_plain
        and ocean.data.users == 1
        and not ocean.data.library
    )


def _sampled(
    cache: FrameCache, areas: dict[int, Rectangle], vertices: np.ndarray
) -> Job[dict[int, np.ndarray]]:
    sampled = {}
    for layer, area in areas.items():
        yield Step(layer / len(areas), "Storing it on the vertices")
        sampled[layer] = sample(cache.read(STREAM, layer).pixels, area, vertices[:, 0], vertices[:, 1])
    return sampled


def _inputs_of(ocean: Any, objects: list[Any] | None = None) -> str:
    """The wind's speed and the trains' heights and phases are not baked, so they stay free to animate."""
    described = []
    for box in kinds.wave_boxes_of(ocean):
        numbers = range(1, kinds.train_count(box) + 1)
        names = {kinds.train_input(number, field) for number in numbers for field in ("Length", "Direction")}
        baked = inputs.describe_modifier_inputs(box, names | {"Wind Direction", "Recovery", "Coast Layer"})
        described.append((inputs.describe_motion(modifiers.get_input(box, "Box")), baked))
    has_vertices = "position" in ocean.data.attributes
    return fingerprint(
        described,
        [(inputs.describe_shape(obj), inputs.describe_motion(obj)) for obj in objects or land.land_of(ocean)],
        inputs.describe_motion(ocean),
        meshes.read_attribute(ocean.data, "position") if has_vertices else None,
        inputs.describe_modifier_inputs(kinds.surface_of(ocean), {"Unit Scale"}),
        ocean.headland_ocean.coast_resolution,
        _is_stored_on_vertices(ocean),
        bool(kinds.horizon_of(ocean)),
    )
