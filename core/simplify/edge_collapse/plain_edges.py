"""The fast edge collapse, for the inside of a manifold without seams. `collapse` takes the other edges."""

import numpy as np

from ...kernels.decorators import inlined, outlined, spliced
from ...kernels.simd import prefetch
from ...kernels.vectors import Real, Vector, cross, dot, load, load_single, minus, plus, scaled, store
from ..geometry import quadrics
from ..mesh.adjacency import other_corners
from ..mesh.editable import DEAD, EditableMesh, merge_vertices, neighbours_at, slots_of, valence
from ..model import LOCKED, ON_MIRROR, OPEN, Index
from .collapse import DONE, GENTLE, drop_triangle
from .costs import best_offset, cost_edges, cost_of, error_at, joint_quadric
from .error_terms import ON_SEAM, merge_fits, with_scatter
from .folds import LEAST_KEPT, THINNEST, tips_a_face
from .patches import END_WAITING, FIRST_CORNER, MARK, MARKS, MERGED, MOST_FACES, NEXT_RING, Patches, is_full
from .state import BATCH, LANE_ROWS, QUEUE_SIZE, SWEEP, CollapseState, facing_of, set_facing

NOT_PLAIN = LOCKED | ON_MIRROR | OPEN | ON_SEAM

_DECLINED = -2.0
_QUEUED = np.float32(3e38)  # The cost of an edge that waits for its own.
_FENCES = LANE_ROWS * BATCH  # Where in a patch's lanes they are kept.
_AHEAD = 3  # Edges, between asking for memory and reading it.


@inlined
def _list_faces(
    mesh: EditableMesh, marks: np.ndarray, mark: Index, first: int, kept: Index, gone: Index
) -> tuple[int, Index, Index]:
    """Write the corners that stay at `rings[first:]`. Returns their end, or 0 if the link condition fails.

    Also returns the corners at `kept` of the faces in which the edge leaves it and arrives at it.
    """
    corners, rings = mesh.corners, mesh.rings
    last, shared, common = first, 0, 0
    leaving = arriving = np.uint32(0)
    border = np.uint32(0)  # A neighbour inside the surface comes up twice, and cancels.
    for slot in slots_of(mesh, kept):
        corner = rings[slot]
        b, c = neighbours_at(mesh, corner)
        marks[b % np.uint32(MARKS)] = mark
        border ^= b ^ c
        leaving, arriving = corner if b == gone else leaving, corner if c == gone else arriving
        is_shared = (b == gone) | (c == gone)
        rings[np.uint32(last)] = corner
        shared += is_shared
        last += (b != DEAD) & ~is_shared
    for slot in slots_of(mesh, gone):
        corner = rings[slot]
        b, c = neighbours_at(mesh, corner)
        # Two vertices that share a mark by chance only send the edge the long way.
        common += (marks[b % np.uint32(MARKS)] == mark) & (b != DEAD) & (b != kept)
        border ^= b ^ c
        rings[np.uint32(last)] = corner
        last += (b != DEAD) & (b != kept) & (c != kept)
    is_plain = (shared == 2) & (common == 2) & (border == 0) & (last - first <= MOST_FACES)
    is_plain &= (corners[other_corners(leaving)[0]] == gone) & (corners[other_corners(arriving)[1]] == gone)
    is_plain &= (corners[leaving] == kept) & (corners[arriving] == kept)
    return last if is_plain else 0, leaving, arriving


@inlined
def _set_fences(
    mesh: EditableMesh,
    fences: np.ndarray,
    first: int,
    last: int,
    kept: Index,
    best: Vector,
    left: Index,
    right: Index,
) -> tuple[Vector, Vector, Real, int]:
    """Write to `fences`, for each face, the plane beyond which the merged vertex would fold it over.

    Returns the sum of the faces' normals, that sum weighted by the volume that each sweeps on the way to
    `best`, six times their net volume, and how many faces join `left` to `right`.
    """
    vertices, corners = mesh.vertices, mesh.corners
    origin, goal, zero = load_single(vertices, kept), _single(best), np.float32(0.0)
    normals = moving = (zero, zero, zero)
    volume, joining = zero, 0
    for slot in range(first, last):
        corner = mesh.rings[np.uint32(slot)]
        b, c = neighbours_at(mesh, corner)
        joining += ((b == left) | (b == right)) & ((c == left) | (c == right))
        hub, start = load_single(vertices, corners[corner]), load_single(vertices, b)
        base, offset = minus(start, load_single(vertices, c)), minus(hub, origin)
        normal = cross(base, minus(start, hub))
        inwards, squared = cross(base, normal), dot(normal, normal)
        least = np.float32(THINNEST) * dot(base, base)
        slack = np.float32(1 - LEAST_KEPT) * squared - dot(inwards, offset)
        at = np.uint32(_FENCES + 4 * (slot - first))
        fences[at], fences[at + 1], fences[at + 2] = inwards
        fences[at + 3] = slack if squared > least * least else np.float32(np.inf)
        swept = dot(normal, minus(goal, offset))
        normals, moving = plus(normals, normal), plus(moving, scaled(normal, abs(swept)))
        volume += swept
    return normals, scaled(moving, 1.0), volume, joining


@inlined
def _single(vector: Vector) -> Vector:
    return np.float32(vector[0]), np.float32(vector[1]), np.float32(vector[2])


@inlined
def _lift(normals: Vector, moving: Vector, volume: Real) -> Vector:
    """The step that preserves volume, as in Lindstrom and Turk's "Memoryless Simplification".

    Quadrics alone shrink whatever is convex. It goes the way of the faces that moved, so flat ones stay flat.
    """
    return scaled(
        moving, -volume * dot(normals, moving) / (dot(normals, normals) * dot(moving, moving) + 1e-300)
    )


@inlined
def _is_within_fences(fences: np.ndarray, count: int, offset: Vector) -> bool:
    is_within = True
    for face in range(count):
        at = np.uint32(_FENCES + 4 * face)
        is_within &= dot((fences[at], fences[at + 1], fences[at + 2]), offset) + fences[at + 3] > 0
    return is_within


@spliced
def _try_collapse(
    work: CollapseState, patches: Patches, patch: int, kept: Index, gone: Index, limit: Real, is_sheet: bool
) -> float:
    """Like `collapse.try_collapse`, for an edge known to be within the limit. It may return _DECLINED."""
    mesh = work.mesh
    vertices, corners, rings = mesh.vertices, mesh.corners, mesh.rings
    state, fences = patches.states[patch], patches.lanes[patch]
    state[MARK] += 1
    first = state[NEXT_RING]
    last, leaving, arriving = _list_faces(
        mesh, patches.marks[patch], np.uint32(state[MARK]), first, kept, gone
    )
    if not last:
        return _DECLINED
    at_gone, at_left = other_corners(leaving)
    left, right = corners[at_left], corners[other_corners(arriving)[0]]
    origin = load(vertices, kept)
    edge = minus(load(vertices, gone), origin)
    quadric = joint_quadric(quadrics.read(vertices, kept), quadrics.read(vertices, gone), edge)
    kept_wedge = gone_wedge = np.int32(0)
    if len(mesh.wedges):
        kept_wedge, gone_wedge = mesh.wedges[leaving], mesh.wedges[at_gone]
        quadric = with_scatter(quadric, work.wedge_fits, work.wedge_areas, kept_wedge, gone_wedge, origin)
    offset = best_offset(quadric, edge)
    normals, moving, volume, joining = _set_fences(mesh, fences, first, last, kept, offset, left, right)
    if joining > 1:  # The two would become duplicates.
        return _DECLINED

    area = np.float64(work.areas[kept]) + work.areas[gone]
    facing = plus(facing_of(vertices, kept), facing_of(vertices, gone))
    flatness = dot(facing, facing) / (area * area + 1e-300)
    lost = cross(edge, minus(load(vertices, left), load(vertices, right)))  # The two faces on the edge.
    # A vertex that creases, attributes or protection hold is lifted less.
    freedom = flatness * area / (quadrics.trace(quadric) + 1e-300)
    lift = _lift(plus(normals, lost), moving, freedom * (volume + dot(lost, offset)))
    # The best point may fold a face where the middle or an end does not.
    fallbacks = 3
    while True:
        exact = plus(origin, plus(offset, lift))
        point = _single(exact)
        if _is_within_fences(fences, last - first, minus(point, load_single(vertices, kept))) and not (
            is_sheet
            and flatness > GENTLE**2
            and tips_a_face(mesh, rings[first:last], exact, facing, np.uint64(0))
        ):
            break
        if fallbacks == 0:
            return np.inf
        fallbacks -= 1
        offset, lift = scaled(edge, (1.0, 0.0, 0.5)[fallbacks]), (0.0, 0.0, 0.0)
    if fallbacks < 3:
        before = np.float64(vertices[kept, quadrics.RESIDUAL]) + vertices[gone, quadrics.RESIDUAL]
        error, strength = error_at(quadric, edge, offset, before)
        cost = cost_of(work, error, strength)
        if np.float32(cost) > limit:
            return cost

    drop_triangle(work, leaving)
    drop_triangle(work, arriving)
    if len(mesh.wedges):
        merge_fits(work.wedge_fits, work.wedge_areas, kept_wedge, gone_wedge)
        for slot in range(first, last):
            mesh.wedges[rings[np.uint32(slot)]] = kept_wedge
    store(vertices, kept, point)
    # The planes are lifted with the vertex, or its next merge would sink it again.
    quadrics.write(
        vertices, kept, quadrics.recentred(quadric, minus(minus(load(vertices, kept), origin), lift))
    )
    set_facing(vertices, kept, facing)
    work.areas[kept] = area
    mesh.flags[kept] |= mesh.flags[gone]
    merge_vertices(mesh, kept, gone, first, last)
    work.marks[kept, 1] = work.marks[gone, 1] = work.counts[SWEEP]
    state[NEXT_RING] = last
    return DONE


@inlined
def open_edge(work: CollapseState, corner: Index, limit: Real) -> tuple[bool, Index, Index]:
    """Whether the edge that leaves a corner may still collapse in this sweep, and its ends."""
    start, end = work.mesh.corners[corner], work.mesh.corners[other_corners(corner)[0]]
    if not work.costs[corner] <= limit:
        return False, start, end
    # Once a sweep for each vertex, or one would swallow a whole plane.
    sweep = work.counts[SWEEP]
    return (work.marks[start, 1] != sweep) & (work.marks[end, 1] != sweep), start, end


@inlined
def _prefetch_edges(work: CollapseState, far: Index, near: Index) -> None:
    """Prefetch for two coming edges. Most of a collapse's time would be spent waiting for memory."""
    mesh = work.mesh
    for vertex in (mesh.corners[far], mesh.corners[other_corners(far)[0]]):
        prefetch(mesh.vertices, vertex)
        prefetch(mesh.spans, vertex)
        prefetch(work.marks, vertex)
        prefetch(work.areas, vertex)
        prefetch(mesh.vertex_sources, vertex)
    for vertex in (mesh.corners[near], mesh.corners[other_corners(near)[0]]):
        prefetch(mesh.rings, mesh.spans[vertex if vertex != DEAD else np.uint32(0), 0])


@outlined
def collapse_waiting(
    work: CollapseState, patches: Patches, patch: int, limit: Real, most: int, barred: Index, is_sheet: bool
) -> None:
    """Collapse up to `most` waiting edges. Those that are not plain, or have `barred` flags, wait on."""
    mesh = work.mesh
    state, waiting, queue = patches.states[patch], patches.waiting, patches.queues[patch]
    left, end = state[FIRST_CORNER], state[END_WAITING]
    merged = queued = 0
    for index in range(state[FIRST_CORNER], end):
        _prefetch_edges(
            work,
            waiting[np.uint32(min(index + 2 * _AHEAD, end - 1))],
            waiting[np.uint32(min(index + _AHEAD, end - 1))],
        )
        corner = waiting[np.uint32(index)]
        is_open, kept, gone = open_edge(work, corner, limit)
        if is_open:
            cost, first = _DECLINED, state[NEXT_RING]
            size = valence(mesh, kept) + valence(mesh, gone)
            if not (
                (mesh.flags[kept] | mesh.flags[gone]) & barred
                or merged >= most
                or size >= 2 * MOST_FACES
                or is_full(state)
            ):
                cost = _try_collapse(work, patches, patch, kept, gone, limit, is_sheet)
            if cost == DONE:
                merged += 1
                for slot in range(first, state[NEXT_RING]):
                    moved = mesh.rings[np.uint32(slot)]
                    mesh.corners[moved], queue[np.uint32(queued)] = kept, moved
                    work.costs[moved], work.costs[other_corners(moved)[1]] = _QUEUED, np.inf
                    queued += 1
            elif cost == _DECLINED:
                waiting[np.uint32(left)] = corner
                left += 1
            else:
                work.costs[corner] = cost
        if queued > QUEUE_SIZE - MOST_FACES or index == end - 1:  # While their rows are still in the cache.
            count = 0
            for slot in range(queued):
                queue[np.uint32(count)] = queue[slot]
                count += work.costs[queue[slot]] == _QUEUED
            cost_edges(work, queue, count, patches.lanes[patch])
            queued = 0
    state[END_WAITING], state[MERGED] = left, merged
