"""Mirror symmetry for any method: one half is simplified, and the other is its reflection."""

from collections.abc import Callable

import numpy as np

from ..errors import HeadlandError
from ..geometry.bvh import build_bvh
from ..geometry.bvh_search import closest
from ..geometry.triangles import present
from ..jobs import Job
from .mesh.adjacency import open_vertices, used_vertices
from .model import LOCKED, ON_MIRROR, OPEN, Mesh, Reduction, corners_of
from .options import Goal

_ON_PLANE = 1e-5
_MOST_ASYMMETRY = 0.02  # Of half the mesh's size.
_REFLECT = np.array([-1, 1, 1], np.float32)


def reduce_mirrored(reduce: Callable[[Mesh, Goal], Job[Reduction]], mesh: Mesh, goal: Goal) -> Job[Reduction]:
    """Simplify one half and reflect it. The mirror passes through the middle of the mesh."""
    axis, subject = goal.options.symmetry, goal.subject
    turns = "XYZ".index(axis)  # A cyclic change of axes keeps the winding.
    positions = np.roll(mesh.positions, -turns, axis=1)
    tree = build_bvh(positions, mesh.triangles)
    used = used_vertices(mesh.triangles)
    reflections = closest(tree, positions[used] * _REFLECT)
    if reflections.distances.max() > _MOST_ASYMMETRY:
        raise HeadlandError(f"{subject} is not symmetric along {axis}; choose another axis, or none.")
    twins = np.arange(len(positions), dtype=np.int32)
    twins[used] = mesh.triangles[reflections.triangles, reflections.weights.argmax(axis=1)]

    half_mesh = _positive_half(mesh._replace(positions=positions), twins, subject, axis)
    half = yield from reduce(half_mesh, goal._replace(triangles=max(goal.triangles // 2, 2)))
    on_plane = half_mesh.flags[half.vertex_sources] & ON_MIRROR != 0
    points = half.positions.copy()
    points[:, 0] = np.where(on_plane, 0, np.maximum(points[:, 0], _ON_PLANE))
    off_plane = np.flatnonzero(~on_plane)
    images = np.arange(len(points), dtype=np.int32)
    images[off_plane] = len(points) + np.arange(len(off_plane))
    points = np.concatenate([points, points[off_plane] * _REFLECT])
    kept = ~on_plane[half.triangles].all(axis=1)
    reflected = images[half.triangles[kept, ::-1]]
    # The other half has its own UVs and weights, so it looks up its own sources.
    sources = closest(tree, points[reflected].mean(axis=1)).triangles
    from_twin = np.append(images, np.int32(-1))[half.merged_into[twins]]
    return Reduction(
        np.roll(points, turns, axis=1),
        np.concatenate([half.triangles[kept], reflected]),
        np.concatenate([half.vertex_sources, twins[half.vertex_sources[off_plane]]]),
        np.concatenate([half.triangle_sources[kept], sources]),
        np.concatenate([half.corner_sources[kept], corners_of(sources)[:, :1].repeat(3, axis=1)]),
        np.where(positions[:, 0] < -_ON_PLANE, from_twin, half.merged_into),
        np.concatenate([half.edges, images[half.edges[~on_plane[half.edges].all(axis=1)]]]),
        half.obstacle,
    )


def _positive_half(mesh: Mesh, twins: np.ndarray, subject: str, axis: str) -> Mesh:
    """The half with x >= 0. A face that crosses the plane is pressed against it, so no vertex is added."""
    beyond = mesh.positions[:, 0] <= _ON_PLANE
    positions = mesh.positions.copy()
    positions[beyond, 0] = 0
    triangles = np.where(beyond[mesh.triangles].all(axis=1)[:, None], np.int32(0), mesh.triangles)
    if not present(triangles).any():
        raise HeadlandError(f"{subject} lies in its own {axis} mirror; choose another axis, or none.")
    flags = (mesh.flags | mesh.flags[twins]) & LOCKED
    flags[beyond] |= ON_MIRROR
    flags[open_vertices(triangles, len(flags))] |= OPEN
    guides = mesh.guides
    if guides.protection is not None:
        guides = guides._replace(protection=np.maximum(guides.protection, guides.protection[twins]))
    return Mesh(positions, triangles, flags, guides)
