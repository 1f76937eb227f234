"""Cohen, Olano and Manocha, "Appearance-Preserving Simplification": the collapses.

Colour and normals go into maps afterwards, so no seam holds the shape back. A collapse is allowed only if
each point of its faces can show a point of the source that faces the same way and is within the tolerance,
and no point of the source is left further off than that. `texels.py` then finds those points.
"""

from functools import partial

import numpy as np

from ... import jobs
from ...errors import require_memory
from ...geometry.bvh import build_bvh
from ...geometry.bvh_search import ANY_WAY, nearest_facing
from ...jobs import Job
from ...kernels.decorators import inlined, kernel, outlined, widened
from ...kernels.vectors import Vector, dot, load, minus, plus, scaled, store, unit
from ..distance import areas_of
from ..geometry.quadrics import solved
from ..maps import texels
from ..mesh.editable import EditableMesh, corner_in, neighbours_at, newest_slots_first, normal_at
from ..model import LOCKED, Guides, Mesh, Reduction, octahedron
from ..options import Goal
from ..pipeline import Algorithm
from ..vertex_removal import holes
from ..vertex_removal.holes import MOST_FACES, Hole, Survey, roundness
from ..vertex_removal.patches import Planning, is_full, plan
from ..vertex_removal.removal import DISTANCE, remove_vertices
from ..vertex_removal.state import RemovalState, can_join, new_removal_state

_BYTES_PER_TEXEL = 150
_PULL_TO_MIDDLE = 2e-3  # It decides where the planes do not, as on a flat face or along a crease.
_LEAST_COSINE = 0.3  # Between a face's normals before and after.
_LEAST_ROUNDNESS = 0.03  # Slivers shade badly and waste the map, so none is made much thinner than it was.
_USUAL_PROMINENCE = 2.5  # So the smallest details may deviate this many times as far as most faces do.
_DRIFT_COST = 0.35  # A border that strays shows only along a line, and its drift overstates that.
_MOST_TRIES = 3
_KEPT = "Appearance-Preserving lets no part, hole or non-manifold vertex go"


def warm_up() -> None:
    mesh = octahedron()
    jobs.run(reduce(mesh, Goal(4)))
    jobs.run(texels.rasterise(mesh.positions[mesh.triangles, :2], 4, 1.0))
    points = np.zeros((1, 3))
    texels.look_up(build_bvh(mesh.positions, mesh.triangles), points, points, points, 1.0)


def reduce(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    """The result's `extra` is the bound on the deviation."""
    size = goal.options.map_size
    require_memory(_BYTES_PER_TEXEL * size**2, f"Baking maps of {size} pixels", "lower Map Size")
    work = new_removal_state(mesh._replace(guides=Guides(protection=mesh.guides.protection)))
    spare, choices = holes.new_hole(), np.empty((2 * MOST_FACES + 2, 4))
    area = float(areas_of(mesh.positions, mesh.triangles).sum()) if goal.triangles else np.inf
    planner = partial(_plan_collapses, area=area, spare=spare, choices=choices)
    return remove_vertices(work, planner, DISTANCE, goal, _KEPT)


@outlined
def _placement(mesh: EditableMesh, vertex: int, keeper: int, can_move: bool, choice: np.ndarray) -> None:
    """Place the merged vertex to sweep the least volume and lose none, after Lindstrom and Turk.

    The (4,) `choice` gets the point, and then the sum of the squared volumes.
    """
    kept = load(mesh.vertices, keeper)
    middle = scaled(plus(load(mesh.vertices, vertex), kept), 0.5)
    x = y = z = right = total = (0.0, 0.0, 0.0)
    volume, squares = 0.0, 0.0
    for end in (vertex, keeper):
        offset = minus(load(mesh.vertices, end), middle)
        for slot in newest_slots_first(mesh, end):
            if end == vertex or vertex not in neighbours_at(mesh, corner_in(mesh, slot)):
                normal = normal_at(mesh, corner_in(mesh, slot))
                level = dot(normal, offset)
                x, y = plus(x, scaled(normal, normal[0])), plus(y, scaled(normal, normal[1]))
                z, right = plus(z, scaled(normal, normal[2])), plus(right, scaled(normal, level))
                total, volume, squares = plus(total, normal), volume + level, squares + level * level
    pull, offset = _PULL_TO_MIDDLE * (x[0] + y[1] + z[2]), minus(kept, middle)
    half_edge = dot(offset, offset)
    if can_move and pull > 0:
        rows = plus(x, (pull, 0.0, 0.0)), plus(y, (0.0, pull, 0.0)), plus(z, (0.0, 0.0, pull))
        offset, along = solved(rows, right), solved(rows, total)
        offset = plus(offset, scaled(along, (volume - dot(total, offset)) / (dot(total, along) + 1e-300)))
        kept = plus(middle, offset)
    for axis in range(3):
        choice[axis] = np.float32(kept[axis])
    swept = dot(offset, (dot(x, offset), dot(y, offset), dot(z, offset))) - 2 * dot(right, offset) + squares
    choice[3] = swept + 1e-6 * pull * half_edge  # On a plane, the shortest edge.


@inlined
def _deviation(planning: Planning, vertex: int, keeper: int, place: Vector, threshold: float) -> float:
    """How far the merged vertex and its edges' middles are from the source. Infinite if a face folds."""
    mesh, source, stack = planning.work.mesh, planning.source, planning.stack
    furthest, guess = 0.0, widened(0)
    ends = 1 if place == load(mesh.vertices, keeper) else 2
    for is_measuring in range(2):
        if is_measuring:
            guess, furthest = nearest_facing(source, place, ANY_WAY, threshold, np.inf, guess, stack)
        for index in range(ends):
            end = keeper if index else vertex
            for slot in newest_slots_first(mesh, end):
                if not furthest <= 4 * threshold:
                    return furthest
                b, c = neighbours_at(mesh, corner_in(mesh, slot))
                if vertex + keeper - end not in (b, c):
                    second, third = load(mesh.vertices, b), load(mesh.vertices, c)
                    if is_measuring:
                        middle = scaled(plus(place, second), 0.5)
                        guess, distance = nearest_facing(
                            source, middle, ANY_WAY, threshold, np.inf, guess, stack
                        )
                        furthest = max(furthest, distance)
                    else:
                        facing = unit(normal_at(mesh, corner_in(mesh, slot)))
                        before = roundness(load(mesh.vertices, end), second, third, facing, _LEAST_COSINE)
                        after = roundness(place, second, third, facing, _LEAST_COSINE if before else -2.0)
                        if after <= min(0.5 * before, _LEAST_ROUNDNESS) and (before or after):
                            return np.inf
    return furthest


@inlined
def _prominence(mesh: EditableMesh, hole: Hole, survey: Survey, usual_area: float) -> float:
    """The factor, 1 or more, by which a deviation counts for more on large faces, where it shows more."""
    area = 0.0
    for face in range(survey.faces):
        normal = normal_at(mesh, hole.fan[face])
        area += 0.5 * np.sqrt(dot(normal, normal)) / survey.faces
    return max(_USUAL_PROMINENCE * np.sqrt(area / usual_area), 1.0)


@inlined
def _fan_from(mesh: EditableMesh, hole: Hole, survey: Survey, apex: int) -> bool:
    """Fill the hole as an edge collapse onto the neighbour at `apex` does, if the link condition holds."""
    size = survey.end + 1
    for step in range(1, size - 1):
        a, b, row = (apex + step) % size, (apex + step + 1) % size, step - 1
        if step > 1 and not can_join(mesh, hole.ring[apex], hole.ring[a]):
            return False
        low, high = min(apex, a, b), max(apex, a, b)
        store(hole.filling, row, (low, apex + a + b - low - high, high))
    return True


@inlined
def _list_choices(
    work: RemovalState, vertex: int, hole: Hole, survey: Survey, spare: Hole, choices: np.ndarray
) -> None:
    """Two rows of `choices` for each neighbour: it stays, or moves. A border collapses only along itself."""
    mesh, is_open = work.mesh, survey.end == survey.faces
    for apex in range(survey.end + 1):
        keeper, choices[2 * apex, 3], choices[2 * apex + 1, 3] = widened(hole.ring[apex]), np.inf, np.inf
        if not is_open or apex in (0, survey.end):
            is_pinned = is_open or mesh.flags[keeper] & LOCKED
            faces = 0 if is_pinned else holes.order_fan(mesh, work.marks, keeper, spare.fan, spare.ring)
            for moves in range(1 + (faces > 0 and spare.ring[0] == spare.ring[faces])):
                _placement(mesh, vertex, keeper, moves > 0, choices[2 * apex + moves])


@kernel
def _plan_collapses(
    planning: Planning, vertices: np.ndarray, area: float, spare: Hole, choices: np.ndarray
) -> int:
    work, mesh, hole, threshold = planning.work, planning.work.mesh, planning.hole, planning.threshold
    for index, vertex in enumerate(vertices):
        if is_full(planning.patches):
            return index
        survey = holes.classify_vertex(work, vertex, hole)
        if survey.kind == holes.WAITING:
            continue
        weight = work.cautions[vertex] * _prominence(mesh, hole, survey, area / planning.live)
        drift = _DRIFT_COST * survey.drift
        if survey.kind == holes.FIXED or weight * drift > threshold:
            work.costs[vertex] = np.inf if survey.kind == holes.FIXED else weight * drift
            continue
        _list_choices(work, vertex, hole, survey, spare, choices)
        allowed, least, tries = threshold / weight, np.inf, 0
        while tries < _MOST_TRIES and not least <= allowed:
            best = widened(0)
            for choice in range(2 * survey.end + 2):
                best = choice if choices[choice, 3] < choices[best, 3] else best
            if not choices[best, 3] < np.inf:
                break
            keeper, place, choices[best, 3] = widened(hole.ring[best // 2]), load(choices, best), np.inf
            if _fan_from(mesh, hole, survey, best // 2):
                deviation = max(_deviation(planning, vertex, keeper, place, allowed), drift)
                least, tries = min(least, deviation), tries + (deviation < np.inf)
                if deviation <= allowed and not work.claims[keeper]:
                    plan(planning, survey, keeper, place)
        work.costs[vertex] = weight * least
    return len(vertices)


ALGORITHM = Algorithm(to_count=reduce, to_error=reduce)
