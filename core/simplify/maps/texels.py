"""Rasterising a UV atlas, and finding the point of the source that each texel shows."""

from typing import NamedTuple

import numpy as np

from ...geometry.bvh import BVH, new_stack
from ...geometry.bvh_search import Hits, closest_in_slot, is_facing, near_box, nearest_facing, triangle_at
from ...jobs import Job, Step
from ...kernels import vectors
from ...kernels.decorators import inlined, kernel, widened
from ...kernels.vectors import Vector, cross, dot, load, minus, plus, scaled, store

_TEXELS_PER_STEP = 1 << 20
_RAY_REACH = 3.0  # Times the distance to the closest point. A ray that needs more has missed its mark.
_LEAST_REACH = 0.4  # Of the bound.
_WELL_INSIDE = 1e-3


class Texels(NamedTuple):
    """The texels that a triangle covers or is near. One in the margin stands for the edge's closest point."""

    pixels: np.ndarray  # (s,) row * size + column
    triangles: np.ndarray  # (s,) int32
    weights: np.ndarray  # (s, 3) float32, barycentric
    is_hidden: np.ndarray  # (t,) bool: the triangle lies over another in the atlas


def rasterise(uvs: np.ndarray, size: int, margin: float) -> Job[Texels]:
    """Rasterise (t, 3, 2) UVs into an atlas `size` texels wide, with a margin in texels."""
    corners = np.zeros((len(uvs), 3, 3), np.float32)
    corners[..., :2] = uvs * size - 0.5
    gaps, owners = np.full((size, size), margin**2, np.float32), np.full((size, size), -1, np.int32)
    weights, is_hidden = np.empty((size * size, 3), np.float32), np.zeros(len(uvs), np.bool_)
    done = 0
    while done < len(uvs):
        yield Step(done / len(uvs), "Laying out the maps")
        done = _draw(corners, done, float(margin), gaps, owners, weights, is_hidden)
    pixels = np.flatnonzero(owners >= 0)
    return Texels(pixels, owners.reshape(-1)[pixels], weights[pixels], is_hidden)


@inlined
def _span(corners: np.ndarray, bottom: float, top: float) -> tuple[float, float]:
    """The least and the greatest x of a triangle between two heights."""
    left, right = 1e9, -1e9
    for side in range(3):
        start, end = load(corners, side), load(corners, (side + 1) % 3)
        if min(start[1], end[1]) <= top and max(start[1], end[1]) >= bottom:
            for height in (bottom, top):
                share = min(max((height - start[1]) / (end[1] - start[1] + 1e-30), 0.0), 1.0)
                x = start[0] + share * (end[0] - start[0])
                left, right = min(left, x), max(right, x)
    return left, right


@kernel
def _draw(
    corners: np.ndarray,
    first: int,
    margin: float,
    gaps: np.ndarray,
    owners: np.ndarray,
    weights: np.ndarray,
    is_hidden: np.ndarray,
) -> int:
    """Draw a step's worth of triangles, and return the next one."""
    size, drawn = len(gaps), 0
    for triangle in range(first, len(corners)):
        if drawn > _TEXELS_PER_STEP:
            return triangle
        a, b, c = triangle_at(corners, triangle)
        bottom, top = min(a[1], b[1], c[1]) - margin, max(a[1], b[1], c[1]) + margin
        for row in range(max(int(bottom), 0), min(int(top) + 1, size)):
            left, right = _span(corners[triangle], row - margin, row + margin)
            for column in range(max(int(left - margin), 0), min(int(right + margin) + 1, size)):
                squared, u, v = closest_in_slot(corners, triangle, (np.float64(column), np.float64(row), 0.0))
                drawn += 1
                if gaps[row, column] < 1e-12 and min(u, v, 1 - u - v) > _WELL_INSIDE:
                    is_hidden[triangle] = True
                if squared < gaps[row, column]:
                    gaps[row, column], owners[row, column] = squared, triangle
                    store(weights, row * size + column, (1 - u - v, u, v))
    return len(corners)


def look_up(source: BVH, points: np.ndarray, normals: np.ndarray, facings: np.ndarray, bound: float) -> Hits:
    """Find the point of the source that each of (s, 3) points shows, by a ray along its unit normal.

    It is the outermost hit within `bound`, or else the closest point, which alone would smear ridges and
    skip grooves. Only faces that share the point's facing count.
    """
    count = len(points)
    hits = Hits(np.empty(count, np.int32), np.empty((count, 3), np.float32), np.empty(count))
    rays = np.array([points, normals, facings], np.float64, order="C")
    found = np.empty(len(source.numbers) + 1, np.int64)
    _look_up(source, rays, float(bound), new_stack(), found, hits)
    return hits


@inlined
def _along_line(
    corners: np.ndarray, place: int, point: Vector, direction: Vector
) -> tuple[float, float, float]:
    """How far along a line a triangle's plane is, and the weights of its last two corners there."""
    a, b, c = triangle_at(corners, place)
    ab, ac, offset = minus(b, a), minus(c, a), minus(point, a)
    across, up = cross(direction, ac), cross(offset, ab)
    scale = 1 / dot(ab, across)
    return dot(ac, up) * scale, dot(offset, across) * scale, dot(direction, up) * scale


@kernel
def _look_up(
    source: BVH, rays: np.ndarray, bound: float, stack: np.ndarray, found: np.ndarray, hits: Hits
) -> None:
    closest = widened(0)
    for texel in range(rays.shape[1]):
        point, normal, facing = load(rays[0], texel), load(rays[1], texel), load(rays[2], texel)
        closest, distance = nearest_facing(source, point, facing, 0.0, np.inf, closest, stack)
        shown, (_, u, v) = closest, closest_in_slot(source.corners, closest, point)
        reach, outermost = min(max(_RAY_REACH * distance, _LEAST_REACH * bound), bound), -np.inf
        ahead, behind = plus(point, scaled(normal, reach)), minus(point, scaled(normal, reach))
        low, high = vectors.component_min(ahead, behind), vectors.component_max(ahead, behind)
        for index in range(near_box(source, low, high, 0.0, stack, found)):
            along, at_b, at_c = _along_line(source.corners, found[index], point, normal)
            is_hit = abs(along) < reach and along > outermost and min(at_b, at_c, 1 - at_b - at_c) >= -1e-9
            if is_hit and is_facing(source, found[index], facing):
                shown, u, v, outermost, distance = found[index], at_b, at_c, along, abs(along)
        hits.triangles[texel], hits.distances[texel] = source.numbers[shown], distance
        store(hits.weights, texel, (1 - u - v, u, v))
