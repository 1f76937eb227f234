"""The extent of an ocean's mesh, and the spacing of its vertices."""

import math

import numpy as np
from bpy.types import Object

from ...core.errors import HeadlandError
from ..blender import meshes, modifiers
from . import find


def local_corners(ocean: Object) -> np.ndarray:
    """The (4, 3) corners of the rectangle round the unmodified mesh, at its middle height."""
    if not len(ocean.data.vertices):
        raise HeadlandError(f"'{ocean.name}' has no vertices; give it a flat grid.")
    positions = meshes.read_attribute(ocean.data, "position")
    meshes.require_finite(positions, ocean)
    (x0, x1), (y0, y1), heights = ((float(axis.min()), float(axis.max())) for axis in positions.T)
    return np.array([(x, y, sum(heights) / 2) for x, y in ((x0, y0), (x1, y0), (x1, y1), (x0, y1))])


def world_corners(ocean: Object) -> np.ndarray:
    return meshes.transformed(local_corners(ocean), ocean.matrix_world)


def vertex_spacing(ocean: Object) -> float:
    """About how far apart the vertices are where they are closest, in Blender units."""
    side = max(math.sqrt(len(ocean.data.vertices)) - 1.0, 1.0)
    if horizon := find.horizon_of(ocean):
        return 2.0 * modifiers.get_input(horizon, "Detail Radius") / side
    corners = world_corners(ocean)
    return math.sqrt(np.linalg.norm(np.cross(corners[1] - corners[0], corners[3] - corners[0]))) / side
