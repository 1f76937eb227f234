"""Simplifying the meshes of objects. It makes new meshes, and changes nothing that is in the scene."""

from collections.abc import Iterable, Sequence
from typing import Any

from ...core.errors import HeadlandError
from ...core.jobs import Job, Step, portion
from ...core.simplify import pipeline
from ...core.simplify.catalogue import METHODS
from ...core.simplify.distance import measure
from ...core.simplify.methods import simplify
from ...core.simplify.options import Goal
from ..scene.units import metres_per_unit
from ..viewport import kernels
from .find import by_mesh, triangle_count
from .mesh.source import Source, read_source
from .mesh.transfer import transfer
from .mesh.writing import write_asset
from .methods import step_of
from .methods.outcome import Outcome
from .request import Request


def simplify_meshes(
    context: Any,
    objects: Iterable[Any],
    requests: Sequence[Request],
    measured: bool,
    for_any_view: bool = False,
) -> Job[list[list[Outcome]]]:
    """For each mesh, an outcome for each request. The requests differ only in their targets."""
    yield from kernels.wait_for(METHODS[requests[0].options.method].kernel_group)
    context.view_layer.update()  # A script may just have scaled them.
    shared, method, protect = by_mesh(objects), requests[0].options.method, requests[0].protect
    if protect and not any(protect in users[0].vertex_groups for users in shared):
        raise HeadlandError(f"No mesh has a vertex group '{protect}' to protect; check its name.")
    if simplify_together := step_of(method, "simplify_together"):
        camera = None if for_any_view else context.scene.camera
        return (yield from simplify_together(context.scene, camera, shared, requests, measured))
    first, *others = (obj for users in shared for obj in users)
    if others and (joined := step_of(method, "joined")):
        with joined([first, *others]) as whole:
            (chain,) = yield from _simplify_each(context.scene, [[whole]], requests, measured)
        return [[outcome._replace(users=[first], absorbed=others) for outcome in chain]]
    return (yield from _simplify_each(context.scene, shared, requests, measured))


def _simplify_each(
    scene: Any, shared: list[list[Any]], requests: Sequence[Request], measured: bool
) -> Job[list[list[Outcome]]]:
    counts = [triangle_count(users[0].data) for users in shared]
    targets = [_targets(request, counts) for request in requests]
    total, done = sum(counts) * len(requests), 0
    outcomes: list[list[Outcome]] = []
    for index, users in enumerate(shared):
        yield Step(done / total, f"Reading {users[0].name}")
        source = read_source(users, requests[0].protect)
        outcomes.append([])
        for request, target in zip(requests, targets, strict=True):
            job = _simplify(scene, users, source, request, target[index], measured)
            outcomes[-1].append((yield from portion(job, done / total, (done + counts[index]) / total)))
            done += counts[index]
    return outcomes


def _targets(request: Request, counts: list[int]) -> list[int]:
    if request.target != "TRIANGLES":
        return [max(round(request.ratio * count), 1) for count in counts]
    # From the smallest up, so that what a mesh cannot give up is taken from the larger ones.
    targets, budget, remaining = [0] * len(counts), request.triangles, sum(counts)
    for index in sorted(range(len(counts)), key=counts.__getitem__):
        share = max(budget * counts[index] // remaining, min(pipeline.FEWEST_TRIANGLES, budget), 1)
        # A method that remeshes may give a mesh more triangles than it had.
        targets[index] = share if METHODS[request.options.method].always_runs else min(share, counts[index])
        budget, remaining = budget - targets[index], remaining - counts[index]
    return targets


def _simplify(
    scene: Any, users: list[Any], source: Source, request: Request, target: int, measured: bool
) -> Job[Outcome]:
    obj, unit, welded = users[0], metres_per_unit(scene), source.welded
    options, error = request.options_in(unit), request.allowed_error(scene)
    goal = Goal(target) if error is None else Goal(error=error / unit)
    job = simplify(welded, source.guides, goal._replace(options=options, subject=f"'{obj.name}'"))
    result = yield from portion(job, 0.0, 0.6 if measured else 0.9)
    distances = None
    if measured:
        job_to_measure = measure((welded.original, welded.triangles), (result.positions, result.triangles))
        distances = yield from portion(job_to_measure, 0.6, 0.9)
    yield Step(0.9, f"Carrying over the attributes of {obj.name}")
    if write_mesh := step_of(options.method, "write_mesh"):
        mesh = yield from portion(write_mesh(obj, source, result, request), 0.9, 1.0)
    else:
        mesh = write_asset(transfer(source, result), obj, f"{obj.data.name}_simplified")
    counts = len(welded.triangles), len(result.triangles), target if error is None else None
    outcome = Outcome(users, mesh, *counts, result.obstacle, distances, options.method, result.extra)
    return outcome._replace(source=source) if step_of(options.method, "equip") else outcome
