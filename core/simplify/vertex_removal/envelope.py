"""Judging a patch against the envelope: all the space within a tolerance of the source.

If the mesh and the source were each within the tolerance of the other, they still are after a patch that
passes. Its triangles are proved against the source. Each source triangle that may have relied on those that
it replaces is proved again, against the whole new mesh.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.bvh import BVH, build_bvh
from ...geometry.bvh_search import ANY_WAY, closest_in_slot, near_box, triangle_at
from ...kernels.decorators import inlined, kernel, outlined, widened
from ...kernels.vectors import (
    area_normal,
    component_max,
    component_min,
    dot,
    load,
    minus,
    plus,
    scaled,
    store,
)
from ..mesh.editable import DEAD, EditableMesh, face_of, points_of, triangles_of
from .containment import Pieces, new_pieces, tolerance_needed
from .intersection import CLEARANCE, triangles_meet
from .patches import Patches


class RefittedBVH(NamedTuple):
    """A BVH that is refitted as the mesh changes. Its boxes only grow, so it is rebuilt from time to time."""

    tree: BVH
    places: np.ndarray  # Each triangle's slot in the BVH.
    leaves: np.ndarray  # The leaf of each slot of the BVH.
    parents: np.ndarray  # The parent of each node.


class Envelope(NamedTuple):
    source: BVH
    current: RefittedBVH
    pieces: Pieces
    found: np.ndarray  # Scratch, for places.


def new_envelope(source: BVH, mesh: EditableMesh) -> Envelope:
    triangles = np.maximum(triangles_of(mesh), 0)
    tree = build_bvh(mesh.vertices, triangles)
    places = np.zeros(len(triangles), np.int64)
    places[tree.numbers] = np.arange(len(tree.numbers))
    current = RefittedBVH(tree, places, np.empty_like(places), np.full(len(tree.links), -1, np.int64))
    _find_parents(tree.links, current.leaves, current.parents)
    return Envelope(source, current, new_pieces(), np.empty(len(source.numbers) + 1, np.int64))


@kernel
def _find_parents(links: np.ndarray, leaves: np.ndarray, parents: np.ndarray) -> None:
    for node in range(len(links)):
        if node == 0 or parents[node] >= 0:
            if links[node, 1] == 0:
                parents[links[node, 0]] = parents[links[node, 0] + 1] = node
            for place in range(links[node, 0], links[node, 1]):
                leaves[place] = node


@outlined
def _refit(current: RefittedBVH, slot: int, points: np.ndarray, vertices: np.ndarray, row: int) -> None:
    """Make triangle `slot` of the BVH the one in a row of `vertices`, and grow the boxes above it."""
    tree, place = current.tree, current.places[slot]
    if vertices[3 * row] == DEAD:
        tree.numbers[place] = -1
        return
    tree.numbers[place] = slot
    for side in range(3):
        point, node = load(points, vertices[3 * row + side]), current.leaves[place]
        store(tree.corners[place], side, point)
        while node >= 0:
            box = tree.boxes[node]
            low, high = component_min(load(box, 0), point), component_max(load(box, 1), point)
            if low == load(box, 0) and high == load(box, 1):
                break
            store(box, 0, low)
            store(box, 1, high)
            node = current.parents[node]


@inlined
def crosses_surface(envelope: Envelope, mesh: EditableMesh, patches: Patches, patch: int) -> bool:
    """Whether a new triangle meets another, or any that stays. The patch must move no vertex."""
    tree, new, removed = envelope.current.tree, patches.corners.vertices, patches.removed[patch]
    for row in range(patches.starts[patch], patches.starts[patch + 1]):
        if new[3 * row] == DEAD:
            break
        own = face_of(new, row)
        for earlier in range(patches.starts[patch], row):
            if triangles_meet(mesh.vertices, own, face_of(new, earlier)):
                return True
        a, b, c = points_of(mesh.vertices, new, row)
        low, high = component_min(component_min(a, b), c), component_max(component_max(a, b), c)
        for index in range(near_box(tree, low, high, CLEARANCE, envelope.pieces.stack, envelope.found)):
            other = face_of(mesh.corners, tree.numbers[envelope.found[index]])
            if removed not in other and triangles_meet(mesh.vertices, own, other):
                return True
    return False


@inlined
def _list_dependants(envelope: Envelope, slots: np.ndarray, tolerance: float) -> int:
    """List in `envelope.found` the source triangles that may be within the tolerance of these of the mesh."""
    corners, places, found = envelope.current.tree.corners, envelope.current.places, envelope.found
    low, high = (np.inf, np.inf, np.inf), (-np.inf, -np.inf, -np.inf)
    for slot in slots:
        for point in triangle_at(corners, places[slot]):
            low, high = component_min(low, point), component_max(high, point)
    count, latest = 0, 0
    for index in range(near_box(envelope.source, low, high, tolerance, envelope.pieces.stack, found)):
        triangle = triangle_at(envelope.source.corners, found[index])
        middle, radius = scaled(plus(plus(triangle[0], triangle[1]), triangle[2]), 1 / 3), 0.0
        for point in triangle:
            radius = max(radius, dot(minus(point, middle), minus(point, middle)))
        reach = (tolerance + np.sqrt(radius)) ** 2
        for _ in range(len(slots)):
            if closest_in_slot(corners, places[slots[latest]], middle)[0] <= reach:
                found[count] = found[index]
                count += 1
                break
            latest = latest + 1 if latest + 1 < len(slots) else 0
    return count


@inlined
def admit(envelope: Envelope, mesh: EditableMesh, patches: Patches, patch: int, tolerance: float) -> float:
    """Return 0 if a patch passes, and refit the BVH to it. Otherwise return the tolerance it seems to need.

    The vertex that the patch moves must be at its new place, and `withdraw` must follow a refusal.
    """
    first, end, new = patches.starts[patch], patches.starts[patch + 1], patches.corners.vertices
    source, current = envelope.source, envelope.current
    count = _list_dependants(envelope, patches.slots[first:end], tolerance)
    for row in range(first, end):
        _refit(current, widened(patches.slots[row]), mesh.vertices, new, row)
    guess = current.places[patches.slots[first]]
    for index in range(count):
        triangle = triangle_at(source.corners, envelope.found[index])
        needed, guess = tolerance_needed(current.tree, triangle, ANY_WAY, tolerance, guess, envelope.pieces)
        if needed:
            return needed
    guess = widened(0)
    for row in range(first, end):
        if new[3 * row] != DEAD:
            a, b, c = points_of(mesh.vertices, new, row)
            normal = area_normal(a, b, c)
            needed, guess = tolerance_needed(source, (a, b, c), normal, tolerance, guess, envelope.pieces)
            if needed:
                return needed
    return 0.0


@inlined
def withdraw(envelope: Envelope, mesh: EditableMesh, patches: Patches, patch: int) -> None:
    """Refit the BVH to the mesh's own triangles again."""
    for row in range(patches.starts[patch], patches.starts[patch + 1]):
        slot = widened(patches.slots[row])
        _refit(envelope.current, slot, mesh.vertices, mesh.corners, slot)
