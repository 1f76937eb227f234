"""Searching a tree of boxes from inside a kernel. A triangle whose number is negative is not there."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..kernels.decorators import inlined, outlined
from ..kernels.vectors import Vector, area_normal, dot, load, minus
from .bvh import Tree, closest_on_triangle

ANY_WAY = (0.0, 0.0, 0.0)  # As a facing.
_DEEPEST = 128

# A helper compiles again for each narrower or literal integer that it is given.
widened: Callable[[Any], int] = np.int64  # type: ignore[assignment]


def new_stack() -> np.ndarray:
    return np.empty(_DEEPEST, np.int64)


@inlined
def triangle_at(corners: np.ndarray, place: Any) -> tuple[Vector, Vector, Vector]:
    """The triangle at a place in the order of the leaves."""
    rows = corners[np.uint32(place)]
    return load(rows, 0), load(rows, 1), load(rows, 2)


@outlined
def to_place(corners: np.ndarray, place: int, point: Vector) -> tuple[float, float, float]:
    """The squared distance, and the weights of the last two corners."""
    a, b, c = triangle_at(corners, place)
    return closest_on_triangle(point, a, b, c)


@inlined
def counts_for(tree: Tree, place: Any, facing: Vector) -> bool:
    """Whether a triangle is there, and does not turn its back on `facing`."""
    a, b, c = triangle_at(tree.corners, place)
    return bool(tree.numbers[place] >= 0 and dot(area_normal(a, b, c), facing) >= 0)


@inlined
def lowest(a: Vector, b: Vector) -> Vector:
    return min(a[0], b[0]), min(a[1], b[1]), min(a[2], b[2])


@inlined
def highest(a: Vector, b: Vector) -> Vector:
    return max(a[0], b[0]), max(a[1], b[1]), max(a[2], b[2])


@inlined
def _between_boxes(boxes: np.ndarray, node: Any, low: Vector, high: Vector) -> Any:
    box = boxes[np.uint32(node)]
    gap = highest(highest(minus(load(box, 0), high), minus(low, load(box, 1))), (0.0, 0.0, 0.0))
    return dot(gap, gap)


@outlined
def nearest_facing(
    tree: Tree, point: Vector, facing: Vector, enough: float, reach: float, guess: int, stack: np.ndarray
) -> tuple[int, float]:
    """The place of the closest triangle that counts, and its distance. With none, `guess` and `reach`.

    The search ends early at a triangle that is straight under the point and no further than `enough`.
    """
    found, best, depth = guess, reach * reach, 1
    stack[0], first, end = 0, guess, guess + 1
    while True:
        for place in range(first, end):
            if tree.numbers[np.uint32(place)] >= 0:
                squared, u, v = to_place(tree.corners, place, point)
                if squared < best and counts_for(tree, place, facing):
                    best, found = squared, place
                    if squared <= enough * enough and min(u, v, 1 - 1e-9 - u - v) > 0:
                        return found, np.sqrt(best)
        end = 0
        while end == 0:
            if depth == 0:
                return found, np.sqrt(best)
            depth -= 1
            node = np.uint32(stack[depth])
            gap = _between_boxes(tree.boxes, node, point, point)
            while gap < best:
                first, end = widened(tree.links[node, 0]), widened(tree.links[node, 1])
                if end:
                    break
                left = _between_boxes(tree.boxes, first, point, point)
                right = _between_boxes(tree.boxes, first + 1, point, point)
                stack[np.uint32(depth)] = first + (left <= right)
                depth += max(left, right) < best
                node, gap = np.uint32(first + (left > right)), min(left, right)


@outlined
def near_box(
    tree: Tree, low: Vector, high: Vector, reach: float, stack: np.ndarray, found: np.ndarray
) -> int:
    """List the places of all the triangles within `reach` of a box, and a few more. Returns how many."""
    stack[0], depth, count = 0, 1, 0
    while depth:
        depth -= 1
        node = stack[depth]
        if _between_boxes(tree.boxes, node, low, high) <= reach * reach:
            first, end = tree.links[node, 0], tree.links[node, 1]
            if end == 0:
                stack[depth], stack[depth + 1] = first, first + 1
                depth += 2
            for place in range(first, end):
                found[count] = place
                count += tree.numbers[place] >= 0
    return count
