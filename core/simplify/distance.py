"""The Hausdorff, mean and RMS distance between two surfaces, after Cignoni, Rocchini and Scopigno's Metro."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import HeadlandError
from ..geometry.bvh import BVH, build_bvh
from ..geometry.bvh_search import closest
from ..geometry.triangles import present, triangle_points
from ..jobs import Job, Step, portion
from ..kernels.decorators import kernel
from ..kernels.vectors import area_normal, dot, minus, plus, scaled, store
from .mesh.welding import bounds, checked

DEFAULT_SAMPLES = 50_000
_QUERIES_PER_STEP = 200_000
_PEAKS, _CLIMBS = 256, 5
# The plastic number's powers spread points evenly over a square.
_STEP_U, _STEP_V = 0.7548776662466927, 0.5698402909980532


class Distances(NamedTuple):
    """Two-sided distances, in the surfaces' units. The mean and the RMS are weighted by area."""

    hausdorff: float
    mean: float
    rms: float
    at_vertices: tuple[np.ndarray, ...] = ()  # From each surface's vertices to the other; none for a stream.


class Samples(NamedTuple):
    points: np.ndarray  # (s, 3) float32
    triangles: np.ndarray  # (s,) int32
    weights: np.ndarray  # (s, 3) float32, barycentric


def areas_of(positions: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """The (m,) float64 areas of (m, 3) triangles."""
    areas = np.empty(len(triangles))
    _fill_areas(positions, triangles, areas)
    return areas


@kernel
def _fill_areas(positions: np.ndarray, triangles: np.ndarray, areas: np.ndarray) -> None:
    for triangle in range(len(triangles)):
        a, b, c = triangle_points(positions, triangles, triangle)
        normal = area_normal(a, b, c)
        areas[triangle] = 0.5 * np.sqrt(dot(normal, normal))


def spread_samples(positions: np.ndarray, triangles: np.ndarray, shares: np.ndarray, count: int) -> Samples:
    """Evenly spread points, of which each triangle gets a number in proportion to its share."""
    samples = Samples(
        np.empty((count, 3), np.float32), np.empty(count, np.int32), np.empty((count, 3), np.float32)
    )
    _spread(positions, triangles, np.cumsum(shares), samples)
    return samples


@kernel
def _spread(positions: np.ndarray, triangles: np.ndarray, totals: np.ndarray, samples: Samples) -> None:
    triangle, count = 0, len(samples.points)
    for sample in range(count):
        while totals[triangle] < (sample + 0.5) / count * totals[-1] and triangle < len(totals) - 1:
            triangle += 1
        u, v = (sample + 1) * _STEP_U, (sample + 1) * _STEP_V
        u, v = u - np.floor(u), v - np.floor(v)
        if u + v > 1.0:
            u, v = 1.0 - u, 1.0 - v
        a, b, c = triangle_points(positions, triangles, triangle)
        store(samples.points, sample, plus(a, plus(scaled(minus(b, a), u), scaled(minus(c, a), v))))
        store(samples.weights, sample, (1.0 - u - v, u, v))
        samples.triangles[sample] = triangle


def measure(
    first: tuple[ArrayLike, ArrayLike], second: tuple[ArrayLike, ArrayLike], samples: int = DEFAULT_SAMPLES
) -> Job[Distances]:
    """Measure between two (positions, triangles), from their vertices and `samples` points on each."""
    surfaces = [checked(*surface, "A measured mesh") for surface in (first, second)]
    if not all(present(triangles).any() for _, triangles in surfaces):
        raise HeadlandError("A measured mesh has only collapsed faces; give a mesh with a surface.")
    corners = np.concatenate([bounds(*surface) for surface in surfaces])
    centre, size = corners.min(0) / 2 + corners.max(0) / 2, float(np.ptp(corners, axis=0).max()) / 2 or 1.0
    a, b = ((((points - centre) / size).astype(np.float32), triangles) for points, triangles in surfaces)
    there = yield from portion(_one_way(*a, build_bvh(*b), samples), 0.0, 0.5)
    back = yield from portion(_one_way(*b, build_bvh(*a), samples), 0.5, 1.0)
    over_area = np.concatenate([there[1], back[1]]) * size
    mean, rms = float(over_area.mean()), float(np.sqrt(np.square(over_area).mean()))
    return Distances(max(there[0], back[0]) * size, mean, rms, (there[2] * size, back[2] * size))


def _one_way(
    positions: np.ndarray, triangles: np.ndarray, tree: BVH, count: int
) -> Job[tuple[float, np.ndarray, np.ndarray]]:
    """The greatest distance to the BVH's surface, the (count,) samples' distances and the (n,) vertices'."""
    used = np.zeros(len(positions), np.bool_)
    used[triangles[present(triangles)]] = True
    samples = spread_samples(positions, triangles, areas_of(positions, triangles), count)
    points = np.concatenate([samples.points, positions[used]])
    distances = np.empty(len(points))
    for start in range(0, len(points), _QUERIES_PER_STEP):
        yield Step(start / len(points), "Measuring the error")
        batch = slice(start, start + _QUERIES_PER_STEP)
        distances[batch] = closest(tree, points[batch]).distances
    at_vertices = np.zeros(len(positions))
    at_vertices[used] = distances[count:]
    peaks = np.argsort(distances[:count])[-_PEAKS:]
    summit = _climb(positions[triangles[samples.triangles[peaks]]], samples.weights[peaks], tree)
    return max(summit, float(distances.max())), distances[:count], at_vertices


def _climb(corners: np.ndarray, weights: np.ndarray, tree: BVH) -> float:
    """Hill-climb from (p, 3) barycentric points of (p, 3, 3) triangles. Returns the greatest distance met."""
    moves = np.array([(0, 0, 0), (1, -1, 0), (-1, 1, 0), (1, 0, -1), (-1, 0, 1), (0, 1, -1), (0, -1, 1)])
    for climb in range(_CLIMBS):
        tried = np.maximum(weights[:, None] + moves * 0.25 / 2**climb, 0)
        tried /= tried.sum(axis=2, keepdims=True)
        distances = closest(tree, (tried @ corners).reshape(-1, 3)).distances.reshape(len(tried), -1)
        weights = tried[np.arange(len(tried)), distances.argmax(axis=1)]
    return float(distances.max())
