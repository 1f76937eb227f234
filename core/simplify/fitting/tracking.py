"""Closest-point tracking: probes that follow their closest triangle while they, or the surface, move."""

from typing import NamedTuple

import numpy as np

from ...geometry.bvh import BVH
from ...geometry.bvh_search import closest
from ...geometry.triangles import closest_on_triangle, triangle_points
from ...kernels.decorators import inlined, kernel, outlined
from ...kernels.threads import in_parallel
from ...kernels.vectors import Vector, load
from ..mesh.adjacency import Rings, looked_up, other_corners, rings_of
from ..model import Index

_CHECKED = 256
_SUSPECT = 2.5  # Times the RMS distance.
_BATCH = 2048
_MOST_AROUND = 32


class Surface(NamedTuple):
    """A mesh with its adjacency."""

    positions: np.ndarray  # (v, 3) float32
    triangles: np.ndarray  # (t, 3) int32
    ring_starts: np.ndarray  # As in `Rings`.
    ring_corners: np.ndarray
    twins: np.ndarray  # (3t,) int32: the corner whose edge runs back along each corner's, or -1


class Probes(NamedTuple):
    points: np.ndarray  # (s, 3) float32
    areas: np.ndarray  # (s,) float32: how much of the source's area each stands for
    triangles: np.ndarray  # (s,) int32: the closest
    found: np.ndarray  # (s, 3) float32: the squared distance, and the weights of its last two corners


def surface_of(positions: np.ndarray, triangles: np.ndarray) -> Surface:
    rings, twins = rings_of(triangles, len(positions)), np.empty(triangles.size, np.int32)
    _find_twins(triangles.reshape(-1), rings, twins)
    return Surface(positions, triangles, *rings, twins)


@inlined
def _find_some_twins(batch: int, vertices: np.ndarray, rings: Rings, twins: np.ndarray) -> None:
    for corner in range(batch * _BATCH, min((batch + 1) * _BATCH, len(vertices))):
        start, end = vertices[np.uint32(corner)], np.uint32(vertices[other_corners(corner)[0]])
        twin, matches = -1, 0
        for slot in range(np.uint32(rings.starts[end]), np.uint32(rings.starts[end + 1])):
            following, preceding = other_corners(rings.corners[slot])
            twin = rings.corners[slot] if vertices[following] == start else twin
            matches += (vertices[following] == start) + (vertices[preceding] == start)
        twins[corner] = twin if matches == 2 else -1


_find_twins_in_batches = in_parallel(_find_some_twins)


@kernel
def _find_twins(vertices: np.ndarray, rings: Rings, twins: np.ndarray) -> None:
    _find_twins_in_batches((len(vertices) + _BATCH - 1) // _BATCH, (vertices, rings, twins))


@inlined
def _to_triangle(surface: Surface, triangle: Index, point: Vector) -> tuple[float, float, float]:
    a, b, c = triangle_points(surface.positions, surface.triangles, triangle)
    return closest_on_triangle(point, a, b, c)


@outlined
def _track_batch(batch: int, surface: Surface, probes: Probes) -> None:
    for probe in range(batch * _BATCH, min((batch + 1) * _BATCH, len(probes.points))):
        point, found = load(probes.points, probe), np.int64(probes.triangles[probe])
        best, u, v = _to_triangle(surface, found, point)
        before = np.int64(-1)
        while found != before and not (u > 0 and v > 0 and u + v < 1 - 1e-9):
            before = found
            # The closest point is on an edge or a vertex, so whatever is closer also touches that vertex.
            side = 0 if 1 - u - v >= max(u, v) else 1 if u >= v else 2
            hub = surface.triangles[found, side]
            across = surface.twins[3 * found + (2 if u == 0 else 0 if v == 0 else 1)]
            start = surface.ring_starts[hub]
            for slot in range(start - (across >= 0), min(surface.ring_starts[hub + 1], start + _MOST_AROUND)):
                triangle = (across if slot < start else surface.ring_corners[slot]) // 3
                squared, at_b, at_c = _to_triangle(surface, triangle, point)
                if squared < best * (1 - 1e-6):
                    best, u, v, found = squared, at_b, at_c, triangle
                    break
                if slot < start and max(u, v, 1 - u - v) < 1:  # Both faces agree on a point of their edge.
                    break
        probes.triangles[probe] = found
        probes.found[probe, 0], probes.found[probe, 1], probes.found[probe, 2] = best, u, v


def place_probes(
    surface: Surface, tree: BVH, points: np.ndarray, areas: np.ndarray, near: np.ndarray
) -> Probes:
    """Probes at (s, 3) points. `near` is, for each, the vertex of the surface where its walk starts."""
    homes = looked_up(surface.ring_corners.take(surface.ring_starts[:-1], mode="clip") // 3, near)
    probes = Probes(points, areas, homes, np.empty((len(points), 3), np.float32))
    track(surface, probes)
    # A long walk can end at a hole in its way, or on the wrong side of a corner. That leaves it far off.
    typical = np.square(closest(tree, points[:: len(points) // _CHECKED + 1]).distances).mean()
    search_afresh(tree, probes, _SUSPECT**2 * typical)
    return probes


def search_afresh(tree: BVH, probes: Probes, limits: np.ndarray | float) -> None:
    """Search the whole BVH for the probes whose squared distance is over their limit."""
    lost = np.flatnonzero(probes.found[:, 0] > limits + 1e-13)
    hits = closest(tree, probes.points[lost])
    probes.triangles[lost] = hits.triangles
    probes.found[lost] = np.column_stack([hits.distances**2, hits.weights[:, 1:]])


_track_in_batches = in_parallel(_track_batch)


@kernel
def track(surface: Surface, probes: Probes) -> None:
    """Walk each probe downhill from the triangle that it last found."""
    _track_in_batches((len(probes.points) + _BATCH - 1) // _BATCH, (surface, probes))
