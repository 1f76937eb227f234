"""`--out-of-core`: simplifying a file that Blender could not hold."""

from pathlib import Path

import bpy

from ....core.jobs import Job, Step, portion
from ....core.simplify import out_of_core
from ....core.storage import files
from ...blender import blend_files, meshes
from ...blender.parts import select_only
from ..methods.outcome import shortfall
from . import exporting
from .batch import FileTask
from .conversion import Converted, report_entry


def convert(task: FileTask) -> Job[Converted]:
    source, destination = task.source, task.destination
    stream = out_of_core.open_stream(source)
    destination.parent.mkdir(parents=True, exist_ok=True)
    files.require_writable(destination)  # Now, and not after minutes of work.
    survey = yield from portion(out_of_core.survey(stream), 0.0, 0.1)
    target = min(max(task.request.triangles_left_of(survey.triangles), 1), survey.triangles)
    result = yield from portion(out_of_core.cluster(stream, survey, target), 0.1, 0.5)
    distances = yield from portion(out_of_core.measure(stream, survey, result), 0.5, 0.95)
    yield Step(0.95, "Writing")
    after = len(result.triangles)
    warnings = [shortfall(source.stem, after, target, result.obstacle)] if result.obstacle else []
    entry = report_entry(source.stem, survey.triangles, after, target, result.obstacle, distances)
    return Converted([entry], warnings, _stage(result, stream.is_double, task))


def _stage(result: out_of_core.Clustered, is_double: bool, task: FileTask) -> Path:
    """PLY and STL are written without Blender, which needs more memory and has only single precision."""
    name, destination, batch = task.source.stem, task.destination, task.batch
    if destination.suffix.lower() in out_of_core.SUFFIXES:
        with files.staging(destination, batch) as aside:
            out_of_core.write(aside, result.positions, result.triangles, is_double)
        return aside
    blend_files.open_empty()
    obj = bpy.data.objects.new(name, meshes.new_mesh(name, result.positions, result.triangles))
    bpy.context.scene.collection.objects.link(obj)
    select_only(bpy.context, obj)
    return exporting.stage(destination, batch)
