"""Joining several objects into one mesh in world space, and splitting its simplification among them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ....core.errors import HeadlandError, require_memory
from ....core.simplify.mesh.welding import Welded, weld
from ....core.simplify.model import Guides, Reduction, corners_of
from ...blender.meshes import require_finite, transformed
from .source import Source

SUBJECT = "The selection"
_BYTES_PER_TRIANGLE = 800


class Part(NamedTuple):
    obj: Object
    positions: np.ndarray  # (n, 3) in the object's space
    triangles: np.ndarray
    protection: np.ndarray | None


class SceneMesh(NamedTuple):
    welded: Welded  # Borders that meet are joined, whichever objects they belong to.
    guides: Guides
    vertex_starts: np.ndarray  # (parts + 1,) where each part's vertices start
    triangle_starts: np.ndarray


def gather(parts: Sequence[Part]) -> SceneMesh:
    vertex_starts = np.cumsum([0, *(len(part.positions) for part in parts)])
    triangle_starts = np.cumsum([0, *(len(part.triangles) for part in parts)])
    require_memory(int(triangle_starts[-1]) * _BYTES_PER_TRIANGLE, SUBJECT, "select fewer objects")
    positions, triangles, protections = [], [], []
    for part, start in zip(parts, vertex_starts, strict=False):
        positions.append(transformed(part.positions, part.obj.matrix_world))
        require_finite(positions[-1], part.obj)
        if not (volume := np.linalg.det(np.array(part.obj.matrix_world))):
            raise HeadlandError(f"'{part.obj.name}' has a scale of 0; give it a size, or leave it out.")
        triangles.append(start + (part.triangles if volume > 0 else part.triangles[:, ::-1]))
        protections.append(
            np.zeros(len(part.positions), np.float32) if part.protection is None else part.protection
        )
    is_protected = any(part.protection is not None for part in parts)
    guides = Guides(protection=np.concatenate(protections) if is_protected else None)
    welded = weld(np.concatenate(positions), np.concatenate(triangles), SUBJECT)
    return SceneMesh(welded, guides, vertex_starts, triangle_starts)


def share_of(
    whole: SceneMesh, result: Reduction, index: int, obj: Object, source: Source
) -> Reduction | None:
    """What is left of one part, as a reduction of its source, or None if no face is."""
    first, end = whole.triangle_starts[index : index + 2]
    is_own = (first <= result.triangle_sources) & (result.triangle_sources < end)
    if not len(kept := (result.triangle_sources[is_own] - first).astype(np.int32)):
        return None
    vertices, welded = slice(*whole.vertex_starts[index : index + 2]), source.welded
    clusters = result.merged_into[vertices]
    used, triangles = np.unique(clusters[welded.triangles[kept]], return_inverse=True)
    places = np.minimum(np.searchsorted(used, clusters), len(used) - 1)
    merged_into = np.where(used[places] == clusters, places, -1).astype(np.int32)
    # Each new vertex reads its attributes near the closest of the part's own vertices that it took in.
    members = np.flatnonzero(np.bincount(welded.triangles.reshape(-1)))
    members = members[merged_into[members] >= 0]
    gaps = np.linalg.norm(
        whole.welded.original[vertices][members] - result.positions[clusters[members]], axis=1
    )
    order = np.lexsort((gaps, merged_into[members]))
    closest = order[np.searchsorted(merged_into[members[order]], np.arange(len(used)))]
    positions = transformed(result.positions[used], np.linalg.inv(np.array(obj.matrix_world))) * source.scale
    positions = np.where(gaps[closest, None] == 0, welded.original[members[closest]], positions)
    return Reduction(
        positions,
        triangles.reshape(-1, 3).astype(np.int32),
        members[closest].astype(np.int32),
        kept,
        corners_of(kept),
        merged_into if welded.joined_to is None else merged_into[welded.joined_to],
    )
