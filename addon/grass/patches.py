"""The patch as Blender data: a vertex for each knot of a quarter of it, on an object outside the scene."""

from typing import cast

import bpy
import numpy as np
from bpy.types import Context, Curve, Curves, Object

from ...core.errors import HeadlandError
from ...core.grass.placement import patch as core_patch
from ...core.grass.placement.patch import BladeType, Patch
from ...core.grass.sizes import KNOTS, UNTURNED_BLADES
from ...core.storage.fingerprint import fingerprint
from ..blender import meshes
from ..blender.parts import is_kind, is_unused, require_readable, stamp
from . import find
from .nodes.attributes import DRYNESS, ROOT, SIDE
from .settings import GrassSettings

_DIGEST = "headland_inputs"


def generate(context: Context, field: Object) -> Patch:
    settings = GrassSettings.of(field)
    types = core_patch.SPECIES[settings.species]
    own = _types_from_curves(context, settings.blade_curves) if settings.blade_curves else None
    return core_patch.generate(own or types, settings.clumping, settings.seed)


def new_object(patch: Patch) -> Object:
    patch = Patch(*(part[:UNTURNED_BLADES] for part in patch))
    mesh = meshes.new_mesh("Grass Patch", patch.knots.reshape(-1, 3))
    roots = np.repeat(np.column_stack([patch.roots, patch.shades]), KNOTS, axis=0)
    meshes.write_attribute(mesh, SIDE, "FLOAT_VECTOR", "POINT", patch.sides)
    meshes.write_attribute(mesh, ROOT, "FLOAT_VECTOR", "POINT", roots)
    meshes.write_attribute(mesh, DRYNESS, "FLOAT", "POINT", patch.dryness)
    obj = bpy.data.objects.new("Grass Patch", mesh)
    stamp(obj, find.PATCH)
    obj[_DIGEST] = fingerprint(patch)
    return obj


def remove_if_unused(obj: Object) -> None:
    if is_kind(obj, find.PATCH) and is_unused(obj):
        bpy.data.batch_remove([obj, obj.data] if obj.data.users == 1 else [obj])


def digest(field: Object) -> str:
    obj = find.setting(field, "Patch")
    return obj.get(_DIGEST, "") if obj else ""


def read(field: Object) -> Patch:
    obj = find.setting(field, "Patch")
    is_whole = is_kind(obj, find.PATCH) and len(obj.data.vertices) == UNTURNED_BLADES * KNOTS
    if not is_whole or any(name not in obj.data.attributes for name in (SIDE, ROOT, DRYNESS)):
        raise HeadlandError(f"'{field.name}' has lost its patch of blades; click Generate Patch.")
    require_readable(obj)
    knots, sides, roots = (
        meshes.read_attribute(obj.data, name).reshape(-1, KNOTS, 3) for name in ("position", SIDE, ROOT)
    )
    dryness = meshes.read_attribute(obj.data, DRYNESS).reshape(-1, KNOTS)
    return core_patch.with_turns(Patch(knots, sides, roots[:, 0, :2], roots[:, 0, 2], dryness))


def _types_from_curves(context: Context, obj: Object) -> list[BladeType]:
    lines = _hair_lines(obj.data) if isinstance(obj.data, Curves) else _spline_lines(cast(Curve, obj.data))
    matrix = obj.evaluated_get(context.evaluated_depsgraph_get()).matrix_world
    if not lines:
        raise HeadlandError(f"'{obj.name}' has no splines; draw at least one blade in it.")
    try:
        return core_patch.blade_types_from_lines([meshes.transformed(line, matrix) for line in lines])
    except HeadlandError as error:
        raise HeadlandError(f"In '{obj.name}': {error}") from None


def _hair_lines(curves: Curves) -> list[np.ndarray]:
    if not len(curves.points):
        return []
    starts = meshes.read_array(curves.curve_offset_data, "value", np.int32)
    return np.split(meshes.read_attribute(curves, "position"), starts[1:-1])


def _spline_lines(curve: Curve) -> list[np.ndarray]:
    """Each spline as Blender evaluates it, without its bevel."""
    bare = curve.copy()
    bare.dimensions, bare.bevel_mode = "3D", "ROUND"
    bare.bevel_depth = bare.extrude = 0.0
    holder = bpy.data.objects.new("Headland blades", bare)
    try:
        if (mesh := holder.to_mesh()) is None:
            return []
        positions, _ = meshes.local_surface(mesh)
        edges = meshes.read_array(mesh.edges, "vertices", np.int32, 2)
    finally:
        bpy.data.batch_remove([holder, bare])
    continued = edges[edges[:, 1] == edges[:, 0] + 1, 1]
    return np.split(positions, np.setdiff1d(np.arange(1, len(positions)), continued)) if len(edges) else []
