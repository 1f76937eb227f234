"""Simplifying one file into another, which is staged until the command has checked its path."""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import bpy

from ....core.errors import HeadlandError
from ....core.jobs import Job, Step, portion
from ....core.simplify.distance import Distances
from ...scene.units import metres_per_unit
from .. import lod
from ..create import replace_in_place
from ..find import MEASURES, by_mesh
from ..methods.outcome import warnings_of
from ..reduction import simplify_meshes
from . import exporting, importing
from .batch import FileTask


class Converted(NamedTuple):
    meshes: list[dict[str, Any]]  # The report's entry for each mesh, or for each level of each.
    warnings: list[str]
    staged: Path  # For `exporting.publish`.


def convert(task: FileTask, needed: set[Path]) -> Job[Converted]:
    """Adds the other files that the source reads to `needed`, even if it then fails."""
    source, request = task.source, task.request
    with tempfile.TemporaryDirectory() as scratch:
        yield Step(0.0, "Reading")
        needed |= importing.load(source, Path(scratch))
        objects = [obj for obj in bpy.data.objects if not obj.library]
        if not by_mesh(objects):
            raise HeadlandError(f"'{source}' has no faces; give a file with a surface.")
        try:
            chains = yield from portion(simplify_meshes(bpy.context, objects, request, True), 0.2, 0.9)
        except HeadlandError as error:
            raise HeadlandError(f"In '{source}': {error}") from None
        if request.lod_chain:
            lod.add_chains(bpy.context, chains, request.lod_chain.switch_pixels, in_place=True)
        else:
            for (outcome,) in chains:
                replace_in_place(outcome)
        unit = metres_per_unit(bpy.context.scene)
        meshes = [
            report_entry(
                each.mesh.name, each.before, each.after, each.target, each.obstacle, each.distances, unit
            )
            for chain in chains
            for each in chain
        ]
        yield Step(0.9, "Writing")
        return Converted(meshes, warnings_of(chains), exporting.stage(task.destination, task.batch))


def report_entry(
    name: str,
    before: int,
    after: int,
    target: int | None,
    obstacle: str,
    distances: Distances,
    unit: float = 1.0,
) -> dict[str, Any]:
    """`unit` converts the distances to metres."""
    counts = {"triangles_before": before, "triangles_after": after, "target": target}
    errors = {measure: float(getattr(distances, measure) * unit) for measure in MEASURES}
    return {"name": name, **counts, "obstacle": obstacle or None, **errors}
