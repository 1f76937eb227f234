"""Pair contraction: merging vertices that share no edge, so that cracks and holes close and parts fuse.

As in Erikson and Manocha's GAPS, the reach grows as the mesh coarsens: a pair merges once it is both within
the distance and shorter than the edges around it. Each vertex looks at a bounded number of others.
Edges must be costed afresh afterwards.
"""

import numpy as np

from ...kernels.decorators import inlined, kernel
from ...kernels.vectors import area_normal, dot, load, minus, plus, scaled
from ..geometry import quadrics
from ..geometry.cells import SMALLEST, cell_key, cell_of
from ..mesh.adjacency import edge_keys, edges_of, open_vertices
from ..mesh.components import component_sizes, connected_components, graph_components
from ..mesh.editable import DEAD, VERTEX_SLOTS, EditableMesh, neighbours_at, slots_of, triangles_of, valence
from ..mesh.hashing import find_slot, table_size
from ..model import Index
from .collapse import FUSED, Rules, has_room, try_collapse
from .state import LAST_MARK, LIVE_TRIANGLES, SWEEP, CollapseState, compact, set_facing

_REACH = 0.5  # Of a vertex's mean edge.
_MOST_PER_CELL = 24


def close_holes(work: CollapseState, distance: float, target: int, rules: Rules) -> None:
    """Draw shut each hole that is no wider than `distance`."""
    mesh = work.mesh
    while True:
        compact(work)
        triangles, positions = triangles_of(mesh), mesh.vertices[: mesh.sizes[VERTEX_SLOTS], :3]
        edges = edges_of(triangles)
        edges = edges[open_vertices(triangles, len(positions))[edges].all(axis=1)]
        _, firsts, uses = np.unique(edge_keys(edges), return_index=True, return_counts=True)
        borders = edges[firsts[uses == 1]]
        holes = graph_components(borders[:, 0], borders[:, 1], len(positions))
        parts = connected_components(triangles, len(positions))
        widths = component_sizes(positions, holes, across=True)[holes[borders[:, 0]]]
        # The outline of a leaf is a border too, but no hole.
        is_hole = widths < 0.5 * component_sizes(positions, parts, across=True)[parts[borders[:, 0]]]
        if not _merge_all(work, borders[is_hole & (widths <= distance)], target, rules):
            return


def merge_close_pairs(
    work: CollapseState, parts: np.ndarray, distance: float, target: int, rules: Rules
) -> bool:
    """Merge unconnected vertices within `distance`, and return whether any merged.

    `parts` is each source vertex's connected component. Within one component, only borders merge.
    """
    mesh = work.mesh
    total = 0
    while True:
        compact(work)
        count = int(mesh.sizes[VERTEX_SLOTS])
        partners, gaps = np.full(count, -1, np.int32), np.empty(count)
        _fill_reaches(mesh, distance, gaps)
        own_parts, is_open = parts[mesh.vertex_sources[:count]], open_vertices(triangles_of(mesh), count)
        table, older = np.full((2, table_size(count)), -1, np.int64), np.empty(count, np.int32)
        cell_size = max(2 * float(np.median(gaps)), SMALLEST)
        _find_partners(work, own_parts, is_open, cell_size, table, older, partners, gaps)
        found = np.flatnonzero(partners >= 0)
        found = found[np.argsort(gaps[found], kind="stable")]
        merged = _merge_all(work, np.column_stack([found, partners[found]]), target, rules)
        total += merged
        if merged <= count // 20:
            return total > 0


def _merge_all(work: CollapseState, pairs: np.ndarray, target: int, rules: Rules) -> int:
    merged = _merge_pairs(work, np.ascontiguousarray(pairs, np.uint32), target, rules)
    _forget_inner_faces(work)
    return merged


@kernel
def _merge_pairs(work: CollapseState, pairs: np.ndarray, target: int, rules: Rules) -> int:
    work.counts[SWEEP] += 1
    merged = 0
    for pair in range(len(pairs)):
        a, b = pairs[pair, 0], pairs[pair, 1]
        if work.counts[LIVE_TRIANGLES] <= target or not has_room(work.mesh, a, b):
            break
        if work.marks[a, 1] != work.counts[SWEEP] and work.marks[b, 1] != work.counts[SWEEP]:
            merged += try_collapse(work, a, b, np.float32(np.inf), rules) < 0
    return merged


@kernel
def _forget_inner_faces(work: CollapseState) -> None:
    """Rebuild the quadrics of fused vertices, which still hold the planes of walls that have gone."""
    mesh = work.mesh
    vertices = mesh.vertices
    for vertex in range(mesh.sizes[VERTEX_SLOTS]):
        if not mesh.flags[vertex] & FUSED:
            continue
        mesh.flags[vertex] ^= FUSED
        old = quadrics.read(vertices, vertex)
        importance = quadrics.trace(old) / (work.areas[vertex] + 1e-60)  # As from protection.
        facing, area = (0.0, 0.0, 0.0), 0.0
        quadric = quadrics.of_plane(facing, 0.0, 0.0)
        for slot in slots_of(mesh, vertex):
            b, c = neighbours_at(mesh, mesh.rings[slot])
            if b != DEAD:
                normal = area_normal(load(vertices, vertex), load(vertices, b), load(vertices, c))
                normal = scaled(normal, 1 / 6)
                share = np.sqrt(dot(normal, normal))
                plane = quadrics.of_plane(normal, 0.0, importance / (share + 1e-100))
                quadric = quadrics.summed(quadric, plane)
                facing, area = plus(facing, normal), area + share
        quadrics.write(vertices, vertex, quadric)
        set_facing(vertices, vertex, facing)
        work.areas[vertex] = area


@kernel
def _fill_reaches(mesh: EditableMesh, distance: float, reaches: np.ndarray) -> None:
    for vertex in range(len(reaches)):
        total = 0.0
        for slot in slots_of(mesh, vertex):
            neighbour = neighbours_at(mesh, mesh.rings[slot])[0]
            edge = minus(load(mesh.vertices, neighbour), load(mesh.vertices, vertex))
            total += np.sqrt(dot(edge, edge))
        reaches[vertex] = min(distance, _REACH * total / valence(mesh, vertex))


@inlined
def _mark_neighbours(work: CollapseState, vertex: Index) -> Index:
    mesh = work.mesh
    work.counts[LAST_MARK] += 2
    for slot in slots_of(mesh, vertex):
        for neighbour in neighbours_at(mesh, mesh.rings[slot]):
            work.marks[neighbour, 0] = work.counts[LAST_MARK]
    return work.counts[LAST_MARK]


@kernel
def _find_partners(
    work: CollapseState,
    parts: np.ndarray,
    is_open: np.ndarray,
    cell_size: float,
    table: np.ndarray,
    older: np.ndarray,
    partners: np.ndarray,
    gaps: np.ndarray,
) -> None:
    """Find each vertex's nearest unconnected earlier vertex within `gaps`, and lower `gaps` to it."""
    keys, newest = table[0], table[1]
    for vertex in range(len(parts)):
        point, mark = load(work.mesh.vertices, vertex), _mark_neighbours(work, vertex)
        x, y, z = cell_of(point, 1 / cell_size)
        for around in range(27):
            other = newest[find_slot(keys, cell_key(x + around % 3, y + around // 3 % 3, z + around // 9))]
            for _ in range(_MOST_PER_CELL):
                if other < 0:
                    break
                may_merge = parts[other] != parts[vertex] or (is_open[other] and is_open[vertex])
                if may_merge and work.marks[other, 0] != mark:
                    between = minus(load(work.mesh.vertices, other), point)
                    if dot(between, between) <= gaps[vertex] ** 2:
                        partners[vertex], gaps[vertex] = other, np.sqrt(dot(between, between))
                other = older[other]
        key = cell_key(x + 1, y + 1, z + 1)
        slot = find_slot(keys, key)
        keys[slot], older[vertex], newest[slot] = key, newest[slot], vertex
