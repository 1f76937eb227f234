"""A software rasteriser with an A-buffer for each of many views. Single triangles can be drawn and erased.

Each pixel lists all the fragments on it, nearest first, so it knows what a triangle hides. A fragment holds
how much it differs from the original's image.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.decorators import inlined, kernel, outlined
from ...kernels.vectors import Real, Vector, area_normal, dot, load, minus, plus, scaled, unit
from ..model import Index

VIEWS = 20
NONE = -1
# The entries of `Buffers.counts`.
_FIRST_FREE, _USED = range(2)

# A pixel's error is its squared difference in normal, which no lighting can exceed, and in colour, plus:
_OUTLINE_ERROR = 1.0  # where only one of the two images shows the model;
_REGION_ERROR = 0.15  # where they show different sides of a seam, such as two materials;
_DEPTH_ERROR = 8.0  # for each image's width between the surfaces, which moves the outline in other views.
_MOST_DEPTH_ERROR = 0.5
_MOST_COLOUR_ERROR = 1.0

Facing = tuple[Vector, float]  # The normal of the side that a view sees, and how squarely it does.


class Buffers(NamedTuple):
    """The A-buffers of all the views. Pixel (x, y) of a view has the number (view * side + y) * side + x."""

    side: int
    cameras: np.ndarray  # (VIEWS, 4, 3): right, up and forward in pixels per unit, and the origin
    fronts: np.ndarray  # (pixels,) int32: the nearest fragment
    links: np.ndarray  # (fragments, 2) int32: the fragment behind, and the triangle
    values: np.ndarray  # (fragments, 2) float32: the depth in pixels, and the error
    counts: np.ndarray  # int64
    showing: np.ndarray  # (m, VIEWS) int32: in how many pixels each triangle is the nearest
    wanted: np.ndarray  # (pixels, 4 + channels) float32: the original's depth, normal and colour
    wanted_triangles: np.ndarray  # (pixels,) int32
    regions: np.ndarray  # (m,) int32, of each triangle


class Cover(NamedTuple):
    """Scratch: the pixels of one view that a triangle covers."""

    pixels: np.ndarray  # int32
    weights: np.ndarray  # (pixels, 3) float32: the depth, and the weights of the last two corners


def cameras_around(points: np.ndarray, side: int) -> np.ndarray:
    """The (VIEWS, 4, 3) orthographic cameras that frame (p, 3) points in images `side` pixels wide.

    They lie on a spiral, because a dodecahedron's views come in pairs that see the same outline.
    """
    heights = 1 - (2 * np.arange(VIEWS) + 1) / VIEWS
    turns, radii = 0.3 + np.arange(VIEWS) * np.pi * (3 - np.sqrt(5)), np.sqrt(1 - heights**2)
    forward = np.column_stack([radii * np.cos(turns), radii * np.sin(turns), heights])
    right = np.cross(forward, (0.31, 0.17, 0.93))  # Tilted, so that no model's edge follows a row of pixels.
    right /= np.linalg.norm(right, axis=1, keepdims=True)
    axes = np.stack([right, np.cross(forward, right), forward], axis=1)
    seen = (np.einsum("ai,pi->ap", each, points) for each in axes)
    low, high = np.array([(each.min(axis=1), each.max(axis=1)) for each in seen]).transpose(1, 0, 2)
    scale = 0.95 * side / max((high - low)[:, :2].max(), 1e-30)
    return np.concatenate([scale * axes, (side / 2 - scale * (low + high) / 2)[:, None]], axis=1)


def new_buffers(cameras: np.ndarray, side: int, channels: int, regions: np.ndarray) -> Buffers:
    pixels = VIEWS * side * side
    fronts, wanted_triangles = np.full((2, pixels), NONE, np.int32)
    fragments = np.empty((0, 2), np.int32), np.empty((0, 2), np.float32), np.array([NONE, 0], np.int64)
    wanted = np.zeros((pixels, 4 + channels), np.float32)
    showing = np.zeros((len(regions), VIEWS), np.int32)
    return Buffers(side, cameras, fronts, *fragments, showing, wanted, wanted_triangles, regions)


def new_cover(side: int) -> Cover:
    return Cover(np.empty(side * side, np.int32), np.empty((side * side, 3), np.float32))


@inlined
def _projected(cameras: np.ndarray, view: int, point: Vector) -> Vector:
    camera = cameras[view]
    turned = dot(load(camera, 0), point), dot(load(camera, 1), point), dot(load(camera, 2), point)
    return plus(turned, load(camera, 3))


@inlined
def _slope(low: Vector, high: Vector) -> float:
    return (high[0] - low[0]) / (high[1] - low[1])


@inlined
def _pixel_after(coordinate: Real, side: int) -> int:
    return int(np.ceil(min(max(coordinate, 0.0), np.float64(side))))


@outlined
def rasterise(cameras: np.ndarray, side: int, view: int, corners: np.ndarray, cover: Cover) -> int:
    """List the pixels of a triangle with (3, 3) corners, and return how many they are."""
    a, b, c = load(corners, 0), load(corners, 1), load(corners, 2)
    a, b, c = _projected(cameras, view, a), _projected(cameras, view, b), _projected(cameras, view, c)
    ab, ac = minus(b, a), minus(c, a)
    area = ab[0] * ac[1] - ab[1] * ac[0]
    if not abs(area) > 1e-9:
        return 0
    low, middle = (a, b) if a[1] <= b[1] else (b, a)
    middle, high = (middle, c) if middle[1] <= c[1] else (c, middle)
    low, middle = (low, middle) if low[1] <= middle[1] else (middle, low)
    count, per_area = 0, 1 / area
    whole, lower, upper = _slope(low, high), _slope(low, middle), _slope(middle, high)
    for y in range(_pixel_after(low[1], side), _pixel_after(high[1], side)):
        # From each edge's lower end, so that its two faces neither overlap nor leave a gap.
        one = low[0] + (y - low[1]) * whole
        other = low[0] + (y - low[1]) * lower if y < middle[1] else middle[0] + (y - middle[1]) * upper
        for x in range(_pixel_after(min(one, other), side), _pixel_after(max(one, other), side)):
            u = ((x - a[0]) * ac[1] - (y - a[1]) * ac[0]) * per_area
            v = ((y - a[1]) * ab[0] - (x - a[0]) * ab[1]) * per_area
            slot = np.uint32(count)
            cover.pixels[slot] = (view * side + y) * side + x
            cover.weights[slot, 0] = a[2] + u * ab[2] + v * ac[2]
            cover.weights[slot, 1], cover.weights[slot, 2] = u, v
            count += 1
    return count


@inlined
def normal_of(corners: np.ndarray) -> Vector:
    return unit(area_normal(load(corners, 0), load(corners, 1), load(corners, 2)))


@inlined
def facing(cameras: np.ndarray, view: int, normal: Vector) -> Facing:
    cosine = dot(normal, unit(load(cameras[view], 2)))
    return scaled(normal, -1.0 if cosine > 0 else 1.0), abs(cosine)


@inlined
def _colour(corners: np.ndarray, channel: int, u: Real, v: Real) -> float:
    return (1 - u - v) * corners[0, 3 + channel] + u * corners[1, 3 + channel] + v * corners[2, 3 + channel]


@inlined
def empty_error(buffers: Buffers, pixel: Index) -> float:
    return 0.0 if buffers.wanted_triangles[pixel] == NONE else _OUTLINE_ERROR


@inlined
def fragment_error(
    buffers: Buffers, triangle: Index, corners: np.ndarray, seen: Facing, pixel: Index, place: Vector
) -> Real:
    """A fragment's error against the original. `place` is a row of `Cover.weights`."""
    original, wanted = buffers.wanted_triangles[pixel], buffers.wanted
    if original == NONE:
        return np.float32(_OUTLINE_ERROR)
    (normal, cosine), (depth, u, v) = seen, place
    turn = minus(normal, (wanted[pixel, 1], wanted[pixel, 2], wanted[pixel, 3]))
    tint = 0.0
    for channel in range(wanted.shape[1] - 4):
        tint += (_colour(corners, channel, u, v) - wanted[pixel, 4 + channel]) ** 2
    gap = abs(depth - wanted[pixel, 0]) * cosine / buffers.side
    error = dot(turn, turn) + min(tint, _MOST_COLOUR_ERROR) + min(_DEPTH_ERROR * gap, _MOST_DEPTH_ERROR)
    is_astray = buffers.regions[np.uint32(original)] != buffers.regions[np.uint32(triangle)]
    return np.float32(error + _REGION_ERROR * is_astray)


@kernel
def draw_original(
    buffers: Buffers, view: int, triangles: np.ndarray, shapes: np.ndarray, cover: Cover
) -> None:
    """Draw the reference image of one view, from triangles with (t, 3, 3 + channels) `shapes`."""
    wanted = buffers.wanted
    for index in range(len(triangles)):
        corners = shapes[index]
        count = rasterise(buffers.cameras, buffers.side, view, corners, cover)
        normal = facing(buffers.cameras, view, normal_of(corners))[0]
        for slot in range(count):
            pixel, (depth, u, v) = cover.pixels[slot], load(cover.weights, slot)
            if buffers.wanted_triangles[pixel] == NONE or depth < wanted[pixel, 0]:
                buffers.wanted_triangles[pixel], wanted[pixel, 0] = triangles[index], depth
                wanted[pixel, 1], wanted[pixel, 2], wanted[pixel, 3] = normal
                for channel in range(wanted.shape[1] - 4):
                    wanted[pixel, 4 + channel] = _colour(corners, channel, u, v)


def draw(buffers: Buffers, view: int, triangles: np.ndarray, shapes: np.ndarray, cover: Cover) -> Buffers:
    """Add triangles to a view. The buffers that come back may have grown."""
    while (done := _draw(buffers, view, triangles, shapes, cover)) < len(triangles):
        triangles, shapes = triangles[done:], shapes[done:]
        more = (0, len(buffers.links) // 2 + 4 * len(cover.pixels)), (0, 0)
        buffers = buffers._replace(links=np.pad(buffers.links, more), values=np.pad(buffers.values, more))
    return buffers


@kernel
def _draw(buffers: Buffers, view: int, triangles: np.ndarray, shapes: np.ndarray, cover: Cover) -> int:
    links, values, counts = buffers.links, buffers.values, buffers.counts
    for index in range(len(triangles)):
        triangle, corners = triangles[index], shapes[index]
        count = rasterise(buffers.cameras, buffers.side, view, corners, cover)
        if counts[_USED] + count > len(links):
            return index
        seen = facing(buffers.cameras, view, normal_of(corners))
        for slot in range(count):
            pixel, place, fragment = cover.pixels[slot], load(cover.weights, slot), counts[_FIRST_FREE]
            if fragment == NONE:
                fragment = counts[_USED]
                counts[_USED] += 1
            else:
                counts[_FIRST_FREE] = links[fragment, 0]
            before, behind = NONE, buffers.fronts[pixel]
            while behind != NONE and values[behind, 0] <= place[0]:
                before, behind = behind, links[behind, 0]
            links[fragment, 0], links[fragment, 1], values[fragment, 0] = behind, triangle, place[0]
            values[fragment, 1] = fragment_error(buffers, triangle, corners, seen, pixel, place)
            if before == NONE:
                buffers.fronts[pixel] = fragment
                buffers.showing[triangle, view] += 1
                if behind != NONE:
                    buffers.showing[links[behind, 1], view] -= 1
            else:
                links[before, 0] = fragment
    return len(triangles)


@kernel
def erase(buffers: Buffers, view: int, triangles: np.ndarray, shapes: np.ndarray, cover: Cover) -> None:
    """Take triangles out of a view. Their `shapes` must be as they were drawn."""
    links = buffers.links
    for index in range(len(triangles)):
        for slot in range(rasterise(buffers.cameras, buffers.side, view, shapes[index], cover)):
            pixel = cover.pixels[slot]
            before, fragment = NONE, buffers.fronts[pixel]
            while links[fragment, 1] != triangles[index]:
                before, fragment = fragment, links[fragment, 0]
            if before == NONE:
                buffers.fronts[pixel] = links[fragment, 0]
                buffers.showing[triangles[index], view] -= 1
                if links[fragment, 0] != NONE:
                    buffers.showing[links[links[fragment, 0], 1], view] += 1
            else:
                links[before, 0] = links[fragment, 0]
            links[fragment, 0] = buffers.counts[_FIRST_FREE]
            buffers.counts[_FIRST_FREE] = fragment
