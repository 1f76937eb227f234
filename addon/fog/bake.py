"""Fitting fog to the ground under its box."""

from typing import Any

import numpy as np

from ...core.errors import HeadlandError
from ...core.fog import ground
from ...core.jobs import Job, Step
from ...core.storage.fingerprint import fingerprint
from ..bakes import inputs
from ..scene import objects
from . import drivers, hull, images
from .find import material_of

_FITTED_TO = "headland_fog_ground"


def is_stale(fog: Any) -> bool:
    """Whether the lie, the box or the ground has changed since the last fit."""
    return fog.get(_FITTED_TO, "") != _fingerprint(fog)


def fit(context: Any, fog: Any) -> Job[None]:
    """Bake the fog's base and hull for the way that it lies."""
    yield Step(0.0, "Reading the ground")
    base = None if fog.headland_fog.lie == "POOL" else _base_map(context, fog)
    yield Step(0.8, "Shaping the fog")
    drivers.make_single_user(fog)
    drivers.join_material(fog)  # They may have led to an original that has since been deleted.
    hull.replace_mesh(fog, base)
    images.set_ground_map(material_of(fog), base)
    fog[_FITTED_TO] = _fingerprint(fog)


def _base_map(context: Any, fog: Any) -> np.ndarray:
    from ...core.geometry.heightfield import Lattice, top_heights

    settings = fog.headland_fog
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


def _fingerprint(fog: Any) -> str:
    settings = fog.headland_fog
    if settings.lie == "POOL":
        return ""
    terrain = settings.ground and (
        inputs.describe_shape(settings.ground),
        inputs.describe_motion(settings.ground),
    )
    width = settings.valley_width if settings.lie == "VALLEYS" else None
    return fingerprint(settings.lie, width, terrain, inputs.describe_motion(fog), hull.local_corners(fog))
