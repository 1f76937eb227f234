"""Collapsing a mesh as far as its topology allows, and recording the way back.

Each round takes the cheapest collapses that do not touch one another. That keeps the chains of splits that
wait on each other short, so that one part of the mesh can be fine while another is coarse.
"""

from typing import Any, NamedTuple

import numpy as np

from ...geometry.triangles import closest_on_triangle, present
from ...jobs import Job, Step
from ...kernels.decorators import inlined, kernel, outlined
from ...kernels.vectors import load
from ..edge_collapse.error_terms import merge_fits
from ..geometry import quadrics
from ..mesh.adjacency import other_corners
from ..model import Mesh
from .half_edge_collapse import (
    END,
    MOST_FACES,
    MOST_KEPT_FACES,
    LinkedMesh,
    best_collapse,
    is_allowed,
    link,
    linked_mesh,
    merged_quadric,
    neighbours_at,
    partner_wedge,
)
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


class _Samples(NamedTuple):
    """The source's vertices and the middles of its faces, each listed under the nearest face that is left."""

    points: np.ndarray  # (s, 3) float32
    firsts: np.ndarray  # (m,) int32
    nexts: np.ndarray  # (s,) int32


def record_splits(mesh: Mesh) -> Job[Splits]:
    yield Step(0.0, "Weighing edges")
    linked, count = linked_mesh(mesh), len(mesh.positions)
    sources = np.flatnonzero(present(mesh.triangles)).astype(np.int32)
    record = _Record(
        np.arange(count, dtype=np.int32),
        np.arange(linked.wedges.max() + 1, dtype=np.int32),
        np.zeros(count, np.int32),
        np.zeros(count),
        np.full(len(sources), NO_SPLIT, np.int32),
        np.empty(count),
        *(np.zeros(size, np.int32) for size in (count, count, _MOST_CHANGED, _MOST_CHANGED)),
    )
    logs = yield from _collapse_all(linked, record, _samples_of(mesh.positions, linked))
    base = np.flatnonzero(linked.corners[::3] != END)
    forms = (each.reshape(-1, 3)[base] for each in (linked.corners, linked.wedges))
    logs.append(np.column_stack([*forms, base, np.full(len(base), NO_SPLIT), record.changed_by[base]]))
    log = np.concatenate(logs, dtype=np.int32)
    columns = log[:, :3], log[:, 3:6], sources[log[:, 6]], log[:, 7], log[:, 8]
    return Splits(Faces(*map(np.ascontiguousarray, columns)), *record[:4])


def _samples_of(positions: np.ndarray, mesh: LinkedMesh) -> _Samples:
    used, count = np.flatnonzero(mesh.degrees), len(mesh.corners) // 3
    points = np.concatenate([positions[mesh.corners.reshape(-1, 3)].mean(axis=1), positions[used]])
    homes = np.concatenate([np.arange(count), mesh.first_corners[used] // 3])
    order = np.argsort(homes, kind="stable")
    firsts = np.searchsorted(homes[order], np.arange(count + 1)).astype(np.int32)
    nexts = np.arange(1, len(points) + 1, dtype=np.int32)
    nexts[firsts[1:] - 1] = END
    return _Samples(points[order], firsts[:-1], nexts)


def _collapse_all(mesh: LinkedMesh, record: _Record, samples: _Samples) -> Job[list[np.ndarray]]:
    """Returns rows of a face's vertices, wedges, slot, and the splits that make and end it."""
    live = whole = len(record.changed_by)
    log, logs = np.empty((whole + _MOST_CHANGED, 9), np.int32), []
    number, live_when_costed = 0, None
    # A collapse that was refused may be possible once the faces beyond its neighbours have changed.
    while live != live_when_costed:
        live_when_costed, vertices = live, np.flatnonzero(mesh.degrees)
        record.costs[:] = np.nan
        while True:
            for start in range(0, len(vertices), _VERTICES_PER_STEP):
                yield Step(1 - (live / whole) ** 0.3, "Recording collapses")
                _update_costs(mesh, record, vertices[start : start + _VERTICES_PER_STEP])
            free = vertices[np.isfinite(record.costs[vertices])]
            if not len(free):
                break
            cheapest = free[
                np.argsort(record.costs[free], kind="stable")[: 1 + int(_SHARE_PER_ROUND * len(free))]
            ]
            number += 1
            live, logged = _run_round(mesh, record, samples, cheapest, number, live, log)
            logs.append(log[:logged].copy())
            vertices = vertices[mesh.degrees[vertices] > 0]
    return logs


@kernel
def _update_costs(mesh: LinkedMesh, record: _Record, vertices: np.ndarray) -> None:
    for vertex in vertices:
        if np.isnan(record.costs[vertex]):
            record.costs[vertex], record.partners[vertex] = best_collapse(mesh, np.int32(vertex))


@kernel
def _run_round(
    mesh: LinkedMesh,
    record: _Record,
    samples: _Samples,
    vertices: np.ndarray,
    number: int,
    live: int,
    log: np.ndarray,
) -> tuple[int, int]:
    """Returns how many triangles are left, and how many rows of the log were written."""
    logged = 0
    for vertex in vertices:
        gone, kept = np.int32(vertex), record.partners[vertex]
        if number in (record.rounds[gone], record.rounds[kept]) or logged + _MOST_CHANGED > len(log):
            continue
        record.costs[gone] = np.nan
        if not is_allowed(mesh, gone, kept):
            continue
        own, count = mesh.degrees[gone], _list_changed(mesh, record, gone, kept)
        for index in range(count):
            slot, row = record.changed[index] // 3, log[logged + index]
            for side in range(3):
                row[side], row[3 + side] = mesh.corners[3 * slot + side], mesh.wedges[3 * slot + side]
                record.rounds[row[side]] = number
            row[6], row[7], row[8] = slot, gone, record.changed_by[slot]
            record.changed_by[slot] = gone
        logged += count
        record.parents[gone], record.counts[gone] = kept, live
        _merge_terms(mesh, record, gone, kept)
        live -= _reconnect(mesh, record, own, gone, kept)
        record.errors[gone] = _move_samples(mesh, samples, record.changed, count)
    return live, logged


@inlined
def _list_changed(mesh: LinkedMesh, record: _Record, gone: Any, kept: Any) -> int:
    """The corners of `gone`. If a whole flap goes, also those of `kept`, so that the split waits for them."""
    count = shared = 0
    corner = mesh.first_corners[gone]
    while corner != END:
        record.changed[count] = corner
        record.wedges[count] = partner_wedge(mesh, gone, kept, mesh.wedges[corner])
        count, shared = count + 1, shared + (kept in neighbours_at(mesh, corner))
        corner = mesh.next_corners[corner]
    corner = mesh.first_corners[kept] if shared == count or shared > 2 else END
    while corner != END:
        if gone not in neighbours_at(mesh, corner):
            record.changed[count] = corner
            count += 1
        corner = mesh.next_corners[corner]
    return count


@inlined
def _merge_terms(mesh: LinkedMesh, record: _Record, gone: Any, kept: Any) -> None:
    quadrics.write(mesh.rows, kept, merged_quadric(mesh, gone, kept)[0])
    for column in range(4):
        mesh.patches[kept, column] += mesh.patches[gone, column]
    for index in range(mesh.degrees[gone]):
        wedge, partner = mesh.wedges[record.changed[index]], record.wedges[index]
        if partner != END and record.wedge_parents[wedge] == wedge:
            record.wedge_parents[wedge] = partner
            if len(mesh.wedge_areas):
                merge_fits(mesh.wedge_fits, mesh.wedge_areas, partner, wedge)


@inlined
def _unlink(mesh: LinkedMesh, corner: Any) -> None:
    vertex = mesh.corners[corner]
    before = mesh.first_corners[vertex]
    if before == corner:
        mesh.first_corners[vertex] = mesh.next_corners[corner]
    else:
        while mesh.next_corners[before] != corner:
            before = mesh.next_corners[before]
        mesh.next_corners[before] = mesh.next_corners[corner]
    mesh.degrees[vertex] -= 1
    mesh.corners[corner] = END


@inlined
def _reconnect(mesh: LinkedMesh, record: _Record, count: int, gone: Any, kept: Any) -> int:
    """Returns how many faces have gone. A wedge with no partner moves along as it is."""
    removed = 0
    for index in range(count):
        corner = record.changed[index]
        b, c = neighbours_at(mesh, corner)
        record.costs[b] = record.costs[c] = np.nan
        if kept in (b, c):
            for other in other_corners(corner):
                _unlink(mesh, other)
            mesh.corners[corner] = END
            removed += 1
        else:
            link(mesh, corner, kept)
            if record.wedges[index] != END:
                mesh.wedges[corner] = record.wedges[index]
    mesh.first_corners[gone], mesh.degrees[gone] = END, 0
    corner = mesh.first_corners[kept]
    while corner != END:
        b, c = neighbours_at(mesh, corner)
        record.costs[b] = record.costs[c] = np.nan
        corner = mesh.next_corners[corner]
    return removed


@outlined
def _move_samples(mesh: LinkedMesh, samples: _Samples, changed: np.ndarray, count: int) -> float:
    """List the changed faces' samples under the nearest that is left. Returns the greatest distance."""
    waiting, furthest = END, 0.0
    for index in range(count):
        slot = changed[index] // 3
        while samples.firsts[slot] != END:
            sample = samples.firsts[slot]
            samples.firsts[slot], samples.nexts[sample] = samples.nexts[sample], waiting
            waiting = sample
    while waiting != END:
        sample, waiting = waiting, samples.nexts[waiting]
        point, least, home = load(samples.points, sample), np.inf, 0
        for index in range(count):
            slot = changed[index] // 3
            a, b, c = mesh.corners[3 * slot], mesh.corners[3 * slot + 1], mesh.corners[3 * slot + 2]
            if a != END:
                squared = closest_on_triangle(
                    point, load(mesh.rows, a), load(mesh.rows, b), load(mesh.rows, c)
                )[0]
                if squared < least:
                    least, home = squared, slot
        samples.nexts[sample], samples.firsts[home] = samples.firsts[home], sample
        furthest = max(furthest, least)
    return np.sqrt(furthest)
