"""The cells of vertex clustering: a uniform grid, or floating cells. A vertex's cell is an int64 label."""

import math
from collections.abc import Callable

import numpy as np

from ...geometry.triangles import is_present, vertices_of
from ...kernels.decorators import inlined, kernel
from ...kernels.vectors import Vector, area_normal, dot, load, minus, plus, scaled, store, unit
from ..mesh.hashing import find_slot, hashed, table_size
from ..model import LOCKED, ON_MIRROR, Mesh
from . import quadrics
from .quadrics import Quadric

SMALLEST, LARGEST = 4e-5, 4.0  # Cell sizes. The smallest, quartered, still numbers its cells in 19 bits.
CLOSE_ENOUGH = 0.97  # Of the target.
NO_FACE_LEFT = "larger cells leave no face"
COUNT = 13  # A cluster's row is the sum of its members' positions, its quadric, and how many they are.
_PULL_TO_MEAN = 2e-3
_AXIS_BITS = 19
_CORNER = 2.0137  # The grid starts outside the mesh, and its walls miss round numbers.
_ALONE = 255
_HALVINGS = 3  # The bits of a vertex's kind that say how often its cell is halved.
_MIRRORED = 4


@inlined
def cell_key(x: int, y: int, z: int) -> int:
    return x | y << _AXIS_BITS | z << 2 * _AXIS_BITS


@inlined
def cell_of(point: Vector, per_size: float) -> tuple[int, int, int]:
    x, y, z = scaled(plus(point, (_CORNER, _CORNER, _CORNER)), per_size)
    return int(x), int(y), int(z)


def size_for(area: float, target: int) -> float:
    """A first guess at the cell size that leaves `target` triangles of a surface."""
    # A surface of area A crosses about 1.4 A / size² cells, and each vertex brings two triangles.
    return math.sqrt(2.7 * area / target)


@inlined
def cluster_vertex(quadric: Quadric, mean: Vector, size: float) -> Vector:
    """Where a cluster's quadric is least, but no further than the cell size from its members' mean."""
    step = quadrics.minimiser(quadrics.recentred(quadric, mean), (0.0, 0.0, 0.0), _PULL_TO_MEAN)
    # Planes that are nearly parallel meet far away.
    return plus(mean, scaled(step, min(1.0, size / np.sqrt(dot(step, step)))))


def _kinds(mesh: Mesh) -> np.ndarray:
    """An (n,) uint8 kind for each vertex. Only those of one kind share a cell, a smaller one if protected."""
    kinds = (mesh.flags & ON_MIRROR) * np.uint8(_MIRRORED // ON_MIRROR)
    if mesh.guides.protection is not None:
        kinds |= np.rint(2 * mesh.guides.protection).astype(np.uint8)
    _set_apart(mesh.triangles, mesh.flags, np.zeros(len(kinds), np.bool_), kinds)
    return kinds


@kernel
def _set_apart(triangles: np.ndarray, flags: np.ndarray, used: np.ndarray, kinds: np.ndarray) -> None:
    """Give locked and unused vertices the kind that shares no cell."""
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        if is_present(a, b, c):
            used[a] = used[b] = used[c] = True
    for vertex in range(len(kinds)):
        kinds[vertex] = kinds[vertex] if used[vertex] & (flags[vertex] & LOCKED == 0) else _ALONE


def grid(mesh: Mesh) -> Callable[[float], np.ndarray]:
    """A function from a cell size to the (n,) labels of a uniform grid."""
    kinds = _kinds(mesh)

    def divide(size: float) -> np.ndarray:
        labels = np.empty(len(kinds), np.int64)
        _label_grid(mesh.positions, kinds, 1 / size, labels)
        return labels

    return divide


@kernel
def _label_grid(positions: np.ndarray, kinds: np.ndarray, per_size: float, labels: np.ndarray) -> None:
    for vertex in range(len(positions)):
        kind = np.int64(kinds[vertex])
        x, y, z = cell_of(load(positions, vertex), per_size * (1 << (kind & _HALVINGS)))
        labels[vertex] = -2 - vertex if kind == _ALONE else cell_key(x, y, z) | kind << 3 * _AXIS_BITS


def floating(mesh: Mesh, importance: np.ndarray) -> Callable[[float], np.ndarray]:
    """Like `grid`, for round cells, each centred on the most important vertex that is still free."""
    kinds = _kinds(mesh)
    order = np.argsort(-importance, kind="stable")

    def divide(size: float) -> np.ndarray:
        labels, slots = np.empty(len(kinds), np.int64), table_size(len(kinds))
        keys, newest = np.full(slots, -1, np.int64), np.full(slots, -1, np.int32)
        older = np.empty(len(kinds), np.int32)
        _label_floating(mesh.positions, kinds, order, 0.7 * size, keys, newest, older, labels)
        return labels

    return divide


@kernel
def _label_floating(
    positions: np.ndarray,
    kinds: np.ndarray,
    order: np.ndarray,
    radius: float,
    keys: np.ndarray,
    newest: np.ndarray,
    older: np.ndarray,
    labels: np.ndarray,
) -> None:
    """The first round chooses centres, and the second gives each other vertex to the nearest of them."""
    per_size = 0.5 / radius
    for round_number in range(2):
        for vertex in order:
            if round_number == 0:
                labels[vertex] = vertex
            elif labels[vertex] == vertex:
                continue
            if kinds[vertex] == _ALONE:
                continue
            point = load(positions, vertex)
            nearest = (radius / (1 << (kinds[vertex] & _HALVINGS))) ** 2
            x, y, z = cell_of(point, 2 * per_size)  # Half cells: the ball reaches the eight nearest cells.
            for octant in range(8):
                i, j, k = octant & 1, octant >> 1 & 1, octant >> 2
                key = cell_key((x + 1) // 2 + i, (y + 1) // 2 + j, (z + 1) // 2 + k)
                centre = newest[find_slot(keys, key)]
                while centre >= 0:
                    gap = minus(load(positions, centre), point)
                    if dot(gap, gap) < nearest and kinds[centre] == kinds[vertex]:
                        nearest, labels[vertex] = dot(gap, gap), centre
                    centre = older[centre]
            if labels[vertex] == vertex:
                key = cell_key(x // 2 + 1, y // 2 + 1, z // 2 + 1)
                slot = find_slot(keys, key)
                keys[slot], older[vertex], newest[slot] = key, newest[slot], vertex


def numbered(labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct labels from 0. Returns each vertex's cluster, and one vertex of each cluster."""
    clusters, members = np.empty(len(labels), np.int32), np.empty(len(labels), np.int32)
    count = _number(labels, np.zeros(table_size(len(labels)), np.uint32), clusters, members)
    return clusters, members[:count]


@kernel
def _number(labels: np.ndarray, table: np.ndarray, clusters: np.ndarray, members: np.ndarray) -> int:
    mask, count = len(table) - 1, 0
    for vertex in range(len(labels)):
        slot = np.int64(hashed(labels[vertex])) & mask
        while table[slot] and labels[table[slot] - 1] != labels[vertex]:
            slot = (slot + 1) & mask
        if table[slot]:
            clusters[vertex] = clusters[table[slot] - 1]
        else:
            table[slot], clusters[vertex], members[count] = vertex + 1, count, vertex
            count += 1
    return count


def vertex_importance(mesh: Mesh) -> np.ndarray:
    """Rossignac and Borrel's (n,) grades: high where the surface comes to a point, or its faces are large."""
    directions, sizes = np.zeros((len(mesh.positions), 4)), np.zeros(len(mesh.positions))
    _sum_edges(mesh.positions, mesh.triangles, directions, sizes)
    # Edges that all leave one way are a tip; on a plane they cancel.
    pointedness = np.linalg.norm(directions[:, :3], axis=1) / np.maximum(directions[:, 3], 1e-30)
    return pointedness + 0.25 * sizes / max(sizes.max(), 1e-30)


@inlined
def corner_sweep(point: Vector, second: Vector, third: Vector) -> tuple[Vector, float]:
    """The integral of the direction over a corner's angle, and that angle in radians."""
    along, across = unit(minus(second, point)), unit(minus(third, point))
    chord = minus(along, across)
    swept = scaled(unit(plus(along, across)), np.sqrt(dot(chord, chord)))
    return swept, np.arccos(min(max(dot(along, across), -1.0), 1.0))


@kernel
def _sum_edges(
    positions: np.ndarray, triangles: np.ndarray, directions: np.ndarray, sizes: np.ndarray
) -> None:
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        normal = area_normal(load(positions, a), load(positions, b), load(positions, c))
        for vertex, second, third in ((a, b, c), (b, c, a), (c, a, b)):
            point = load(positions, vertex)
            swept, opening = corner_sweep(point, load(positions, second), load(positions, third))
            store(directions, vertex, plus(load(directions, vertex), swept))
            directions[vertex, 3] += opening
            sizes[vertex] = max(sizes[vertex], dot(normal, normal) ** 0.25)
