"""Simplifying one file into another, which waits aside until the command has checked its place."""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import bpy

from ....core.errors import HeadlandError
from ....core.jobs import Job, Step, portion
from ...scene.units import metres_per_unit
from .. import lod
from ..create import replace_in_place
from ..find import MEASURES, by_mesh
from ..methods.outcome import Outcome
from ..reduction import simplify_meshes
from ..request import Request
from . import exporting, importing


class Converted(NamedTuple):
    meshes: list[dict[str, Any]]  # The report's entry for each mesh, or for each level of each.
    warnings: list[str]
    staged: Path  # For `exporting.publish`.


def convert(
    source: Path, destination: Path, request: Request, level_count: int, batch: str, needed: set[Path]
) -> Job[Converted]:
    """With `level_count`, the request's ratio is each level's. Adds the source's other files to `needed`."""
    with tempfile.TemporaryDirectory() as scratch:
        yield Step(0.0, "Reading")
        needed |= importing.load(source, Path(scratch))
        scene = bpy.context.scene
        objects = [obj for obj in bpy.data.objects if not obj.library]
        if not by_mesh(objects):
            raise HeadlandError(f"'{source}' has no faces; give a file with a surface.")
        if level_count:
            job = lod.simplify_levels(bpy.context, objects, request, level_count, request.ratio)
        else:
            job = simplify_meshes(bpy.context, objects, [request], measured=True)
        try:
            chains = yield from portion(job, 0.2, 0.9)
        except HeadlandError as error:
            raise HeadlandError(f"In '{source}': {error}") from None
        if level_count:
            lod.add_chains(bpy.context, chains, request.pixels, in_place=True)
        else:
            for (outcome,) in chains:
                replace_in_place(outcome)
        outcomes = [outcome for chain in chains for outcome in chain]
        meshes = [_entry(outcome, metres_per_unit(scene)) for outcome in outcomes]
        warnings = list(dict.fromkeys(warning for outcome in outcomes for warning in outcome.warnings()))
        yield Step(0.9, "Writing")
        return Converted(meshes, warnings, exporting.stage(destination, batch))


def _entry(outcome: Outcome, unit: float) -> dict[str, Any]:
    errors = [getattr(outcome.distances, name) * unit for name in MEASURES]
    return report_entry(
        outcome.mesh.name, outcome.before, outcome.after, outcome.target, outcome.obstacle, errors
    )


def report_entry(
    name: str, before: int, after: int, target: int | None, obstacle: str, errors: list[float]
) -> dict[str, Any]:
    """`errors` are in the order of `MEASURES`."""
    return {
        "name": name,
        "triangles_before": before,
        "triangles_after": after,
        "target": target,
        "obstacle": obstacle or None,
        **dict(zip(MEASURES, map(float, errors), strict=True)),
    }
