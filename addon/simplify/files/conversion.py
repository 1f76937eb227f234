"""Simplifying one file into another."""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import bpy

from ....core.errors import HeadlandError
from ....core.jobs import Job, Step, portion
from ... import blend_files
from ...scene import metres_per_unit
from .. import MEASURES, levels
from ..placing import replace_in_place
from ..reduction import Outcome, by_mesh, simplify_meshes
from ..request import Request
from . import exporting, importing
from .batch import Guard


class Converted(NamedTuple):
    meshes: list[dict[str, Any]]  # The report's entry for each mesh, or for each level of each.
    warnings: list[str]


def convert(
    source: Path, destination: Path, request: Request, level_count: int, guard: Guard
) -> Job[Converted]:
    """With `level_count`, the request's ratio is each level's."""
    blend_files.require_input_file(source)
    guard.require_free(destination)
    with tempfile.TemporaryDirectory() as scratch:
        yield Step(0.0, "Reading")
        guard.add_inputs(importing.load(source, Path(scratch)))
        scene = bpy.context.scene
        objects = [obj for obj in bpy.data.objects if not obj.library]
        if not by_mesh(objects):
            raise HeadlandError(f"'{source}' has no faces; give a file with a surface.")
        if level_count:
            job = levels.simplify_levels(bpy.context, objects, request, level_count, request.ratio)
        else:
            job = simplify_meshes(bpy.context, objects, [request], measured=True)
        try:
            chains = yield from portion(job, 0.2, 0.9)
        except HeadlandError as error:
            raise HeadlandError(f"In '{source}': {error}") from None
        if level_count:
            levels.add_chains(bpy.context, chains, request.pixels, in_place=True)
        else:
            for (outcome,) in chains:
                replace_in_place(outcome)
        outcomes = [outcome for chain in chains for outcome in chain]
        meshes = [_entry(outcome, metres_per_unit(scene)) for outcome in outcomes]
        warnings = list(dict.fromkeys(warning for outcome in outcomes for warning in outcome.warnings()))
        yield Step(0.9, "Writing")
        guard.add_results(exporting.save(destination, guard.require_free))
    return Converted(meshes, warnings)


def _entry(outcome: Outcome, unit: float) -> dict[str, Any]:
    return {
        "name": outcome.mesh.name,
        "triangles_before": outcome.before,
        "triangles_after": outcome.after,
        "target": outcome.target,
        "obstacle": outcome.obstacle or None,
        **{name: getattr(outcome.distances, name) * unit for name in MEASURES},
    }
