"""Giving back the volume that quadrics lose, at almost no cost.

On a surface of curvature k, cut into triangles with sides h, a quadric puts a vertex 5kh²/72 outside, while
the faces fit best with it at kh²/8. The centroid of what the vertex stands for lies 5kh²/72 inside. So the
vertex should move out by 0.4 of its height above that centroid. At a true corner the quadric's residual is
zero, and that limits the move.
"""

import numpy as np

from . import quadrics
from .compiled import serial
from .model import LOCKED, ON_MIRROR, Mesh, Reduction
from .vectors import dot, load, minus, plus, scaled, store
from .work_mesh import WorkMesh, facing_of

_OF_HEIGHT = 0.4
_OF_RESIDUAL = 1.4
_LEAST_FACING = 0.5  # A patch that faces all ways has no outside.


def bulge(mesh: Mesh, source_areas: np.ndarray, work: WorkMesh, result: Reduction) -> None:
    """Move the result's vertices in place. `work` has been read out."""
    sums = np.zeros((len(result.positions), 3))
    _bulge(work, mesh.positions, source_areas, result.merged_into, sums, result.positions)


@serial
def _bulge(
    work: WorkMesh,
    sources: np.ndarray,
    areas: np.ndarray,
    merged_into: np.ndarray,
    sums: np.ndarray,
    positions: np.ndarray,
) -> None:
    for source in range(len(sources)):
        owner = merged_into[source]
        if owner >= 0:
            depth = minus(load(positions, owner), load(sources, source))
            store(sums, owner, plus(load(sums, owner), scaled(depth, areas[source])))
    for vertex in range(len(positions)):
        area, facing = work.areas[vertex], facing_of(work.vertices, vertex)
        length = np.sqrt(dot(facing, facing))
        if length > _LEAST_FACING * area and not work.flags[vertex] & LOCKED:
            quadric = quadrics.read(work.vertices, vertex)
            most = _OF_RESIDUAL * np.sqrt(abs(quadric[9]) / (quadric[0] + quadric[3] + quadric[5]))
            height = _OF_HEIGHT * dot(load(sums, vertex), facing) / (area * length)
            x, y, z = scaled(facing, min(max(height, -most), most) / length)
            move = (0.0 if work.flags[vertex] & ON_MIRROR else x, y, z)
            store(positions, vertex, plus(load(positions, vertex), move))
