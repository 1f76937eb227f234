"""Simplifying the meshes of objects. It makes new meshes, and changes nothing that is in the scene."""

from collections.abc import Iterable

from bpy.types import Context, Object

from ...core.errors import HeadlandError
from ...core.jobs import Job, Step, portion
from ...core.simplify import pipeline
from ...core.simplify.catalogue import METHODS
from ...core.simplify.distance import measure
from ...core.simplify.methods import simplify
from ..viewport import kernels
from .find import by_mesh, mesh_of, triangle_count
from .mesh.source import Source, read_source
from .mesh.transfer import transfer
from .mesh.writing import write_asset
from .methods import hooks_of
from .methods.outcome import Outcome
from .request import Plan, Request, plan_for


def simplify_meshes(
    context: Context, objects: Iterable[Object], request: Request, is_measured: bool = False
) -> Job[list[list[Outcome]]]:
    """For each mesh, one outcome, or one for each level of the request's LOD chain."""
    yield from kernels.wait_for(METHODS[request.options.method].kernel_group)
    context.view_layer.update()  # A script may just have scaled them.
    shared, plan = by_mesh(objects), plan_for(request, context.scene, is_measured)
    if plan.protect and not any(plan.protect in users[0].vertex_groups for users in shared):
        raise HeadlandError(f"No mesh has a vertex group '{plan.protect}' to protect; check its name.")
    hooks = hooks_of(request.options.method)
    if hooks.simplify_together:
        return (yield from hooks.simplify_together(shared, plan))
    first, *others = (obj for users in shared for obj in users)
    if others and hooks.joined:
        with hooks.joined([first, *others]) as whole:
            (chain,) = yield from _simplify_each([[whole]], plan)
        return [[outcome._replace(users=[first], absorbed=others) for outcome in chain]]
    return (yield from _simplify_each(shared, plan))


def _simplify_each(shared: list[list[Object]], plan: Plan) -> Job[list[list[Outcome]]]:
    counts = [triangle_count(mesh_of(users[0])) for users in shared]
    levels = [_targets(level, counts) for level in plan.levels]
    total, done = sum(counts) * len(levels), 0
    outcomes: list[list[Outcome]] = []
    for index, users in enumerate(shared):
        yield Step(done / total, f"Reading {users[0].name}")
        source = read_source(users, plan.protect)
        outcomes.append([])
        for targets in levels:
            job = _simplify(users, source, plan, targets[index])
            outcomes[-1].append((yield from portion(job, done / total, (done + counts[index]) / total)))
            done += counts[index]
    return outcomes


def _targets(request: Request, counts: list[int]) -> list[int]:
    """How many triangles each mesh should keep."""
    if request.target != "TRIANGLES":
        return [max(request.triangles_left_of(count), 1) for count in counts]
    # From the smallest up, so that what a mesh cannot give up is taken from the larger ones.
    targets, budget, remaining = [0] * len(counts), request.triangles, sum(counts)
    for index in sorted(range(len(counts)), key=counts.__getitem__):
        share = max(budget * counts[index] // remaining, min(pipeline.FEWEST_TRIANGLES, budget), 1)
        # A method that remeshes may give a mesh more triangles than it had.
        targets[index] = share if METHODS[request.options.method].always_runs else min(share, counts[index])
        budget, remaining = budget - targets[index], remaining - counts[index]
    return targets


def _simplify(users: list[Object], source: Source, plan: Plan, target: int) -> Job[Outcome]:
    obj, welded, options = users[0], source.welded, plan.goal.options
    hooks = hooks_of(options.method)
    goal = plan.goal._replace(triangles=target if plan.is_by_count else 0, subject=f"'{obj.name}'")
    result = yield from portion(simplify(welded, source.guides, goal), 0.0, 0.6 if plan.is_measured else 0.9)
    distances = None
    if plan.is_measured:
        distances = yield from portion(measure((welded.original, welded.triangles), result[:2]), 0.6, 0.9)
    yield Step(0.9, f"Carrying over the attributes of {obj.name}")
    if hooks.write_mesh:
        mesh = yield from portion(hooks.write_mesh(obj, source, result, options), 0.9, 1.0)
    else:
        mesh = write_asset(transfer(source, result), obj)
    counts = len(welded.triangles), len(result.triangles), goal.triangles or None
    outcome = Outcome(users, mesh, *counts, result.obstacle, distances, options.method, result.extra)
    return outcome._replace(source=source) if hooks.add_modifiers else outcome
