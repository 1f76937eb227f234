"""Schroeder, Zarge and Lorensen, "Decimation of Triangle Meshes"."""

from functools import partial

import numpy as np

from ... import jobs
from ...jobs import Job
from ...kernels.decorators import inlined, kernel
from ...kernels.vectors import Vector, area_normal, dot, load, minus, plus, scaled, store, unit
from ..mesh.editable import EditableMesh, normal_at
from ..model import Mesh, Reduction, octahedron
from ..options import Goal
from ..pipeline import Algorithm
from ..vertex_removal import holes
from ..vertex_removal.holes import MOST_FACES, Hole, Survey, place_point, roundness, to_segment
from ..vertex_removal.patches import Planning, is_full, plan_removal
from ..vertex_removal.removal import DISTANCE, TOPOLOGY, corner_values, remove_vertices
from ..vertex_removal.state import can_join, new_removal_state

_CORNER_COST = 0.25  # Of its shortest edge: a corner stays until its features are that small.
_WARP_COST = 0.25  # A saddle lies in its average plane, and yet is not flat.
_INHERITED_SHARE = 0.5  # Of the error that its neighbours left, so that thin parts do not wear away.
_KEPT = "Vertex Decimation lets no part, hole, seam or non-manifold vertex go"

# The hole's points in its plane, and a stack of loops: rows of places, with their number in the last column.
Scratch = tuple[np.ndarray, np.ndarray]


def warm_up() -> None:
    jobs.run(reduce(octahedron(), Goal(4)))


def reduce(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    """The paper's criteria see only the current mesh, so an error is also proved against the source."""
    work, values = new_removal_state(mesh, goal.options.feature_angle), corner_values(mesh)
    scratch = np.empty((MOST_FACES + 1, 3)), np.empty((MOST_FACES, MOST_FACES + 2), np.int64)
    checks, inherited = (TOPOLOGY, _INHERITED_SHARE) if goal.triangles else (DISTANCE, 0.0)
    planner = partial(_plan_removals, carry=inherited, values=values, scratch=scratch)
    return remove_vertices(work, planner, checks, goal, _KEPT)


@inlined
def _criterion(mesh: EditableMesh, vertex: int, hole: Hole, survey: Survey) -> float:
    """The distance to the average plane, or to the line that would replace a border or a crease."""
    point = load(mesh.vertices, vertex)
    normal, offset, area, shortest = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0), 1e-300, np.inf
    for face in range(survey.faces):
        a, b = minus(place_point(mesh, hole, face), point), minus(place_point(mesh, hole, face + 1), point)
        own = normal_at(mesh, hole.fan[face])
        weight = np.sqrt(dot(own, own))
        normal, offset, area = plus(normal, own), plus(offset, scaled(plus(a, b), weight / 3)), area + weight
        shortest = min(shortest, dot(a, a), dot(b, b))
    if survey.kind == holes.SIMPLE:
        return abs(dot(unit(normal), offset)) / area
    return max(survey.drift, _CORNER_COST * np.sqrt(shortest) if survey.kind == holes.CORNER else 0.0)


@inlined
def _turn(a: Vector, b: Vector, c: Vector, facing: Vector) -> float:
    return dot(area_normal(a, b, c), facing)


@inlined
def _aspect(
    flat: np.ndarray, loop: np.ndarray, start: int, end: int, facing: Vector, to_beat: float
) -> float:
    """A split line's aspect ratio: the distance to the loop's nearest other point, over its own length.

    It is 0 if the line leaves the loop, or does no better than `to_beat`.
    """
    size, a, b = loop[-1], load(flat, loop[start]), load(flat, loop[end])
    length = np.sqrt(dot(minus(b, a), minus(b, a)))
    aspect, inner, outer = np.inf, 0.0, 0.0
    for index in range(size):
        here, there = load(flat, loop[index]), load(flat, loop[index + 1 if index + 1 < size else 0])
        if index not in (start, end):
            aspect = min(aspect, to_segment(here, a, b) / length)
            if not aspect > to_beat:
                return 0.0
        straddles = _turn(a, b, here, facing) * _turn(a, b, there, facing) < 0
        if straddles and _turn(here, there, a, facing) * _turn(here, there, b, facing) < 0:
            return 0.0
        if start <= index < end:
            inner += _turn(a, here, there, facing)
        else:
            outer += _turn(a, here, there, facing)
    return aspect if min(inner, outer) > 0 else 0.0


@inlined
def _split_loops(mesh: EditableMesh, hole: Hole, survey: Survey, side: int, scratch: Scratch) -> float:
    """Fill one loop by splitting it in two along its best line, and so on down to triangles.

    Returns how far the loop leaves the vertex's plane, or infinity if it cannot be filled.
    """
    (flat, loops), (first, last) = scratch, holes.loop_of(survey, side)
    if last - first < 2:
        return 0.0
    facing, least_cosine = holes.loop_facing(mesh, hole, survey, side)
    centre, warp = load(mesh.vertices, mesh.corners[hole.fan[0]]), 0.0
    for place in range(first, last + 1):
        point = minus(place_point(mesh, hole, place), centre)
        warp = max(warp, abs(dot(point, facing)))
        store(flat, place, minus(point, scaled(facing, dot(point, facing))))
        loops[0, place - first] = place
    loops[0, -1], top, row = last - first + 1, 0, first - side
    while top >= 0:
        loop, size = loops[top], loops[top, -1]
        if size == 3:
            a, b, c = loop[0], loop[1], loop[2]
            corners = place_point(mesh, hole, a), place_point(mesh, hole, b), place_point(mesh, hole, c)
            if not roundness(corners[0], corners[1], corners[2], facing, least_cosine):
                return np.inf
            store(hole.filling, row, (a, b, c))
            row, top = row + 1, top - 1
            continue
        best, start, end = 0.0, 0, 0
        for one in range(size - 2):
            for other in range(one + 2, size - (one == 0)):
                aspect = _aspect(flat, loop, one, other, facing, best)
                if aspect > best and can_join(mesh, hole.ring[loop[one]], hole.ring[loop[other]]):
                    best, start, end = aspect, one, other
        if best == 0:
            return np.inf
        for index in range(start, end + 1):
            loops[top + 1, index - start] = loop[index]
        for index in range(end, size):
            loop[start + 1 + index - end] = loop[index]
        loops[top + 1, -1], loop[-1] = end - start + 1, size - (end - start - 1)
        top += 1
    return warp


@kernel
def _plan_removals(
    planning: Planning, vertices: np.ndarray, carry: float, values: np.ndarray, scratch: Scratch
) -> int:
    work, mesh, hole, threshold = planning.work, planning.work.mesh, planning.hole, planning.threshold
    for index, vertex in enumerate(vertices):
        if is_full(planning.patches):
            return index
        survey = holes.classify_vertex(work, vertex, hole)
        if survey.kind == holes.WAITING:
            continue
        history, caution = carry * work.errors[vertex], work.cautions[vertex]
        cost = np.inf if survey.kind == holes.FIXED else _criterion(mesh, vertex, hole, survey)
        for side in range(2):
            if (cost + history) * caution <= threshold:
                cost = max(cost, _WARP_COST * _split_loops(mesh, hole, survey, side, scratch))
        if (cost + history) * caution <= threshold:
            cost = max(cost, holes.loss(mesh, hole, survey, values))
        work.costs[vertex] = (cost + history) * caution
        if work.costs[vertex] <= threshold:
            plan_removal(planning, vertex, survey)
    return len(vertices)


ALGORITHM = Algorithm(to_count=reduce, to_error=reduce)
