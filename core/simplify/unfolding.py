"""Unfolding a vertex tree for a view: the node that looks most wrong first, to a budget or a tolerance."""

import heapq
from typing import Any, NamedTuple

import numpy as np

from ..errors import HeadlandError
from ..frustum import planes_of
from ..jit import kernel
from .compiled import outlined, serial
from .doubles import distinct_triangles
from .enclosing import angle_between
from .vectors import dot, load, minus
from .vertex_tree import Nodes, VertexTree

# How a node lies in the view.
IN_VIEW, ON_SILHOUETTE, FACING_AWAY, OUT_OF_VIEW = range(4)
FEWEST_TRIANGLES = 4

_OUT_OF_VIEW_SHARE = 0.1  # What is out of view still casts shadows, and shows in reflections.
_FACING_AWAY_SHARE = 0.35  # Blender draws both sides of a face, so these may show too.
_MOST_REFUSALS = 64  # Once the budget is nearly spent, a smaller node may still fit.
_REFILLS = 4
_CLOSE_ENOUGH = 0.99  # Of the budget.


class Eye(NamedTuple):
    """A view, in the mesh's space."""

    pose: np.ndarray  # (2, 3) its position, and the way that it looks
    planes: np.ndarray  # (6, 4) of its frustum; none if there is no view
    focal_length: float  # The pixels that a unit covers, at a depth of 1 if there is perspective.
    near: float  # 0 without perspective.


NO_EYE = Eye(np.zeros((2, 3)), np.zeros((0, 4)), 1.0, 0.0)


def eye_of(view: np.ndarray, projection: np.ndarray, pixels: Any, centre: np.ndarray, size: float) -> Eye:
    """From OpenGL's matrices and a picture's size, for a mesh whose world is `centre + size * positions`."""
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
    proxies: np.ndarray  # (n,) int64: the node that stands for each vertex
    places: np.ndarray  # uint8: how each of those nodes lies in the view


def unfold(tree: VertexTree, triangles: np.ndarray, eye: Eye, criteria: Criteria) -> Unfolded:
    """Never more triangles than the budget. `triangles` are those that the tree was built from."""
    budget = criteria.budget
    best = latest = _unfolded(tree, triangles, eye, criteria)
    if len(best.triangles) > budget:
        raise HeadlandError(
            f"Locked borders and protected vertices need {len(best.triangles):,} triangles, not {budget:,}; "
            "raise the target, or lock less."
        )
    # Triangles that come to share all their corners count as one, which leaves some of the budget over.
    for _ in range(0 if criteria.pixels else _REFILLS):
        if len(best.triangles) >= _CLOSE_ENOUGH * budget or criteria.budget >= len(tree.triangles):
            break
        criteria = criteria._replace(budget=criteria.budget + budget - len(latest.triangles))
        latest = _unfolded(tree, triangles, eye, criteria)
        if len(best.triangles) < len(latest.triangles) <= budget:
            best = latest
    if not len(best.triangles):
        raise HeadlandError(f"No face is left within {budget:,} triangles; raise the target.")
    return best


def _unfolded(tree: VertexTree, triangles: np.ndarray, eye: Eye, criteria: Criteria) -> Unfolded:
    count = len(tree.nodes.parents)
    is_unfolded, places = np.zeros(count, np.bool_), np.zeros(count, np.uint8)
    typed = Criteria(int(criteria.budget), float(criteria.pixels), float(criteria.silhouette_share))
    _unfold(tree.nodes, tree.starts, eye, typed, is_unfolded, places)
    proxies, shown = np.empty(count, np.int64), np.empty(len(tree.triangles), np.int32)
    shown = shown[: _read_out(tree, is_unfolded, proxies, shown)]
    proxies = proxies[tree.leaves]
    return Unfolded(shown[distinct_triangles(triangles[shown], proxies)], proxies, places)


@outlined
def _judge(nodes: Nodes, node: int, eye: Eye, criteria: Criteria) -> tuple[float, int]:
    """How wrong a folded node looks, in pixels, and how it lies in the view.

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


@kernel
def _unfold(
    nodes: Nodes,
    starts: np.ndarray,
    eye: Eye,
    criteria: Criteria,
    is_unfolded: np.ndarray,
    places: np.ndarray,
) -> None:
    queue, count, refusals = [(-np.inf if nodes.locks[0] > 1 else -1e300, 0)], 0, 0
    while queue and refusals < _MOST_REFUSALS:
        negated, node = heapq.heappop(queue)
        if -negated <= criteria.pixels and count >= 4 * FEWEST_TRIANGLES:
            break
        gain, first = starts[node + 1] - starts[node], np.int64(nodes.children[node])
        if count + gain > criteria.budget and negated > -np.inf:
            refusals += 1
        elif first:
            is_unfolded[node], count = True, count + gain
            for child in range(first, first + 2):
                error, places[child] = _judge(nodes, child, eye, criteria)
                if nodes.children[child]:
                    heapq.heappush(queue, (-error, child))


@serial
def _read_out(tree: VertexTree, is_unfolded: np.ndarray, proxies: np.ndarray, shown: np.ndarray) -> int:
    count = 0
    for node in range(len(proxies)):
        parent = tree.nodes.parents[node]
        proxies[node] = node if parent < 0 or is_unfolded[parent] else proxies[parent]
        if is_unfolded[node]:
            for slot in range(tree.starts[node], tree.starts[node + 1]):
                shown[count] = tree.triangles[slot]
                count += 1
    return count
