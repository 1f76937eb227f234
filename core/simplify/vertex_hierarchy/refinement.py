"""View-dependent refinement: unfolding a vertex tree, worst node first, to a budget or a pixel error."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import HeadlandError
from ...geometry.frustum import planes_of
from ...kernels.decorators import allocating_kernel, kernel, outlined
from ...kernels.vectors import area_normal, dot, load, minus, plus, scaled, unit
from ..edge_collapse.state import facing_of
from ..geometry.bounding_volumes import angle_between
from ..mesh.duplicates import distinct_triangles
from .vertex_tree import Nodes, VertexTree

# How a node lies in the view.
IN_VIEW, ON_SILHOUETTE, FACING_AWAY, OUT_OF_VIEW = range(4)

_OUT_OF_VIEW_SHARE = 0.1  # What is out of view still casts shadows, and shows in reflections.
_FACING_AWAY_SHARE = 0.35  # Blender draws both sides of a face, so these may show too.
_FEWEST_TRIANGLES = 16  # However small the scene looks.
_MOST_REFUSALS = 64  # Once the budget is nearly spent, a smaller node may still fit.
_MOST_RETRIES = 6
_UNSPENT_SHARE = 0.01
_OVERTURNED_IMPORTANCE = 4.0
_LEAST_COSINE = 0.4


class Eye(NamedTuple):
    """A view, in the mesh's space."""

    pose: np.ndarray  # (2, 3) its position, and the way that it looks
    planes: np.ndarray  # (6, 4) of its frustum; none if there is no view
    focal_length: float  # The pixels that a unit covers, at a depth of 1 if there is perspective.
    near: float  # 0 without perspective.


NO_EYE = Eye(np.zeros((2, 3)), np.zeros((0, 4)), 1.0, 0.0)


def eye_of(
    view: np.ndarray,
    projection: np.ndarray,
    pixels: Sequence[float] | np.ndarray,
    centre: np.ndarray,
    size: float,
) -> Eye:
    """The eye of OpenGL's matrices and an image's size, for a mesh at `centre + size * positions`."""
    to_world = np.diag([size, size, size, 1.0])
    to_world[:3, 3] = centre
    planes, placed = planes_of(projection @ view @ to_world), np.linalg.inv(view @ to_world)
    position, ahead = placed[:3, 3], -placed[:3, 2] / np.linalg.norm(placed[:3, 2])
    focal_length = float(max(abs(projection[0, 0]) * pixels[0], abs(projection[1, 1]) * pixels[1]) / 2)
    if projection[3, 3]:
        return Eye(np.array([position, ahead]), planes, focal_length * size, 0.0)
    near = max(-float(planes[4, :3] @ position + planes[4, 3]), 1e-12)
    return Eye(np.array([position, ahead]), planes, focal_length, near)


class Criteria(NamedTuple):
    budget: int  # Triangles.
    pixels: float  # No vertex in view moves further on the screen; 0 to spend the whole budget.
    silhouette_share: float


class Unfolded(NamedTuple):
    triangles: np.ndarray  # int32: the mesh's triangles that are left
    corners: np.ndarray  # (t, 3) int32: the nodes that stand for their vertices
    is_unfolded: np.ndarray  # For each node.
    places: np.ndarray  # uint8: how each of those nodes lies in the view
    overturned: int  # How many of the triangles have turned over.


def unfold(tree: VertexTree, triangles: np.ndarray, eye: Eye, criteria: Criteria) -> Unfolded:
    """Unfold a tree for a view, never past the budget. `triangles` are those that it was built from."""
    budget, labels = criteria.budget, np.arange(len(tree.nodes.parents), dtype=np.int64)
    tree = tree._replace(nodes=tree.nodes._replace(importances=tree.nodes.importances.copy()))
    best = latest = _unfolded(tree, triangles, eye, criteria, labels)
    if (needed := len(best.triangles)) > budget:
        cause = "Locked borders and protected vertices" if tree.nodes.locks[0] > 1 else "The coarsest faces"
        raise HeadlandError(f"{cause} need {needed:,} triangles, not {budget:,}; raise the target.")
    if not needed:
        raise HeadlandError("Every face is a point or a line; give a mesh with a surface.")
    for _ in range(_MOST_RETRIES):
        # Triangles that come to share all their corners count as one, which leaves some of the budget over.
        spare = 0 if criteria.pixels else budget - len(latest.triangles)
        is_spent = 0 <= spare <= _UNSPENT_SHARE * budget or criteria.budget >= len(tree.triangles)
        if is_spent and not latest.overturned:
            break
        if not criteria.pixels:
            criteria = criteria._replace(budget=criteria.budget + spare - int(_UNSPENT_SHARE * budget / 2))
        latest = _unfolded(tree, triangles, eye, criteria, labels)
        if 0 < len(latest.triangles) <= budget:
            best = latest
    return best


def _unfolded(
    tree: VertexTree, triangles: np.ndarray, eye: Eye, criteria: Criteria, labels: np.ndarray
) -> Unfolded:
    typed = Criteria(int(criteria.budget), float(criteria.pixels), float(criteria.silhouette_share))
    shown, is_unfolded, places = _unfold(tree, eye, typed)
    corners = proxies_of(tree, is_unfolded, triangles[shown].reshape(-1)).reshape(-1, 3)
    distinct = distinct_triangles(corners, labels)
    overturned = _favour_overturned(tree.nodes, corners, places)
    return Unfolded(shown[distinct], corners[distinct], is_unfolded, places, overturned)


def proxies_of(tree: VertexTree, is_unfolded: np.ndarray, vertices: np.ndarray) -> np.ndarray:
    """The node that stands for each of some vertices, or -1 for an unused one."""
    nodes = tree.leaves[vertices]
    _climb(tree.nodes.parents, is_unfolded, nodes)
    return nodes


@kernel
def _climb(parents: np.ndarray, is_unfolded: np.ndarray, nodes: np.ndarray) -> None:
    for index in range(len(nodes)):
        while nodes[index] > 0 and not is_unfolded[parents[nodes[index]]]:
            nodes[index] = parents[nodes[index]]


@kernel
def _favour_overturned(nodes: Nodes, corners: np.ndarray, places: np.ndarray) -> int:
    """Raise the importance of each flipped face's largest node, and count them. They render as specks."""
    count = 0
    for triangle in range(len(corners)):
        a, b, c = corners[triangle, 0], corners[triangle, 1], corners[triangle, 2]
        normal = unit(area_normal(load(nodes.rows, a), load(nodes.rows, b), load(nodes.rows, c)))
        facing, largest = (0.0, 0.0, 0.0), a
        for node in (a, b, c):
            facing = plus(facing, scaled(facing_of(nodes.rows, node), 1 / (3 * nodes.areas[node])))
            largest = node if nodes.radii[node] > nodes.radii[largest] else largest
        # Where the source faces all ways, as around something thin, there is no right way up.
        is_overturned = dot(normal, facing) < _LEAST_COSINE * (2 * dot(facing, facing) - 1)
        if is_overturned and places[largest] != OUT_OF_VIEW:
            nodes.importances[largest] *= _OVERTURNED_IMPORTANCE
            count += nodes.radii[largest] > 0
    return count


@outlined
def _screen_error(nodes: Nodes, node: int, eye: Eye, criteria: Criteria) -> tuple[float, int]:
    """The screen-space error of a folded node, in pixels, and how the node lies in the view.

    A tolerance bounds how far its vertices move. A budget is better spent on how far its surface does.
    """
    if nodes.locks[node] > 1:
        return np.inf, IN_VIEW
    radius = nodes.radii[node]
    error = (radius if criteria.pixels else nodes.errors[node]) * nodes.importances[node] * eye.focal_length
    if not len(eye.planes):
        return error, IN_VIEW
    gap, ahead = minus(load(nodes.rows, node), load(eye.pose, 0)), load(eye.pose, 1)
    distance, depth = np.sqrt(dot(gap, gap)), dot(gap, ahead)
    for plane in range(len(eye.planes)):
        inside = dot(load(eye.planes, plane), load(nodes.spheres, node)) + eye.planes[plane, 3]
        if inside < -nodes.spheres[node, 3]:
            return _OUT_OF_VIEW_SHARE * error / (max(distance, radius) if eye.near else 1.0), OUT_OF_VIEW
    sight, spread = ahead, nodes.cones[node, 3]
    if eye.near:
        # Away from the middle of the picture the same step covers more pixels.
        error *= max(distance, eye.near) / max(depth, eye.near) / max(depth - radius, eye.near)
        sight, spread = gap, spread + np.arcsin(min(radius / (distance + 1e-300), 1.0))
    facing = angle_between(load(nodes.cones, node), sight) - np.pi / 2
    if abs(facing) <= spread:
        return error / criteria.silhouette_share, ON_SILHOUETTE
    if facing < 0:
        return error * (1.0 if criteria.pixels else _FACING_AWAY_SHARE), FACING_AWAY
    return error, IN_VIEW


@allocating_kernel
def _unfold(tree: VertexTree, eye: Eye, criteria: Criteria) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The triangles that appear, `is_unfolded` and `places`. Only locks or the first node pass the budget."""
    nodes, count, refusals = tree.nodes, 0, 0
    shown = np.empty(len(tree.triangles), np.int32)
    is_unfolded, places = np.zeros(len(nodes.parents), np.bool_), np.zeros(len(nodes.parents), np.uint8)
    queue = [(-np.inf if nodes.locks[0] > 1 else -1e300, 0)]
    while queue and refusals < _MOST_REFUSALS:
        negated, node = heapq.heappop(queue)
        if criteria.pixels and -negated <= criteria.pixels and count >= _FEWEST_TRIANGLES:
            break
        start, end, first = tree.starts[node], tree.starts[node + 1], np.int64(nodes.children[node])
        if count + end - start > criteria.budget and count and negated > -np.inf:
            refusals += 1
        elif first:
            is_unfolded[node] = True
            for slot in range(start, end):
                shown[count] = tree.triangles[slot]
                count += 1
            for child in range(first, first + 2):
                error, places[child] = _screen_error(nodes, child, eye, criteria)
                if nodes.children[child]:
                    heapq.heappush(queue, (-error, child))
    return shown[:count], is_unfolded, places
