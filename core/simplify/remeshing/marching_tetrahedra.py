"""Marching tetrahedra, and flood fills, on a grid whose cubes are each cut into six along one diagonal.

A node then has fourteen neighbours, whether it is solid or empty. So no case is ambiguous, and the
surface between the two is a closed manifold. The outermost nodes of a grid must be empty.
"""

import functools
import itertools

import numpy as np

from ...jobs import Job, Step
from ...kernels.decorators import kernel

_CUBE = np.indices((2, 2, 2)).reshape(3, -1).T  # A corner's number has one bit for each axis.
_NEIGHBOURS = np.concatenate([_CUBE[1:], -_CUBE[1:]])
_TETRAHEDRA = [(0, first, first | second, 7) for first, second in itertools.permutations((1, 2, 4), 2)]
_MOST_OPEN = 0.4  # Of the walls' area. A hemisphere has 0.5.
_LEAST_SHARE = 0.1  # Of an edge, between a vertex and a node. Closer, and triangles lose their area.


def _strides(grid: np.ndarray) -> np.ndarray:
    return np.array([grid.shape[1] * grid.shape[2], grid.shape[2], 1], np.int64)


def without_cavities(is_solid: np.ndarray) -> np.ndarray:
    """The solid with its cavities filled: every node that a flood fill from outside does not reach."""
    return _components(~is_solid) != 1


def walled_in(is_inside: np.ndarray, is_wall: np.ndarray) -> np.ndarray:
    """The components of the inside that walls nearly surround, such as an open box's but not a valley's."""
    components = _components(is_inside & ~is_wall).reshape(-1)
    walls, balances = is_wall.reshape(-1), np.zeros(components.max() + 1)
    for step in _strides(is_wall):
        ends = np.flatnonzero(components[:-step] != components[step:])
        owners, is_walled = components[ends] + components[ends + step], walls[ends] | walls[ends + step]
        balances += np.bincount(owners, np.where(is_walled, _MOST_OPEN, -1.0), len(balances))
    balances[0] = 0
    return (balances > 0)[components].reshape(is_wall.shape)


def _components(is_member: np.ndarray) -> np.ndarray:
    """Label the connected components of a boolean grid from 1, in order of their first nodes, else 0."""
    components = -is_member.astype(np.int32)
    _flood(components.reshape(-1), _NEIGHBOURS @ _strides(components), np.empty(components.size, np.int32))
    return components


@kernel
def _flood(components: np.ndarray, steps: np.ndarray, queue: np.ndarray) -> None:
    """Flood-fill each run of -1 with a new label. A step off one side comes in at another, also outside."""
    count = 0
    for first in range(len(components)):
        if components[first] < 0:
            count += 1
            queue[0], components[first] = first, count
            done, queued = 0, 1
            while done < queued:
                for step in steps:
                    node = queue[done] + step
                    if 0 <= node < len(components) and components[node] < 0:
                        queue[queued], components[node] = node, count
                        queued += 1
                done += 1


@functools.cache
def _connected_sets() -> np.ndarray:
    """For each set of a node's neighbours, as bits, whether it is one connected component."""
    touch = (_NEIGHBOURS[:, None, None] - _NEIGHBOURS[:, None] == _NEIGHBOURS).all(axis=3).any(axis=2)
    links = touch @ (1 << np.arange(len(_NEIGHBOURS)))
    sets = np.arange(1 << len(_NEIGHBOURS))
    component = sets & -sets
    for _ in _NEIGHBOURS:
        for bit, linked in enumerate(links):
            component |= (component >> bit & 1) * linked & sets
    return (component == sets) & (sets > 0)


def peel(is_solid: np.ndarray, nodes: np.ndarray) -> Job[None]:
    """Thin the solid: empty these nodes in order, except where that would open a hole."""
    steps = _NEIGHBOURS @ _strides(is_solid)
    while (left := _peel(is_solid.reshape(-1), nodes, steps, _connected_sets())) < len(nodes):
        nodes = nodes[:left]
        yield Step(0.5, "Closing holes")


@kernel
def _peel(is_solid: np.ndarray, nodes: np.ndarray, steps: np.ndarray, is_connected: np.ndarray) -> int:
    left = 0
    for node in nodes:
        empty = 0
        for bit in range(len(steps)):
            empty |= (not is_solid[node + steps[bit]]) << bit
        if is_connected[empty]:
            is_solid[node] = False
        else:
            nodes[left] = node
            left += 1
    return left


def _cut(tetrahedron: tuple[int, ...], case: int) -> list[np.ndarray]:
    """The triangles that part the solid corners from the others, each as the (3, 2) ends of its edges."""
    solid = [corner for bit, corner in enumerate(tetrahedron) if case >> bit & 1]
    empty = [corner for corner in tetrahedron if corner not in solid]
    edges = np.array(list(itertools.product(solid, empty)))
    triangles = []
    for ends in [edges] if len(edges) == 3 else [edges[[0, 1, 3]], edges[[0, 3, 2]]]:
        a, b, c = _CUBE[ends].sum(axis=1)
        faces_out = np.cross(b - a, c - a) @ (_CUBE[empty[0]] - _CUBE[solid[0]]) > 0
        triangles.append(np.sort(ends if faces_out else ends[::-1], axis=1))
    return triangles


def contour(is_solid: np.ndarray, field: np.ndarray) -> Job[tuple[np.ndarray, np.ndarray]]:
    """The (v, 3) points, in voxels, and (t, 3) triangles of the solid's surface, at the zeros of `field`."""
    solid, values, size = is_solid.reshape(-1), field.reshape(-1), is_solid.size
    steps = _CUBE @ _strides(is_solid)
    keys, points, is_cut = [], [], np.zeros(size, np.bool_)
    for direction in range(1, 8):
        yield Step(direction / 16, "Tracing the shell")
        starts = np.flatnonzero(solid[: -steps[direction]] != solid[steps[direction] :])
        near, far = np.abs(values[starts]), np.abs(values[starts + steps[direction]])
        shares = np.clip(near / (near + far + 1e-9), _LEAST_SHARE, 1 - _LEAST_SHARE)
        nodes = np.column_stack(np.unravel_index(starts, is_solid.shape))
        points.append(nodes + shares[:, None] * _CUBE[direction])
        keys.append(direction * size + starts)
        is_cut[starts] = True
    cubes, edge_keys, triangles = np.flatnonzero(is_cut), np.concatenate(keys), []
    for index, tetrahedron in enumerate(_TETRAHEDRA):
        yield Step(0.5 + index / 12, "Tracing the shell")
        cases = solid[cubes[:, None] + steps[list(tetrahedron)]] @ (1 << np.arange(4))
        for case in range(1, 15):
            chosen = cubes[cases == case, None]
            for start, end in (ends.T for ends in _cut(tetrahedron, case)):
                found = np.searchsorted(edge_keys, (end - start) * size + steps[start] + chosen)
                triangles.append(found.astype(np.int32))
    return np.concatenate(points), np.concatenate(triangles)
