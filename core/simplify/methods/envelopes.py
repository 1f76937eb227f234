"""Cohen and others, "Simplification Envelopes", with the exact offset of the source as the envelope."""

from functools import partial

import numpy as np

from ... import jobs
from ...geometry.bvh_search import ANY_WAY, nearest_facing
from ...jobs import Job
from ...kernels.decorators import inlined, kernel, widened
from ...kernels.vectors import plus, scaled
from ..model import Mesh, Reduction, octahedron
from ..options import Goal
from ..pipeline import Algorithm
from ..vertex_removal import holes
from ..vertex_removal.holes import MOST_FACES, Survey, place_point, roundness
from ..vertex_removal.patches import Planning, is_full, plan_removal
from ..vertex_removal.removal import CLEAR_OF_ITSELF, corner_values, remove_vertices
from ..vertex_removal.state import can_join, new_removal_state

# For the part of a loop between two places: its best filling's penalty, that filling's apex on the chord,
# and the furthest that the middle of any of its chords is from the source.
_PENALTY, _APEX, _FURTHEST = range(3)
_SLIVER_PENALTY = 0.02  # Over a triangle's roundness, where a chord on the envelope costs 1.
_THINNEST = 0.01
_KEPT = "Envelopes lets no part, hole or seam go, and no face touch another"


def warm_up() -> None:
    jobs.run(reduce(octahedron(), Goal(4)))


def reduce(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    """The envelope widens until the goal is reached. The result's `extra` is its last width."""
    values, table = corner_values(mesh), np.empty((MOST_FACES + 1, MOST_FACES + 1, 3))
    planner = partial(_plan_removals, values=values, table=table)
    return remove_vertices(new_removal_state(mesh), planner, CLEAR_OF_ITSELF, goal, _KEPT)


@inlined
def _fill_loop(planning: Planning, survey: Survey, side: int, threshold: float, table: np.ndarray) -> float:
    """Triangulate a loop to keep closest to the source, by dynamic programming. Returns how close."""
    mesh, source, stack, hole = planning.work.mesh, planning.source, planning.stack, planning.hole
    first, last = holes.loop_of(survey, side)
    if last - first < 2:
        return 0.0
    facing, least_cosine = holes.loop_facing(mesh, hole, survey, side)
    guess = widened(0)
    for span in range(1, last - first + 1):
        for start in range(first, last - span + 1):
            end = start + span
            best = table[start, end]
            best[_PENALTY], best[_FURTHEST] = 0.0 if span == 1 else np.inf, 0.0
            is_chord = 1 < span < last - first
            if is_chord and not can_join(mesh, hole.ring[start], hole.ring[end]):
                continue
            a, c = place_point(mesh, hole, start), place_point(mesh, hole, end)
            for apex in range(start + 1, end):
                penalty = table[start, apex, _PENALTY] + table[apex, end, _PENALTY]
                if penalty < best[_PENALTY]:
                    shape = roundness(a, place_point(mesh, hole, apex), c, facing, least_cosine)
                    penalty += _SLIVER_PENALTY / (shape + _THINNEST)
                    if shape > 0 and penalty < best[_PENALTY]:
                        best[_PENALTY], best[_APEX] = penalty, apex
                        best[_FURTHEST] = max(table[start, apex, _FURTHEST], table[apex, end, _FURTHEST])
            if is_chord and best[_PENALTY] < np.inf:
                middle = scaled(plus(a, c), 0.5)
                guess, distance = nearest_facing(source, middle, ANY_WAY, threshold, np.inf, guess, stack)
                best[_PENALTY] += (distance / threshold) ** 2
                best[_FURTHEST] = max(best[_FURTHEST], distance)
    if table[first, last, _PENALTY] == np.inf:
        return np.inf
    filling, rows = hole.filling, first - side + 1
    filling[rows - 1, 0], filling[rows - 1, 2] = first, last
    for row in range(first - side, last - 1 - side):
        filling[row, 1] = table[filling[row, 0], filling[row, 2], _APEX]
        for half in range(2):
            if filling[row, half + 1] - filling[row, half] > 1:
                filling[rows, 0], filling[rows, 2] = filling[row, half], filling[row, half + 1]
                rows += 1
    return float(table[first, last, _FURTHEST])


@kernel
def _plan_removals(planning: Planning, vertices: np.ndarray, values: np.ndarray, table: np.ndarray) -> int:
    work, mesh, hole, threshold = planning.work, planning.work.mesh, planning.hole, planning.threshold
    for index, vertex in enumerate(vertices):
        if is_full(planning.patches):
            return index
        survey = holes.classify_vertex(work, vertex, hole)
        if survey.kind == holes.WAITING:
            continue
        # The drift is the tube around a border.
        cost = np.inf if survey.kind == holes.FIXED else survey.drift
        for side in range(2):
            if cost <= threshold:
                cost = max(cost, _fill_loop(planning, survey, side, threshold, table))
        if cost <= threshold:
            cost = max(cost, holes.loss(mesh, hole, survey, values))
        work.costs[vertex] = cost * work.cautions[vertex]
        if work.costs[vertex] <= threshold:
            plan_removal(planning, vertex, survey)
    return len(vertices)


ALGORITHM = Algorithm(to_count=reduce, to_error=reduce)
