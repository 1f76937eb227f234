"""The closest point on a surface, through a tree of boxes."""

from typing import Any, NamedTuple

import numpy as np

from ..kernels.decorators import inlined, kernel, outlined
from ..kernels.threads import in_parallel
from ..kernels.vectors import Vector, dot, load, minus, plus, scaled, store
from .triangles import present, vertices_of

_LEAF_SIZE = 4
_DEEPEST = 96  # 30 bits of Morton code, then halving.
_BATCH = 512


class Tree(NamedTuple):
    corners: np.ndarray  # (m, 3, 3) float32, in the order of the leaves
    numbers: np.ndarray  # (m,) int32: the caller's number for each of these triangles
    boxes: np.ndarray  # (nodes, 2, 3) float32
    links: np.ndarray  # (nodes, 2) int32: a leaf's first and end triangle, or the first of two children and 0


class Hits(NamedTuple):
    triangles: np.ndarray  # (q,) int32
    weights: np.ndarray  # (q, 3) float32, barycentric
    distances: np.ndarray  # (q,) float64


@inlined
def _along(start: Vector, edge: Vector) -> tuple[Any, Any]:
    share = min(max(-dot(start, edge) / (dot(edge, edge) + 1e-300), 0.0), 1.0)
    gap = plus(start, scaled(edge, share))
    return dot(gap, gap), share


@inlined
def closest_on_triangle(point: Vector, a: Vector, b: Vector, c: Vector) -> tuple[Any, Any, Any]:
    """The squared distance, and the weights of b and c."""
    start, ab, ac = minus(a, point), minus(b, a), minus(c, a)
    bb, bc, cc, pb, pc = dot(ab, ab), dot(ab, ac), dot(ac, ac), -dot(start, ab), -dot(start, ac)
    determinant, u, v = bb * cc - bc * bc, cc * pb - bc * pc, bb * pc - bc * pb
    if (u >= 0) & (v >= 0) & (u + v <= determinant) & (determinant > 1e-14 * bb * cc):
        u, v = u / determinant, v / determinant
        gap = plus(start, plus(scaled(ab, u), scaled(ac, v)))
        return dot(gap, gap), u, v
    to_ab, on_ab = _along(start, ab)
    to_ac, on_ac = _along(start, ac)
    to_bc, on_bc = _along(minus(b, point), minus(c, b))
    if to_ab <= min(to_ac, to_bc):
        return to_ab, on_ab, 0.0
    return (to_ac, 0.0, on_ac) if to_ac <= to_bc else (to_bc, 1.0 - on_bc, on_bc)


def build_tree(positions: np.ndarray, triangles: np.ndarray) -> Tree:
    """Takes float32 positions within the cube from -2 to 2, and leaves out absent triangles."""
    numbers = np.flatnonzero(present(triangles))
    keys = np.empty(len(numbers), np.int64)
    _morton_keys(positions, triangles, numbers, keys)
    keys.sort()
    numbers = keys.astype(np.int32)  # The low half of a key.
    nodes = 2 * len(numbers)
    corners = positions.take(triangles.take(numbers, axis=0), axis=0)
    tree = Tree(corners, numbers, np.empty((nodes, 2, 3), np.float32), np.empty((nodes, 2), np.int32))
    _build(tree, keys)
    return tree


@inlined
def morton_code(point: Vector) -> int:
    """Thirty bits that order the cube from -2 to 2 along a space-filling curve."""
    code = 0
    for axis in range(3):
        bits = min(max(int((point[axis] + 2.0) * 256.0), 0), 1023)
        bits = (bits | bits << 16) & 0x030000FF
        bits = (bits | bits << 8) & 0x0300F00F
        bits = (bits | bits << 4) & 0x030C30C3
        code |= ((bits | bits << 2) & 0x09249249) << axis
    return code


@kernel
def _morton_keys(positions: np.ndarray, triangles: np.ndarray, numbers: np.ndarray, keys: np.ndarray) -> None:
    for index in range(len(numbers)):
        a, b, c = vertices_of(triangles, numbers[index])
        centre = scaled(plus(plus(load(positions, a), load(positions, b)), load(positions, c)), 1 / 3)
        keys[index] = morton_code(centre) << 32 | numbers[index]


@kernel
def _build(tree: Tree, keys: np.ndarray) -> None:
    links, boxes = tree.links, tree.boxes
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
                    for side in range(3):
                        least = min(least, tree.corners[triangle, side, axis])
                        most = max(most, tree.corners[triangle, side, axis])
            else:
                least = min(boxes[first, 0, axis], boxes[first + 1, 0, axis])
                most = max(boxes[first, 1, axis], boxes[first + 1, 1, axis])
            boxes[node, 0, axis], boxes[node, 1, axis] = least, most


@inlined
def _to_box(boxes: np.ndarray, node: Any, point: Vector) -> Any:
    below, above = (
        minus(load(boxes[np.uint32(node)], 0), point),
        minus(point, load(boxes[np.uint32(node)], 1)),
    )
    gap = max(below[0], above[0], 0.0), max(below[1], above[1], 0.0), max(below[2], above[2], 0.0)
    return dot(gap, gap)


@inlined
def _to_triangle(tree: Tree, triangle: Any, point: Vector) -> tuple[Any, Any, Any]:
    corners = tree.corners[np.uint32(triangle)]
    return closest_on_triangle(point, load(corners, 0), load(corners, 1), load(corners, 2))


@outlined
def _query_batch(batch: int, tree: Tree, points: np.ndarray, stacks: np.ndarray, hits: Hits) -> None:
    first, stack = batch * _BATCH, stacks[batch]
    found = 0  # The last answer is a good first guess, since neighbouring queries are close.
    for query in range(first, min(first + _BATCH, len(points))):
        point = load(points, query)
        best, u, v = _to_triangle(tree, found, point)
        stack[0], depth = 0, 1
        while depth:
            depth -= 1
            node: Any = np.int64(stack[depth])
            if _to_box(tree.boxes, node, point) >= best:
                continue
            while node >= 0 and tree.links[node, 1] == 0:
                child = np.int64(tree.links[node, 0])
                left, right = _to_box(tree.boxes, child, point), _to_box(tree.boxes, child + 1, point)
                stack[depth] = child + (left <= right)
                depth += max(left, right) < best
                node = child + (left > right) if min(left, right) < best else -1
            if node >= 0:
                for triangle in range(tree.links[node, 0], tree.links[node, 1]):
                    squared, at_b, at_c = _to_triangle(tree, triangle, point)
                    if squared < best:
                        best, u, v, found = squared, at_b, at_c, triangle
        hits.triangles[query], hits.distances[query] = tree.numbers[found], np.sqrt(best)
        store(hits.weights, query, (1.0 - u - v, u, v))


_query_in_batches = in_parallel(_query_batch)


@kernel
def _query(tree: Tree, points: np.ndarray, stacks: np.ndarray, hits: Hits) -> None:
    _query_in_batches(len(stacks), (tree, points, stacks, hits))


def closest(tree: Tree, points: np.ndarray) -> Hits:
    count = len(points)
    hits = Hits(np.empty(count, np.int32), np.empty((count, 3), np.float32), np.empty(count))
    stacks = np.empty((-(-count // _BATCH), _DEEPEST), np.int32)
    _query(tree, np.ascontiguousarray(points, np.float32), stacks, hits)
    return hits
