"""Collapsing a mesh as far as its topology allows, and recording the way back.

Each round takes the cheapest collapses that do not touch one another. That keeps the chains of splits that
wait on each other short, so that one part of the mesh can be fine while another is coarse.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.triangles import closest_on_triangle
from ...jobs import Job, Step
from ...kernels.decorators import inlined, kernel, outlined
from ...kernels.vectors import load
from ..edge_collapse.error_terms import merge_fits
from ..geometry import quadrics
from ..mesh import editable
from ..mesh.adjacency import other_corners
from ..mesh.editable import DEAD, EditableMesh, corner_in, neighbours_at, valence
from ..model import Index, Mesh
from . import half_edge_collapse
from .half_edge_collapse import MOST_FACES, MOST_KEPT_FACES, NONE, HalfEdgeState, partner_wedge
from .vertex_splits import NO_SPLIT, Faces, Splits

_SHARE_PER_ROUND = 0.2
_VERTICES_PER_STEP = 100_000
_MOST_CHANGED = MOST_FACES + MOST_KEPT_FACES


class _Record(NamedTuple):
    parents: np.ndarray  # These four are those of `Splits`.
    wedge_parents: np.ndarray
    counts: np.ndarray
    errors: np.ndarray
    changed_by: np.ndarray  # (m,) int32: the collapse that gave each triangle its present form
    costs: np.ndarray  # (n,) of each vertex's best collapse; NaN once that is out of date
    partners: np.ndarray  # (n,) int32: where that collapse goes
    rounds: np.ndarray  # (n,) int32: the last round that changed a face of the vertex
    changed: np.ndarray  # int32: scratch, for the corners of the faces that a collapse changes
    wedges: np.ndarray  # int32: scratch, for their new wedges
    log: np.ndarray  # (rows, 9) int32: scratch, for the faces that one round does away with


class _Samples(NamedTuple):
    """The source's vertices and the middles of its faces, each listed under the nearest face that is left."""

    points: np.ndarray  # (s, 3) float32
    firsts: np.ndarray  # (m,) int32
    nexts: np.ndarray  # (s,) int32


def record_splits(source: Mesh) -> Job[Splits]:
    """Build the progressive mesh of a source."""
    yield Step(0.0, "Weighing edges")
    work, count = half_edge_collapse.new_half_edge_state(source), len(source.positions)
    mesh, triangles = work.mesh, editable.triangles_of(work.mesh)
    record = _Record(
        parents=np.arange(count, dtype=np.int32),
        wedge_parents=np.arange(mesh.wedges.max() + 1, dtype=np.int32),
        counts=np.zeros(count, np.int32),
        errors=np.zeros(count),
        changed_by=np.full(len(triangles), NO_SPLIT, np.int32),
        costs=np.empty(count),
        partners=np.zeros(count, np.int32),
        rounds=np.zeros(count, np.int32),
        changed=np.zeros(_MOST_CHANGED, np.int32),
        wedges=np.zeros(_MOST_CHANGED, np.int32),
        log=np.empty((len(triangles) + _MOST_CHANGED, 9), np.int32),
    )
    logs = yield from _collapse_all(work, record, _samples_of(source.positions, mesh))
    base = np.flatnonzero(triangles[:, 0] >= 0)
    forms = triangles[base], mesh.wedges.reshape(-1, 3)[base]
    logs.append(np.column_stack([*forms, base, np.full(len(base), NO_SPLIT), record.changed_by[base]]))
    log = np.concatenate(logs, dtype=np.int32)
    columns = log[:, :3], log[:, 3:6], mesh.triangle_sources[log[:, 6]], log[:, 7], log[:, 8]
    return Splits(Faces(*map(np.ascontiguousarray, columns)), *record[:4])


def _samples_of(positions: np.ndarray, mesh: EditableMesh) -> _Samples:
    used, count = np.flatnonzero(editable.is_used(mesh)), mesh.sizes[editable.TRIANGLE_SLOTS]
    points = np.concatenate([positions[editable.triangles_of(mesh)].mean(axis=1), positions[used]])
    homes = np.concatenate([np.arange(count), mesh.rings[mesh.spans[used, 1] - 1] // 3])
    order = np.argsort(homes, kind="stable")
    firsts = np.searchsorted(homes[order], np.arange(count + 1)).astype(np.int32)
    nexts = np.arange(1, len(points) + 1, dtype=np.int32)
    nexts[firsts[1:] - 1] = NONE
    return _Samples(points[order], firsts[:-1], nexts)


def _collapse_all(work: HalfEdgeState, record: _Record, samples: _Samples) -> Job[list[np.ndarray]]:
    """Collapse all that can. Logs each face that goes: vertices, wedges, slot, making and ending split."""
    live = whole = len(record.changed_by)
    logs, number, live_when_costed = [], 0, None
    # A collapse that was refused may be possible once the faces beyond its neighbours have changed.
    while live != live_when_costed:
        live_when_costed, vertices = live, np.flatnonzero(editable.is_used(work.mesh))
        record.costs[:] = np.nan
        while True:
            for start in range(0, len(vertices), _VERTICES_PER_STEP):
                yield Step(1 - (live / whole) ** 0.3, "Recording collapses")
                _update_costs(work, record, vertices[start : start + _VERTICES_PER_STEP])
            free = vertices[np.isfinite(record.costs[vertices])]
            if not len(free):
                break
            count = 1 + int(_SHARE_PER_ROUND * len(free))
            cheapest = free[np.argsort(record.costs[free], kind="stable")[:count]]
            number += 1
            live, logged = _run_round(work, record, samples, cheapest, number, live)
            logs.append(record.log[:logged].copy())
            vertices = vertices[editable.is_used(work.mesh, vertices)]
    return logs


@kernel
def _update_costs(work: HalfEdgeState, record: _Record, vertices: np.ndarray) -> None:
    for vertex in vertices:
        if np.isnan(record.costs[vertex]):
            cost, partner = half_edge_collapse.best_collapse(work, np.uint32(vertex))
            record.costs[vertex], record.partners[vertex] = cost, partner


@kernel
def _run_round(
    work: HalfEdgeState, record: _Record, samples: _Samples, vertices: np.ndarray, number: int, live: int
) -> tuple[int, int]:
    """Collapse those of `vertices` that do not touch. Returns the triangles left and the rows logged."""
    mesh, log, logged = work.mesh, record.log, 0
    for vertex in vertices:
        gone, kept = np.uint32(vertex), np.uint32(record.partners[vertex])
        if number in (record.rounds[gone], record.rounds[kept]) or logged + _MOST_CHANGED > len(log):
            continue
        record.costs[gone] = np.nan
        if not half_edge_collapse.is_allowed(work, gone, kept):
            continue
        own, count = valence(mesh, gone), _list_changed(mesh, record, gone, kept)
        for index in range(count):
            slot, row = record.changed[index] // 3, log[logged + index]
            for side in range(3):
                row[side], row[3 + side] = mesh.corners[3 * slot + side], mesh.wedges[3 * slot + side]
                record.rounds[row[side]] = number
            row[6], row[7], row[8] = slot, gone, record.changed_by[slot]
            record.changed_by[slot] = gone
        logged += count
        record.parents[gone], record.counts[gone] = kept, live
        _merge_terms(work, record, gone, kept)
        live -= _reconnect(mesh, record, own, kept)
        record.errors[gone] = _move_samples(mesh, samples, record.changed, count)
    return live, logged


@inlined
def _list_changed(mesh: EditableMesh, record: _Record, gone: Index, kept: Index) -> int:
    """List the corners of `gone`, and count them. If a whole flap goes, the split also waits for `kept`'s."""
    count, shared = 0, editable.faces_with(mesh, gone, kept, kept)
    for slot in editable.newest_slots_first(mesh, gone):
        record.changed[count] = corner_in(mesh, slot)
        record.wedges[count] = partner_wedge(mesh, gone, kept, mesh.wedges[corner_in(mesh, slot)])
        count += 1
    if shared == count or shared > 2:
        for slot in editable.newest_slots_first(mesh, kept):
            if gone not in neighbours_at(mesh, corner_in(mesh, slot)):
                record.changed[count] = corner_in(mesh, slot)
                count += 1
    return count


@inlined
def _merge_terms(work: HalfEdgeState, record: _Record, gone: Index, kept: Index) -> None:
    mesh = work.mesh
    quadrics.write(mesh.vertices, kept, half_edge_collapse.merged_quadric(work, gone, kept)[0])
    for column in range(4):
        work.patches[kept, column] += work.patches[gone, column]
    for index in range(valence(mesh, gone)):
        wedge, partner = mesh.wedges[record.changed[index]], record.wedges[index]
        if partner != NONE and record.wedge_parents[wedge] == wedge:
            record.wedge_parents[wedge] = partner
            if len(work.wedge_areas):
                merge_fits(work.wedge_fits, work.wedge_areas, partner, wedge)


@inlined
def _reconnect(mesh: EditableMesh, record: _Record, count: int, kept: Index) -> int:
    """Move the first `count` changed corners to `kept`. Returns how many faces have gone."""
    removed = 0
    for index in range(count):
        corner = np.uint32(record.changed[index])
        b, c = neighbours_at(mesh, corner)
        record.costs[b] = record.costs[c] = np.nan
        if kept in (b, c):
            for each in (corner, *other_corners(corner)):
                editable.set_vertex(mesh, each, np.uint32(DEAD))
            removed += 1
        else:
            editable.set_vertex(mesh, corner, kept)
            if record.wedges[index] != NONE:  # A wedge with no partner moves along as it is.
                mesh.wedges[corner] = record.wedges[index]
    for slot in editable.slots_of(mesh, kept):
        b, c = neighbours_at(mesh, corner_in(mesh, slot))
        record.costs[b] = record.costs[c] = np.nan
    return removed


@outlined
def _move_samples(mesh: EditableMesh, samples: _Samples, changed: np.ndarray, count: int) -> float:
    """List the changed faces' samples under the nearest that is left. Returns the greatest distance."""
    waiting, furthest = NONE, 0.0
    for index in range(count):
        slot = changed[index] // 3
        while samples.firsts[slot] != NONE:
            sample = samples.firsts[slot]
            samples.firsts[slot], samples.nexts[sample] = samples.nexts[sample], waiting
            waiting = sample
    while waiting != NONE:
        sample, waiting = waiting, samples.nexts[waiting]
        point, least, home = load(samples.points, sample), np.inf, 0
        for index in range(count):
            slot = changed[index] // 3
            if mesh.corners[3 * slot] != DEAD:
                a, b, c = editable.points_of(mesh.vertices, mesh.corners, slot)
                squared = closest_on_triangle(point, a, b, c)[0]
                if squared < least:
                    least, home = squared, slot
        samples.nexts[sample], samples.firsts[home] = samples.firsts[home], sample
        furthest = max(furthest, least)
    return np.sqrt(furthest)
