"""The distance between a stream and its result, both ways, in one more pass."""

import numpy as np

from ...geometry.bvh import build_bvh
from ...geometry.bvh_search import closest
from ...jobs import Job, Step
from ..distance import DEFAULT_SAMPLES, Distances, areas_of, spread_samples
from .clustering import Clustered
from .streams import Stream
from .surveying import Survey


def measure(
    stream: Stream, survey: Survey, result: Clustered, samples: int = DEFAULT_SAMPLES
) -> Job[Distances]:
    """Measure from `samples` points on each surface. The Hausdorff distance also tries some vertices."""
    positions = survey.normalised(result.positions.copy()).astype(np.float32)
    tree = build_bvh(positions, result.triangles)
    spread = spread_samples(positions, result.triangles, areas_of(positions, result.triangles), samples)
    points = np.concatenate([spread.points, positions[:: _stride(len(positions), samples)]])
    back = np.full(len(points), result.reach)
    there, greatest, area, taken = [], 0.0, 0.0, 0
    for batch, done in stream.batches():
        corners = survey.normalised(batch).astype(np.float32)
        triangles = np.arange(len(corners), dtype=np.int32).reshape(-1, 3)
        areas = areas_of(corners, triangles)
        area += float(areas.sum())
        if (due := min(round(samples * area / survey.area), samples) - taken) > 0:
            there.append(closest(tree, spread_samples(corners, triangles, areas, due).points).distances)
            taken += due
        vertices = corners[:: _stride(3 * survey.triangles, 8 * samples)]
        greatest = max(greatest, float(closest(tree, vertices).distances.max()))
        _bring_closer(points, back, corners, triangles)
        yield Step(done, "Measuring the error")
    over_area = np.concatenate([*there, back[:samples]])
    hausdorff = max(greatest, over_area.max(), back.max())
    mean, rms = over_area.mean(), np.sqrt(np.square(over_area).mean())
    return Distances(float(hausdorff) * survey.size, float(mean) * survey.size, float(rms) * survey.size)


def _stride(count: int, most: int) -> int:
    """A stride that takes at most `most` of `count` corners, and not the same one of every triangle."""
    stride = -(-count // most)
    return stride + (stride % 3 == 0)


def _bring_closer(
    points: np.ndarray, distances: np.ndarray, corners: np.ndarray, triangles: np.ndarray
) -> None:
    """Lower each point's distance to the source, where this batch is nearer than all before it."""
    squared = np.zeros(len(points))
    for along, of_points in zip(corners.T, points.T, strict=True):
        squared += np.square(of_points - of_points.clip(along.min(), along.max()))
    if len(near := np.flatnonzero(squared < np.square(distances))):
        found = closest(build_bvh(corners, triangles), points[near]).distances
        distances[near] = np.minimum(distances[near], found)
