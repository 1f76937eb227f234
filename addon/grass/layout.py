"""A field's tiles, kept as the vertices of its mesh."""

from typing import cast

import bpy
import numpy as np
from bpy.types import Context, Mesh, Object

from ...core.errors import HeadlandError
from ...core.grass.placement import planting
from ...core.grass.placement.patch import Patch
from ...core.grass.placement.tiles import Tiles
from ...core.jobs import Job
from ...core.storage.fingerprint import fingerprint
from ..blender import meshes, modifiers
from ..scene.units import metres_per_unit
from . import find, habitat, patches
from .nodes import attributes

_INPUTS, _CONTENT, _BLADES = "headland_inputs", "headland_content", "headland_blades"


def plant(context: Context, field: Object, patch: Patch) -> Job[Tiles]:
    """Work out the tiles, and change nothing."""
    return (yield from planting.lay_out(habitat.read(context, field, patch)))


def store(context: Context, field: Object, laid: Tiles) -> None:
    """Give the field a new mesh, which leaves a linked duplicate's alone."""
    mesh = meshes.new_mesh(field.name, laid.centres)
    if len(laid.centres):
        meshes.write_attribute(mesh, attributes.PLANE, "FLOAT_VECTOR", "POINT", laid.planes)
        meshes.write_attribute(mesh, attributes.WINDOW, "FLOAT_VECTOR", "POINT", laid.windows)
        meshes.write_attribute(mesh, attributes.GROWTH, "FLOAT_VECTOR", "POINT", laid.growth)
        meshes.write_attribute(mesh, attributes.CUTS, "FLOAT_COLOR", "POINT", laid.cuts)
    mesh[_INPUTS], mesh[_CONTENT] = _inputs(context, field), fingerprint(laid)
    mesh[_BLADES] = float(laid.blade_count())  # An integer property ends at two billion.
    old, field.data = cast(Mesh, field.data), mesh
    if not old.users:
        bpy.data.meshes.remove(old)
        mesh.name = field.name
    scales = {"Tile Size": laid.size, "Unit Scale": metres_per_unit(context.scene)}
    modifiers.set_inputs(find.modifier_of(field), scales)


def update(context: Context, field: Object) -> Job[None]:
    store(context, field, (yield from plant(context, field, patches.read(field))))


def read(field: Object) -> Tiles:
    mesh, size = field.data, find.setting(field, "Tile Size")
    names = ("position", attributes.PLANE, attributes.WINDOW, attributes.GROWTH, attributes.CUTS)
    if not len(mesh.vertices):
        arrays = [np.zeros((0, width), np.float32) for width in (3, 3, 3, 3, 4)]
    elif all(name in mesh.attributes for name in names):
        arrays = [meshes.read_attribute(mesh, name) for name in names]
    else:
        raise HeadlandError(f"The tiles of '{field.name}' are damaged; click Update.")
    return Tiles._make([*arrays, size])


def digest(field: Object) -> str:
    """Changes whenever the tiles do."""
    return field.data.get(_CONTENT, "")


def blade_count(field: Object) -> int:
    return int(field.data.get(_BLADES, 0))


def is_stale(context: Context, field: Object) -> bool:
    return field.data.get(_INPUTS) != _inputs(context, field)


def _inputs(context: Context, field: Object) -> str:
    return fingerprint(habitat.describe(context, field), patches.digest(field))
