"""The fog's mesh: a closed hull that hugs the layer, so that renderers step only where there is fog."""

import bpy
import numpy as np
from bpy.types import Mesh, Object

from ...core.errors import HeadlandError
from ...core.fog.ground import hull_around
from ...core.maths import mix
from ..blender import meshes
from .nodes.hull import BASE, IS_TOP

UNIT_SQUARE = np.array([(-1.0, -1.0), (1.0, 1.0)])


def new_mesh(base: np.ndarray | None, corners: np.ndarray = UNIT_SQUARE) -> Mesh:
    """The hull of a base map, between the lowest and the highest (x, y) in `corners`."""
    hull = hull_around(base)
    positions = np.column_stack([mix(corners[0], corners[1], hull.footprint), hull.is_top])
    mesh = meshes.new_mesh("Fog", positions, hull.quads)
    meshes.write_attribute(mesh, BASE, "FLOAT", "POINT", hull.base)
    meshes.write_attribute(mesh, IS_TOP, "BOOLEAN", "POINT", hull.is_top)
    return mesh


def replace_mesh(fog: Object, base: np.ndarray | None) -> None:
    previous, mesh = fog.data, new_mesh(base, local_corners(fog))
    for material in previous.materials:
        mesh.materials.append(material)
    fog.data = mesh
    if not previous.users:
        bpy.data.batch_remove([previous])


def local_corners(fog: Object) -> np.ndarray:
    """The mesh's lowest and highest (x, y), which applying the scale changes."""
    if not len(fog.data.vertices):
        raise HeadlandError(f"'{fog.name}' has lost its mesh; add new fog.")
    flat = meshes.read_attribute(fog.data, "position")[:, :2].astype(float)
    return np.array([flat.min(axis=0), flat.max(axis=0)])


def to_footprint(fog: Object, corners: np.ndarray) -> np.ndarray:
    """The (2, 3) matrix from (x, y, 1), measured from the fog's origin, to 0..1 across its box."""
    axes = np.array(fog.matrix_world, float)[:2, :2] * (corners[1] - corners[0])
    if not abs(np.linalg.det(axes)) > 1e-12:
        raise HeadlandError(f"'{fog.name}' covers no ground; stand it upright, and scale it up in X and Y.")
    return np.column_stack([np.linalg.inv(axes), -corners[0] / (corners[1] - corners[0])])
