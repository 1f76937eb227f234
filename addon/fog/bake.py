"""Fitting fog to the ground under its box, and matching its light to the scene's."""

from functools import partial

import numpy as np
from bpy.types import Context, Object

from ...core.errors import HeadlandError
from ...core.fog import ground
from ...core.jobs import Job, Step
from ..bakes.pending import PendingBake
from ..scene import objects
from ..scene.lights import brightest_sun
from ..scene.sky import sky_radiance
from . import drivers, hull, images, status
from .find import inputs_of, is_whole, material_of
from .settings import FogSettings


def fit_ground(context: Context, fog: Object) -> Job[None]:
    """Bake the fog's base and hull for the way that it lies."""
    yield Step(0.0, "Reading the ground")
    base = None if FogSettings.of(fog).lie == "POOL" else _base_map(context, fog)
    yield Step(0.8, "Shaping the fog")
    drivers.make_single_user(fog)
    drivers.join_material(fog)  # They may have led to an original that has since been deleted.
    hull.replace_mesh(fog, base)
    images.set_ground_map(material_of(fog), base)
    fog[status.FITTED_TO] = status.ground_inputs(fog)


def match_light(context: Context, fog: Object) -> Job[None]:
    """Measure the sky's light, and follow the brightest sun. With neither, the fog keeps its sky light."""
    yield Step(0.0, "Measuring the sky")
    scene, sockets = context.scene, inputs_of(fog)
    sun = brightest_sun(scene)
    if scene.world or sun:
        sockets["Sky Light"].default_value = (*sky_radiance(context, scene.world), 1.0)
    drivers.release_sun(fog)
    sockets["Sun Light"].default_value = (0.0, 0.0, 0.0, 1.0)
    if sun:
        drivers.follow_sun(fog, sun)
    material_of(fog)[status.MATCHED_TO] = status.light_inputs(scene)


def pending(context: Context, _frames: range) -> list[PendingBake]:
    bakes = (("Ground", status.ground_status, fit_ground), ("Light", status.light_status, match_light))
    return [
        PendingBake(f"{label} of '{fog.name}'", partial(job, context, fog), fog)
        for fog in filter(is_whole, context.scene.objects)
        for label, examine, job in bakes
        if examine(context, fog).needs_bake
    ]


def _base_map(context: Context, fog: Object) -> np.ndarray:
    from ...core.geometry.heightfield import Lattice, top_heights

    settings = FogSettings.of(fog)
    if settings.ground is None:
        raise HeadlandError(f"'{fog.name}' has no ground to lie on; choose its Ground, or let it pool.")
    positions, triangles = objects.world_surface(settings.ground, context.evaluated_depsgraph_get())
    positions -= np.array(fog.matrix_world.translation)
    to_footprint = hull.to_footprint(fog, hull.local_corners(fog))
    positions[:, :2] = positions[:, :2] @ to_footprint[:, :2].T + to_footprint[:, 2]
    cells = ground.MAP_SAMPLES - 1
    heights = top_heights(positions, triangles, Lattice(0.0, 0.0, 1 / cells, 1 / cells, cells + 1, cells + 1))
    if not np.isfinite(heights).any():
        raise HeadlandError(
            f"'{settings.ground.name}' has no faces under '{fog.name}'; move the fog over it."
        )
    heights = ground.filled(heights)
    if settings.lie == "VALLEYS":
        samples_per_unit = np.linalg.norm(to_footprint[:, :2], axis=1) * cells
        columns, rows = np.minimum(settings.valley_width / 2 * samples_per_unit, cells).astype(int)
        heights = ground.valley_floors(heights, (rows, columns))
    return heights.astype(np.float32)
