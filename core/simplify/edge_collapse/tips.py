"""Holding spikes, thin rims and the corners of borders.

The planes at a tip are nearly parallel to it, so they hardly notice when it is cut short. It gets one more,
square to the way that it points.
"""

import numpy as np

from ...kernels.decorators import kernel
from ...kernels.vectors import dot, load, plus, unit
from ..geometry import quadrics
from ..geometry.cells import corner_sweep
from ..mesh.editable import VERTEX_SLOTS, neighbours_at, slots_of
from ..model import OPEN
from .state import CollapseState, facing_of

# Pointedness is the length of the mean direction in which the surface leaves a vertex: 0 on a plane, 0.45 on
# a cube's edge, 0.64 on a straight border and 1 on a needle.
_BLUNT = 0.45


@kernel
def hold_tips(work: CollapseState, spacing: float, flattest: float) -> None:
    """Add a plane to each tip's quadric, just after `add_error_terms`, which returns the `spacing`.

    Inner vertices whose mean normal is longer than `flattest` are passed over, which saves time.
    """
    mesh = work.mesh
    vertices = mesh.vertices
    for vertex in range(mesh.sizes[VERTEX_SLOTS]):
        facing, area = facing_of(vertices, vertex), np.float64(work.areas[vertex])
        if not mesh.flags[vertex] & OPEN and dot(facing, facing) >= (flattest * area) ** 2:
            continue
        point, leaving, angle = load(vertices, vertex), (0.0, 0.0, 0.0), 1e-9
        for slot in slots_of(mesh, vertex):
            b, c = neighbours_at(mesh, mesh.rings[slot])
            swept, opening = corner_sweep(point, load(vertices, b), load(vertices, c))
            leaving, angle = plus(leaving, swept), angle + opening
        sharpness = (np.sqrt(dot(leaving, leaving)) / angle - _BLUNT) / (1 - _BLUNT)
        if sharpness > 0:
            plane = quadrics.of_plane(unit(leaving), 0.0, sharpness * spacing * np.sqrt(area))
            quadrics.accumulate(vertices, vertex, plane)
