"""A field's tiles, kept as the vertices of its mesh."""

from typing import Any

import bpy
import numpy as np

from ...core.errors import HeadlandError
from ...core.grass.placement import ground, planting, tiles
from ...core.grass.placement.cells import EVERYWHERE, Focus
from ...core.grass.placement.patch import Patch
from ...core.grass.placement.tiles import Tiles
from ...core.jobs import Job
from ...core.storage.fingerprint import fingerprint
from ..blender import meshes, modifiers
from ..scene.units import metres_per_unit
from . import find, habitat, patches
from .nodes import attributes

_INPUTS, _CONTENT, _BLADES = "headland_inputs", "headland_content", "headland_blades"


def plant(field: Any, context: Any, patch: Patch) -> Job[Tiles]:
    """Work out the tiles, and change nothing."""
    depsgraph, settings = context.evaluated_depsgraph_get(), field.headland_grass
    corners = habitat.field_corners(habitat.ground_of(field), field, depsgraph)
    if not len(corners):
        raise HeadlandError(f"'{habitat.ground_of(field).name}' has no faces for grass to grow on; add some.")
    size = tiles.tile_size(settings.density * metres_per_unit(context.scene) ** 2)
    clearings = ground.sort_triangles(habitat.clearing_corners(field, depsgraph))
    limits = habitat.read(field, context)
    x, y = np.subtract(settings.focus, field.matrix_world.translation.xy)
    focus = Focus(x, y, settings.focus_radius) if settings.use_focus else EVERYWHERE
    soil = ground.sort_triangles(corners)
    request = planting.Request(soil, clearings, limits, patch.roots, size, settings.seed, focus)
    return (yield from planting.lay_out(request))


def store(field: Any, context: Any, laid: Tiles) -> None:
    """Give the field a new mesh, which leaves a linked duplicate's alone."""
    mesh = meshes.new_mesh(field.name, laid.centres)
    if len(laid.centres):
        meshes.write_attribute(mesh, attributes.PLANE, "FLOAT_VECTOR", "POINT", laid.planes)
        meshes.write_attribute(mesh, attributes.WINDOW, "FLOAT_VECTOR", "POINT", laid.windows)
        meshes.write_attribute(mesh, attributes.GROWTH, "FLOAT_VECTOR", "POINT", laid.growth)
        meshes.write_attribute(mesh, attributes.CUTS, "FLOAT_COLOR", "POINT", laid.cuts)
    mesh[_INPUTS], mesh[_CONTENT] = _inputs(field, context), content_digest(laid)
    mesh[_BLADES] = float(laid.blade_count())  # An integer property ends at two billion.
    old, field.data = field.data, mesh
    if not old.users:
        bpy.data.meshes.remove(old)
        mesh.name = field.name
    scales = {"Tile Size": laid.size, "Unit Scale": metres_per_unit(context.scene)}
    modifiers.set_inputs(find.modifier_of(field), scales)


def update(field: Any, context: Any) -> Job[None]:
    store(field, context, (yield from plant(field, context, patches.read(field))))


def read(field: Any) -> Tiles:
    mesh, size = field.data, find.setting(field, "Tile Size")
    names = ("position", attributes.PLANE, attributes.WINDOW, attributes.GROWTH, attributes.CUTS)
    if not len(mesh.vertices):
        centres, planes, windows, growth, cuts = (
            np.zeros((0, width), np.float32) for width in (3, 3, 3, 3, 4)
        )
    elif all(name in mesh.attributes for name in names):
        centres, planes, windows, growth, cuts = (meshes.read_attribute(mesh, name) for name in names)
    else:
        raise HeadlandError(f"The tiles of '{field.name}' are damaged; click Update.")
    return Tiles(centres, planes, windows, growth, cuts, size)


def content_digest(laid: Tiles) -> str:
    return fingerprint(laid)


def digest(field: Any) -> str:
    """Changes whenever the tiles do."""
    return field.data.get(_CONTENT, "")


def blade_count(field: Any) -> int:
    return int(field.data.get(_BLADES, 0))


def is_stale(field: Any, context: Any) -> bool:
    return field.data.get(_INPUTS) != _inputs(field, context)


def _inputs(field: Any, context: Any) -> str:
    return fingerprint(habitat.describe(field, context), patches.digest(field))
