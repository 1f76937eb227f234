"""A proof that every point of a triangle is within a tolerance of a surface.

The distance to one triangle is convex. So a convex piece whose corners are all within the tolerance of the
same triangle is within it everywhere. The triangle is cut up until each piece passes that test. Where to cut
affects only the speed, and whatever cannot be decided counts as outside.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.bvh import BVH, new_stack
from ...geometry.bvh_search import closest_in_slot, is_facing, nearest_facing, triangle_at
from ...kernels.decorators import inlined, outlined, widened
from ...kernels.vectors import Vector, area_normal, cross, dot, load, minus, plus, scaled, store, unit
from .intersection import Triangle

_MOST_PIECES, _MOST_CORNERS = 256, 16
_UNDECIDED = 1.05  # Times the tolerance: the answer when the proof gives up.
_REACH = 2.0  # Times the tolerance. A short search is a fast one.
_ENOUGH = 0.5  # Of the tolerance. Settling for a triangle at its very limit would leave pieces undecided.
_OVERLAP = 0.3  # Of the spare tolerance. Cutting that far beyond an edge leaves no sliver along it.
_SMALLEST = 0.02  # Of the tolerance.
_FREE_HALVINGS = 200
_CUTS_PER_TRIANGLE = 64


class Pieces(NamedTuple):
    """Scratch: the convex polygons that still have to be proved."""

    corners: np.ndarray  # (p, c, 3) float64
    sizes: np.ndarray  # (p,) int64
    stack: np.ndarray  # For searching the tree.


def new_pieces() -> Pieces:
    corners = np.empty((_MOST_PIECES + 1, _MOST_CORNERS, 3))
    return Pieces(corners, np.empty(_MOST_PIECES, np.int64), new_stack())


@outlined
def _stray_corner(triangles: np.ndarray, place: int, piece: np.ndarray, size: int, tolerance: float) -> int:
    """A corner that is further than the tolerance from a triangle, or -1."""
    for corner in range(size):
        if not closest_in_slot(triangles, place, load(piece, corner))[0] <= tolerance * tolerance:
            return corner
    return -1


@outlined
def _cut(pieces: Pieces, top: int, normal: Vector, level: float) -> bool:
    """Clip the piece at `top` by a plane: the part above stays, and the rest follows it. False if full."""
    whole, size = pieces.corners[_MOST_PIECES], pieces.sizes[top]
    if top + 1 == _MOST_PIECES:
        return False
    for corner in range(size):
        store(whole, corner, load(pieces.corners[top], corner))
    pieces.sizes[top] = pieces.sizes[top + 1] = 0
    start = load(whole, size - 1)
    for corner in range(size):
        if max(pieces.sizes[top], pieces.sizes[top + 1]) + 2 > _MOST_CORNERS:
            return False
        end = load(whole, corner)
        before, after = dot(start, normal) - level, dot(end, normal) - level
        if (before > 0) != (after > 0):
            crossing = plus(start, scaled(minus(end, start), before / (before - after)))
            for part in (top, top + 1):
                store(pieces.corners[part], pieces.sizes[part], crossing)
                pieces.sizes[part] += 1
        part = top + (after <= 0)
        store(pieces.corners[part], pieces.sizes[part], end)
        pieces.sizes[part] += 1
        start = end
    return True


@inlined
def _best_wall(tree: BVH, place: int, piece: np.ndarray, size: int, overlap: float) -> tuple[Vector, float]:
    """The normal and level of the plane on a triangle's edge that cuts most off a piece. NaN if none does."""
    a, b, c = triangle_at(tree.corners, place)
    up, wall, level, most = area_normal(a, b, c), a, np.nan, 0.1 * overlap + 1e-12
    for _ in range(3):
        outward = unit(cross(minus(b, a), up))
        base, low, high = dot(a, outward) + overlap, np.inf, -np.inf
        for corner in range(size):
            height = dot(load(piece, corner), outward) - base
            low, high = min(low, height), max(high, height)
        if low < -0.1 * overlap - 1e-12 and high > most:
            wall, level, most = outward, base, high
        a, b, c = b, c, a
    return wall, level


@outlined
def tolerance_needed(
    tree: BVH, triangle: Triangle, facing: Vector, tolerance: float, guess: int, pieces: Pieces
) -> tuple[float, int]:
    """Return 0 if a triangle is within the tolerance of the BVH's triangles that share its `facing`.

    Otherwise return a larger tolerance that it seems to need. Either comes with the next `guess`, a slot.
    """
    for corner in range(3):
        store(pieces.corners[0], corner, triangle[corner])
    pieces.sizes[0], top, place = 3, widened(0), guess
    cuts, halvings, overlap, is_trimming = 0, 0, 0.0, False
    enough, reach = _ENOUGH * tolerance, _REACH * tolerance
    most_cuts = _FREE_HALVINGS + _CUTS_PER_TRIANGLE * len(tree.numbers)
    while top >= 0:
        piece, size = pieces.corners[top], pieces.sizes[top]
        if is_facing(tree, place, facing) and _stray_corner(tree.corners, place, piece, size, tolerance) < 0:
            top, is_trimming = top - 1, False
            continue
        middle, stray = (0.0, 0.0, 0.0), 0
        if not is_trimming:
            for corner in range(size):
                middle = plus(middle, scaled(load(piece, corner), 1 / size))
            place, distance = nearest_facing(tree, middle, facing, enough, reach, place, pieces.stack)
            if distance > tolerance:
                return distance, place
            stray = _stray_corner(tree.corners, place, piece, size, tolerance)
            if stray < 0:
                top -= 1
                continue
            overlap = _OVERLAP * np.sqrt(tolerance * tolerance - distance * distance)
        wall, level = _best_wall(tree, place, piece, size, overlap)
        if np.isnan(level) and is_trimming:
            is_trimming = False
            continue
        is_trimming = not np.isnan(level)
        if not is_trimming:  # The piece is over the triangle, and a corner is too high or by a sharp tip.
            corner_point = load(piece, stray)
            distance = nearest_facing(tree, corner_point, facing, tolerance, reach, place, pieces.stack)[1]
            if distance > tolerance:
                return distance, place
            wall = minus(corner_point, middle)
            level, halvings = 0.5 * dot(wall, plus(corner_point, middle)), halvings + 1
            if dot(wall, wall) < (_SMALLEST * tolerance) ** 2 or 2 * halvings > 2 * _FREE_HALVINGS + cuts:
                break
        cuts += 1
        if cuts > most_cuts or not _cut(pieces, top, wall, level):
            break
        top += 1
    return (0.0 if top < 0 else _UNDECIDED * tolerance), place
