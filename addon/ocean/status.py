"""What an ocean's coast is baked from, and whether it is still that."""

from bpy.types import Context, Object

from ...core import estimates
from ...core.ocean.coast_layers import DEPTH_LAYER
from ...core.storage.fingerprint import fingerprint
from ..bakes import caches, inputs, status
from ..bakes.status import BakeStatus
from ..blender import meshes, modifiers
from . import find, land
from .coast import STREAM, is_stored_on_vertices
from .settings import HeadlandOceanSettings

_SECONDS_PER_SAMPLE, _BYTES_PER_SAMPLE = 1.5e-7, 16


def coast_status(_context: Context, ocean: Object) -> BakeStatus:
    return _compared(ocean)._replace(cost=_cost(ocean))


def _compared(ocean: Object) -> BakeStatus:
    baked = HeadlandOceanSettings.of(ocean).baked_inputs
    image = modifiers.get_input(find.surface_of(ocean), "Coast")
    if (not baked or image is None) and land.land_of(ocean):
        return status.none("The coast is not baked yet.", needs_bake=True)
    if baked and baked != inputs_of(ocean):
        return status.stale("The land, a box or the water has changed since the coast was baked.")
    if not baked or image is None:
        return status.none("No coast is baked, so the water is deep everywhere.")
    layers = [DEPTH_LAYER]
    for box in find.wave_boxes_of(ocean):
        if first := modifiers.get_input(box, "Coast Layer"):
            layers += range(first, first + find.train_count(box))
    if caches.cache_of(image).missing(STREAM, layers):
        return status.stale("The coast's files are missing.")
    return status.fresh("The coast is up to date.")


def _cost(ocean: Object) -> str:
    """What a bake takes, for the panel: a layer for the depth, and one for each train."""
    layers = 1 + sum(map(find.train_count, find.wave_boxes_of(ocean)))
    samples = layers * HeadlandOceanSettings.of(ocean).coast_resolution ** 2
    return estimates.of_bake(samples * _SECONDS_PER_SAMPLE, samples * _BYTES_PER_SAMPLE)


def inputs_of(ocean: Object) -> str:
    """The coast's fingerprint. It omits wind speed, heights and phases, which stay free to animate."""
    described = []
    for box in find.wave_boxes_of(ocean):
        numbers = range(1, find.train_count(box) + 1)
        names = {find.train_input(number, field) for number in numbers for field in ("Length", "Direction")}
        baked = inputs.describe_modifier_inputs(box, names | {"Wind Direction", "Recovery", "Coast Layer"})
        described.append((inputs.describe_motion(modifiers.get_input(box, "Box")), baked))
    has_vertices = "position" in ocean.data.attributes
    return fingerprint(
        described,
        [_describe_land(obj) for obj in land.land_of(ocean)],
        inputs.describe_motion(ocean),
        meshes.read_attribute(ocean.data, "position") if has_vertices else None,
        inputs.describe_modifier_inputs(find.surface_of(ocean), {"Unit Scale"}),
        HeadlandOceanSettings.of(ocean).coast_resolution,
        is_stored_on_vertices(ocean),
        bool(find.horizon_of(ocean)),
    )


def _describe_land(obj: Object) -> list[object]:
    instanced = obj.instance_collection.all_objects if obj.instance_collection else ()
    return [inputs.describe_shape(obj), inputs.describe_motion(obj), list(map(_describe_land, instanced))]
