"""The vertex tree: a hierarchy of clusters, built from positions alone, so that it spans parts and objects.

Each node halves its tight box along the longest side. A node's number is higher than its parent's.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.triangles import present
from ...jobs import Job, Step
from ...kernels.decorators import inlined, kernel
from ...kernels.vectors import area_normal, dot, load, minus, plus, scaled, store, unit
from ..edge_collapse.costs import joint_quadric
from ..edge_collapse.error_terms import state_for_any_level
from ..edge_collapse.state import facing_of, set_facing
from ..geometry import quadrics
from ..geometry.bounding_volumes import empty_bounds, grow_cone, grow_sphere
from ..model import LOCKED, OPEN, Guides, Index, Mesh

_PULL_TO_MEAN = 2e-3
_FULL_PROTECTION = 16.0
_FLAT_SHARE = 0.02  # Of a cluster's radius: the least that its error counts, however flat it is.


class Nodes(NamedTuple):
    parents: np.ndarray  # int32; the root's is -1
    children: np.ndarray  # int32: the first of two, or 0 for a leaf
    spans: np.ndarray  # (k, 2) int32: the node's vertices are `members[start:end]`
    rows: np.ndarray  # (k, 16) float32: the point that stands for them, their quadric, their facing
    anchors: np.ndarray  # int32: one of them; the locked one, if there is one
    locks: np.ndarray  # int32: at how many places they are locked
    radii: np.ndarray  # How far the furthest is from that point.
    errors: np.ndarray  # About how far that point is from their faces.
    areas: np.ndarray
    importances: np.ndarray  # 1, or more where protected.
    spheres: np.ndarray  # (k, 4) around their faces
    cones: np.ndarray  # (k, 4) of those faces' normals; all directions on a border


class VertexTree(NamedTuple):
    nodes: Nodes
    leaves: np.ndarray  # (n,) int32: each vertex's, or -1 if it is unused
    triangles: np.ndarray  # int32: those that appear when node k unfolds are `starts[k]` to `starts[k + 1]`
    starts: np.ndarray


def build_vertex_tree(mesh: Mesh) -> Job[VertexTree]:
    yield Step(0.0, "Building the vertex tree")
    numbers = np.flatnonzero(present(mesh.triangles)).astype(np.int32)
    triangles = mesh.triangles[numbers]
    members = np.flatnonzero(np.bincount(triangles.reshape(-1))).astype(np.int32)
    nodes, leaves = _new_nodes(2 * len(members)), np.full(len(mesh.positions), -1, np.int32)
    count = _divide(mesh.positions, members, nodes, leaves)
    nodes = Nodes(*(each[:count] for each in nodes))
    yield Step(0.2, "Building the vertex tree")
    owners = np.empty(len(triangles), np.int32)
    _add_triangles(mesh.positions, triangles, leaves, nodes, owners)
    yield Step(0.6, "Building the vertex tree")
    work = state_for_any_level(mesh._replace(guides=Guides()))
    if mesh.guides.protection is not None:
        np.maximum.at(nodes.importances, leaves[members], _FULL_PROTECTION ** mesh.guides.protection[members])
    _summarise(work.mesh.vertices, work.areas, mesh.flags, members, nodes)
    yield Step(0.9, "Building the vertex tree")
    order = np.argsort(owners, kind="stable")
    return VertexTree(nodes, leaves, numbers[order], np.searchsorted(owners[order], np.arange(count + 1)))


def _new_nodes(count: int) -> Nodes:
    return Nodes(
        parents=np.full(count, -1, np.int32),
        children=np.zeros(count, np.int32),
        spans=np.zeros((count, 2), np.int32),
        rows=np.zeros((count, quadrics.ROW_WIDTH), np.float32),
        anchors=np.zeros(count, np.int32),
        locks=np.zeros(count, np.int32),
        radii=np.zeros(count),
        errors=np.zeros(count),
        areas=np.zeros(count),
        importances=np.ones(count),
        spheres=empty_bounds(count),
        cones=empty_bounds(count),
    )


@kernel
def _divide(positions: np.ndarray, members: np.ndarray, nodes: Nodes, leaves: np.ndarray) -> int:
    """Build the nodes from the top down, and count them. Vertices at one place share a leaf for good."""
    spans, node, count = nodes.spans, 0, 1
    spans[0, 1] = len(members)
    while node < count:
        start, end = spans[node, 0], spans[node, 1]
        longest, axis, middle = 0.0, 0, 0.0
        for each in range(3):
            low, high = np.inf, -np.inf
            for slot in range(start, end):
                coordinate = positions[members[slot], each]
                low, high = min(low, coordinate), max(high, coordinate)
            if high - low > longest:
                longest, axis, middle = high - low, each, (low + high) / 2
        split = start
        for slot in range(start, end):
            leaves[members[slot]] = node
            if longest and positions[members[slot], axis] < middle:
                members[slot], members[split] = members[split], members[slot]
                split += 1
        if longest:
            spans[count, 0], spans[count, 1] = start, split
            spans[count + 1, 0], spans[count + 1, 1] = split, end
            nodes.children[node], nodes.parents[count], nodes.parents[count + 1] = count, node, node
            count += 2
        node += 1
    return count


@inlined
def _common_ancestor(parents: np.ndarray, a: Index, b: Index) -> Index:
    while a != b:
        a, b = min(a, b), parents[max(a, b)]
    return a


@kernel
def _add_triangles(
    positions: np.ndarray, triangles: np.ndarray, leaves: np.ndarray, nodes: Nodes, owners: np.ndarray
) -> None:
    """Grow the leaves' bounds, and find each triangle's owner: the node where its last two corners part."""
    for triangle in range(len(triangles)):
        a, b, c = triangles[triangle, 0], triangles[triangle, 1], triangles[triangle, 2]
        p, q, r = load(positions, a), load(positions, b), load(positions, c)
        normal, owner = unit(area_normal(p, q, r)), 0
        for vertex, following in ((a, b), (b, c), (c, a)):
            owner = max(owner, _common_ancestor(nodes.parents, leaves[vertex], leaves[following]))
            grow_cone(nodes.cones, leaves[vertex], normal, 0.0)
            for point in (p, q, r):
                grow_sphere(nodes.spheres, leaves[vertex], point, 0.0)
        owners[triangle] = owner


@kernel
def _summarise(
    rows: np.ndarray, areas: np.ndarray, flags: np.ndarray, members: np.ndarray, nodes: Nodes
) -> None:
    """Fill in each node's point, quadric, radius and error, from the leaves up."""
    for node in range(len(nodes.parents) - 1, -1, -1):
        start, end = nodes.spans[node, 0], nodes.spans[node, 1]
        if nodes.children[node]:
            _join_children(nodes, node)
        else:
            nodes.anchors[node] = members[start]
            store(nodes.rows, node, load(rows, members[start]))
            for slot in range(start, end):
                quadrics.accumulate(nodes.rows, node, quadrics.read(rows, members[slot]))
                facing = plus(facing_of(nodes.rows, node), facing_of(rows, members[slot]))
                set_facing(nodes.rows, node, facing)
                nodes.areas[node] += areas[members[slot]] + 1e-30
                nodes.locks[node] |= flags[members[slot]] & LOCKED != 0
                if flags[members[slot]] & OPEN:
                    nodes.cones[node, 2], nodes.cones[node, 3] = 1.0, np.pi
        point, furthest = load(nodes.rows, node), 0.0
        for slot in range(start, end):
            gap = minus(load(rows, members[slot]), point)
            furthest = max(furthest, dot(gap, gap))
        nodes.radii[node] = np.sqrt(furthest)
        residual = abs(quadrics.read(nodes.rows, node)[9]) / nodes.areas[node]
        nodes.errors[node] = np.sqrt(residual) + _FLAT_SHARE * nodes.radii[node]


@inlined
def _join_children(nodes: Nodes, node: int) -> None:
    first, second = nodes.children[node], nodes.children[node] + 1
    if nodes.locks[second] > nodes.locks[first]:
        first, second = second, first
    for child in (first, second):
        grow_sphere(nodes.spheres, np.int32(node), load(nodes.spheres, child), nodes.spheres[child, 3])
        grow_cone(nodes.cones, np.int32(node), load(nodes.cones, child), nodes.cones[child, 3])
        nodes.areas[node] += nodes.areas[child]
        nodes.locks[node] += nodes.locks[child]
        nodes.importances[node] = max(nodes.importances[node], nodes.importances[child])
    nodes.anchors[node] = nodes.anchors[first]
    set_facing(nodes.rows, node, plus(facing_of(nodes.rows, first), facing_of(nodes.rows, second)))
    origin = load(nodes.rows, first)
    gap = minus(load(nodes.rows, second), origin)
    quadric = joint_quadric(quadrics.read(nodes.rows, first), quadrics.read(nodes.rows, second), gap)
    mean = scaled(gap, nodes.areas[second] / nodes.areas[node])
    step = minus(quadrics.minimiser(quadric, mean, _PULL_TO_MEAN), mean)
    # Planes that are nearly parallel meet far away.
    reach = max(np.sqrt(dot(gap, gap)) / 2, nodes.radii[first], nodes.radii[second])
    offset = plus(mean, scaled(step, min(1.0, reach / np.sqrt(dot(step, step) + 1e-300))))
    offset = scaled(offset, 0.0 if nodes.locks[node] else 1.0)
    store(nodes.rows, node, plus(origin, offset))
    quadrics.write(nodes.rows, node, quadrics.recentred(quadric, offset))
