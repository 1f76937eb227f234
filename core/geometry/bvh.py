"""A bounding volume hierarchy (BVH) of triangles: one builder, and the one traversal that every query uses.

It is a linear BVH (LBVH): the triangles are sorted along a Morton curve, and a node is split where the
highest bit of their keys changes. A triangle's slot is its index in that order.
"""

from typing import Any, NamedTuple

import numpy as np

from ..kernels.decorators import inlined, kernel, widened
from ..kernels.vectors import Real, Vector, component_max, dot, load, load_single, minus, plus, scaled
from ..maths import Value
from .triangles import present, vertices_of

_LEAF_SIZE = 4
STACK_SHAPE = (64, 2)  # A node and its squared distance for each level: 30 bits of Morton code, then halving.
_ZERO = np.float32(0.0)  # Leaves a float32 query in float32.


class BVH(NamedTuple):
    corners: np.ndarray  # (m, corners, 3) positions, by slot
    numbers: np.ndarray  # (m,) int32: the caller's number for each slot's triangle, or negative for none
    boxes: np.ndarray  # (nodes, 2, 3) float32: the low and high corner. Node 0 is the root.
    links: np.ndarray  # (nodes, 2) int32: a leaf's first and end slot, or the first of two children and 0


def build_bvh(positions: np.ndarray, triangles: np.ndarray) -> BVH:
    """From (n, 3) positions within the cube from -2 to 2, and (m, 3) triangles. Absent ones are left out."""
    numbers = np.flatnonzero(present(triangles))
    keys = np.empty(len(numbers), np.int64)
    _morton_keys(positions, triangles, numbers, keys)
    keys.sort()
    corners = positions.take(triangles.take(keys.astype(np.int32), axis=0), axis=0)
    return _from_sorted(corners, keys, 2 * len(keys))


def build_balanced_bvh(corners: np.ndarray, centres: np.ndarray) -> BVH:
    """From the (m, corners, 3) float32 points that bound each triangle, and (m, 3) centres, at any scale.

    Every leaf but the last is full. A moving triangle gives its corners at both ends of the motion.
    """
    shifted = centres - centres.min(axis=0)
    x, y, z = _spread_bits((shifted * (1023.0 / max(shifted.max(), 1e-30))).astype(np.int64)).T
    order = np.argsort(x | y << 1 | z << 2, kind="stable")
    leaves = np.arange(len(order), dtype=np.int64) // _LEAF_SIZE
    return _from_sorted(corners[order], leaves << 32 | order, 2 * leaves[-1] + 1)


def _from_sorted(corners: np.ndarray, keys: np.ndarray, nodes: int) -> BVH:
    """The low half of each int64 key is the triangle's number."""
    # With no triangles there is only a root, whose box is infinitely far from everything.
    boxes, links = np.empty((max(nodes, 1), 2, 3), np.float32), np.empty((max(nodes, 1), 2), np.int32)
    boxes[0], links[0] = np.inf, (0, 1)
    bvh = BVH(corners, keys.astype(np.int32), boxes, links)
    if len(keys):
        _build(bvh, keys)
    return bvh


def _spread_bits(bits: Value) -> Value:
    """Put two zeros between each of ten bits."""
    bits = (bits | bits << 16) & 0x030000FF
    bits = (bits | bits << 8) & 0x0300F00F
    bits = (bits | bits << 4) & 0x030C30C3
    return (bits | bits << 2) & 0x09249249


_spread_bits_in_kernel = inlined(_spread_bits)


@inlined
def morton_code(point: Vector) -> int:
    """Thirty bits that order the cube from -2 to 2 along a Z-order curve."""
    code = 0
    for axis in range(3):
        code |= _spread_bits_in_kernel(min(max(int((point[axis] + 2.0) * 256.0), 0), 1023)) << axis
    return code


@kernel
def _morton_keys(positions: np.ndarray, triangles: np.ndarray, numbers: np.ndarray, keys: np.ndarray) -> None:
    for index in range(len(numbers)):
        a, b, c = vertices_of(triangles, numbers[index])
        centre = scaled(plus(plus(load(positions, a), load(positions, b)), load(positions, c)), 1 / 3)
        keys[index] = morton_code(centre) << 32 | numbers[index]


@kernel
def _build(bvh: BVH, keys: np.ndarray) -> None:
    """Fill in the links from the top down, by the sorted keys, and then the boxes from the bottom up."""
    links, boxes = bvh.links, bvh.boxes
    links[0, 0], links[0, 1] = 0, len(keys)
    node, count = 0, 1
    while node < count:
        first, end = links[node, 0], links[node, 1]
        if end - first > _LEAF_SIZE:
            middle = (first + end) // 2
            if (keys[first] ^ keys[end - 1]) >> 32:  # Split where the highest differing bit changes.
                low, middle = np.int64(first), np.int64(end - 1)
                while middle - low > 1:
                    probe = (low + middle) // 2
                    if (keys[probe] ^ keys[first]) > (keys[probe] ^ keys[end - 1]):
                        middle = probe
                    else:
                        low = probe
            links[count, 0], links[count, 1] = first, middle
            links[count + 1, 0], links[count + 1, 1] = middle, end
            links[node, 0], links[node, 1] = count, 0
            count += 2
        node += 1
    for node in range(count - 1, -1, -1):
        first, end = links[node, 0], links[node, 1]
        for axis in range(3):
            if end:
                least, most = np.float32(np.inf), np.float32(-np.inf)
                for triangle in range(first, end):
                    for side in range(bvh.corners.shape[1]):
                        least = min(least, bvh.corners[triangle, side, axis])
                        most = max(most, bvh.corners[triangle, side, axis])
            else:
                least = min(boxes[first, 0, axis], boxes[first + 1, 0, axis])
                most = max(boxes[first, 1, axis], boxes[first + 1, 1, axis])
            boxes[node, 0, axis], boxes[node, 1, axis] = least, most


def new_stack() -> np.ndarray:
    """Scratch for one traversal at a time."""
    return np.empty(STACK_SHAPE)


@inlined
def _squared_gap(boxes: np.ndarray, node: Any, low: Vector, high: Vector) -> Real:
    box = boxes[np.uint32(node)]
    below, above = minus(load_single(box, 0), high), minus(low, load_single(box, 1))
    x, y, z = component_max(below, above)
    gap = max(x, _ZERO), max(y, _ZERO), max(z, _ZERO)
    return dot(gap, gap)


@inlined
def start_traversal(boxes: np.ndarray, low: Vector, high: Vector, stack: np.ndarray) -> int:
    """Put the root on the stack, for a query box from `low` to `high`. Returns the stack's depth."""
    stack[0, 0], stack[0, 1] = 0.0, _squared_gap(boxes, widened(0), low, high)
    return widened(1)


@inlined
def next_leaf(
    boxes: np.ndarray,
    links: np.ndarray,
    low: Vector,
    high: Vector,
    limit: Real,
    is_nearest_first: bool | np.bool_,
    stack: np.ndarray,
    depth: int,
) -> tuple[int, int, int]:
    """Go on to the next leaf whose squared distance from the query box is less than `limit`.

    Returns its first and end slot and the stack's new depth; the end is 0 when no leaf is left. Between calls
    the limit may fall, or rise by a tenth. Unless `is_nearest_first`, leaves come from the last to the first.
    """
    while depth:
        depth -= 1
        node, gap = np.uint32(stack[np.uint32(depth), 0]), stack[np.uint32(depth), 1]
        while gap < limit:
            first, end = widened(links[node, 0]), widened(links[node, 1])
            if end:
                return first, end, depth
            left, right = _squared_gap(boxes, first, low, high), _squared_gap(boxes, first + 1, low, high)
            goes_left = is_nearest_first & (left <= right)
            gap, other_gap = (min(left, right), max(left, right)) if is_nearest_first else (right, left)
            stack[np.uint32(depth), 0], stack[np.uint32(depth), 1] = first + goes_left, other_gap
            node, depth = np.uint32(first + 1 - goes_left), depth + (other_gap < 1.1 * limit)
    return widened(0), widened(0), depth
