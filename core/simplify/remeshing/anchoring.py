"""Tying a surface that was made anew, and shares no vertex with its source, back to that source."""

from typing import NamedTuple

import numpy as np

from ...geometry.bvh import BVH, build_bvh
from ...geometry.bvh_search import Hits, closest
from ...geometry.triangles import present
from ...jobs import Job, Step
from ..mesh.adjacency import used_vertices
from ..mesh.components import connected_components
from ..mesh.wedges import wedge_vertices
from ..mesh.welding import Welded
from ..model import Mesh, Reduction, corners_of
from ..resample import Blend, take_readings

_QUERIES_PER_STEP = 100_000


class Surface(NamedTuple):
    positions: np.ndarray  # (v, 3) float32
    triangles: np.ndarray  # (t, 3) int32


def closest_in_steps(tree: BVH, points: np.ndarray, label: str) -> Job[Hits]:
    batches = []
    for start in range(0, len(points), _QUERIES_PER_STEP):
        yield Step(start / len(points), label)
        batches.append(closest(tree, points[start : start + _QUERIES_PER_STEP]))
    return Hits(*map(np.concatenate, zip(*batches, strict=True)))


def blend_at(hits: Hits, triangles: np.ndarray) -> Blend:
    """The blend that reads values of the vertices, or wedges, of `triangles` at the points hit."""
    return Blend(triangles[hits.triangles], hits.weights)


def anchored(mesh: Mesh, tree: BVH, surface: Surface) -> Job[Reduction]:
    """Make a new surface a reduction of `mesh`, whose BVH is `tree`, by closest points both ways."""
    label, used = "Matching the original", used_vertices(mesh.triangles)
    at_vertices = yield from closest_in_steps(tree, surface.positions, label)
    at_faces = yield from closest_in_steps(tree, surface.positions[surface.triangles].mean(axis=1), label)
    back = yield from closest_in_steps(build_bvh(*surface), mesh.positions[used], label)
    merged_into = np.full(len(mesh.positions), -1, np.int32)
    merged_into[used] = blend_at(back, surface.triangles).nearest
    vertex_sources = blend_at(at_vertices, mesh.triangles).nearest
    faces = at_faces.triangles
    return Reduction(*surface, vertex_sources, faces, corners_of(faces), merged_into)


class SeparatedParts:
    """A mesh with its connected components moved apart, so that a point of one is never tied to another."""

    def __init__(self, mesh: Mesh) -> None:
        parts = connected_components(mesh.triangles, len(mesh.positions))
        roots = np.unique(parts[mesh.triangles[present(mesh.triangles), 0]])
        side = int(np.ceil(np.cbrt(len(roots))))
        cells = np.unravel_index(np.minimum(np.searchsorted(roots, parts), len(roots) - 1), (side,) * 3)
        self._scale, self._offsets = 0.5 / side, (4 * np.column_stack(cells) + 2) / side - 2
        self._mesh = mesh._replace(positions=self._moved(mesh.positions, np.arange(len(parts))))
        self._tree = build_bvh(*self._mesh[:2])

    def _moved(self, points: np.ndarray, kin: np.ndarray) -> np.ndarray:
        return (self._scale * points + self._offsets[kin]).astype(np.float32)

    def anchored(self, surface: Surface, kin: np.ndarray) -> Job[Reduction]:
        """Like `anchored`. `kin` is, for each new vertex, any vertex of its component of the mesh."""
        moved = surface._replace(positions=self._moved(surface.positions, kin))
        return (yield from anchored(self._mesh, self._tree, moved))._replace(positions=surface.positions)


def corner_blend(source: Welded, wedges: np.ndarray, result: Reduction) -> Blend:
    """For each corner of an anchored result, the source corners to mix.

    Its edges do not follow the seams, so each face reads all its corners on the side where its middle lies.
    """
    owners = wedge_vertices(source.triangles, wedges)
    cut_open = source._replace(positions=source.positions[owners], triangles=wedges)
    corners = np.arange(result.triangles.size, dtype=np.int32).reshape(-1, 3)
    apart = result._replace(
        positions=result.positions[result.triangles.reshape(-1)],
        triangles=corners,
        vertex_sources=wedges.reshape(-1)[result.corner_sources.reshape(-1)],
    )
    readings = take_readings(cut_open, wedges, apart)
    order = readings.of_corners.reshape(-1)
    return Blend(readings.corners[order], readings.weights[order])
