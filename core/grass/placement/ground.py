"""Triangles in a uniform grid of square buckets, for casting vertical rays."""

import math
from typing import NamedTuple

import numpy as np

from ...kernels.decorators import allocating_kernel, inlined

_EDGE_TOLERANCE = 1e-9  # In barycentric units: a root on a shared edge must not fall between triangles.
_BUCKETS_PER_TRIANGLE = 4


class Ground(NamedTuple):
    # (triangles, 9): the first corner, the 2 by 2 matrix from xy to barycentric, and the two rises.
    planes: np.ndarray
    starts: np.ndarray  # (buckets + 1,) into `members`
    members: np.ndarray  # Triangles' numbers, bucket by bucket.
    x: float  # The grid's low corner.
    y: float
    bucket_size: float
    columns: int
    rows: int


def sort_triangles(corners: np.ndarray) -> Ground:
    """The grid of (n, 3, 3) corners; n may be 0. Vertical triangles are left out."""
    corners = np.ascontiguousarray(corners, np.float64)
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    areas = first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
    is_seen = np.abs(areas) > 1e-14
    inverse = np.column_stack([second[:, 1], -second[:, 0], -first[:, 1], first[:, 0]])
    inverse /= np.where(is_seen, areas, 1.0)[:, None]
    planes = np.column_stack([corners[:, 0], inverse, first[:, 2], second[:, 2]])
    if not is_seen.any():
        return Ground(planes, np.zeros(1, np.int64), np.zeros(0, np.int32), 0.0, 0.0, 1.0, 0, 0)

    lows, highs = corners[..., :2].min(axis=1), corners[..., :2].max(axis=1)
    low, extent = lows.min(axis=0), highs.max(axis=0) - lows.min(axis=0)
    count = _BUCKETS_PER_TRIANGLE * len(corners)
    size = max(math.sqrt(extent.prod() / count), extent.max() / count)
    # Long thin triangles span many buckets each, so buckets grow until the lists are of a sensible length.
    while ((highs - lows) / size + 1.0).prod(axis=1).sum() > 16 * count:
        size *= 1.5
    spans = (np.hstack([lows - low, highs - low]) / size).astype(np.int64)
    spans[~is_seen, 2:] = -1
    columns, rows = (int(each) + 1 for each in extent / size)
    starts, members = _fill_buckets(np.ascontiguousarray(spans), columns, rows)
    return Ground(planes, starts, members, float(low[0]), float(low[1]), float(size), columns, rows)


@allocating_kernel
def _fill_buckets(spans: np.ndarray, columns: int, rows: int) -> tuple[np.ndarray, np.ndarray]:
    starts = np.zeros(columns * rows + 1, np.int64)
    for triangle in range(len(spans)):
        for row in range(spans[triangle, 1], spans[triangle, 3] + 1):
            for column in range(spans[triangle, 0], spans[triangle, 2] + 1):
                starts[row * columns + column] += 1
    for bucket in range(1, len(starts)):
        starts[bucket] += starts[bucket - 1]
    members = np.empty(starts[-1], np.int32)
    for triangle in range(len(spans)):
        for row in range(spans[triangle, 1], spans[triangle, 3] + 1):
            for column in range(spans[triangle, 0], spans[triangle, 2] + 1):
                starts[row * columns + column] -= 1
                members[starts[row * columns + column]] = triangle
    return starts, members


@inlined
def probe(ground: Ground, x: float, y: float) -> tuple[int, float, float, float, float]:
    """Cast a vertical ray: the top triangle or -1, its z and two barycentric weights, and the lowest z."""
    found, top, top_second, top_third, bottom = -1, -np.inf, 0.0, 0.0, np.inf
    column, row = (x - ground.x) / ground.bucket_size, (y - ground.y) / ground.bucket_size
    if 0.0 <= column < ground.columns and 0.0 <= row < ground.rows:
        bucket, planes = int(row) * ground.columns + int(column), ground.planes
        for member in range(ground.starts[bucket], ground.starts[bucket + 1]):
            triangle = ground.members[member]
            east, north = x - planes[triangle, 0], y - planes[triangle, 1]
            second = planes[triangle, 3] * east + planes[triangle, 4] * north
            third = planes[triangle, 5] * east + planes[triangle, 6] * north
            if min(second, third, 1.0 - second - third) >= -_EDGE_TOLERANCE:
                z = planes[triangle, 2] + second * planes[triangle, 7] + third * planes[triangle, 8]
                bottom = min(bottom, z)
                if z > top:
                    found, top, top_second, top_third = triangle, z, second, third
    return found, top, top_second, top_third, bottom


@inlined
def root_lift(
    ground: Ground, centre: np.ndarray, plane: np.ndarray, side: float, x: float, y: float
) -> float:
    """How far the ground is above a tile's plane, at x and y from its centre; 0 if the ground has gone."""
    lift = probe(ground, centre[0] + x, centre[1] + y)[1] - centre[2] - plane[0] * x - plane[1] * y
    return lift if abs(lift) <= plane[2] + 0.01 * side else 0.0


def slopes(ground: Ground) -> np.ndarray:
    """Each triangle's angle to the horizontal, in radians."""
    planes = ground.planes
    return np.arctan(
        np.linalg.norm(planes[:, 3:5] * planes[:, 7:8] + planes[:, 5:7] * planes[:, 8:9], axis=1)
    )
