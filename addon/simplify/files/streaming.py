"""`--out-of-core`: simplifying a file that Blender could not hold."""

from pathlib import Path

import bpy

from ....core.jobs import Job, Step, portion
from ....core.simplify import out_of_core
from ....core.storage import files
from ...blender import meshes
from ...blender.console import captured_output
from ...blender.parts import select_only
from ..find import MEASURES
from ..request import Request
from . import exporting
from .conversion import Converted, report_entry


def convert(source: Path, destination: Path, request: Request, batch: str) -> Job[Converted]:
    stream = out_of_core.open_stream(source)
    destination.parent.mkdir(parents=True, exist_ok=True)
    files.require_writable(destination)  # Now, and not after minutes of work.
    survey = yield from portion(out_of_core.survey(stream), 0.0, 0.1)
    wanted = request.triangles if request.target == "TRIANGLES" else round(request.ratio * survey.triangles)
    target = min(max(wanted, 1), survey.triangles)
    result = yield from portion(out_of_core.cluster(stream, survey, target), 0.1, 0.5)
    distances = yield from portion(out_of_core.measure(stream, survey, result), 0.5, 0.95)
    yield Step(0.95, "Writing")
    after, warnings = len(result.triangles), []
    if result.obstacle:
        warnings.append(f"'{source.stem}' stopped at {after:,} triangles, not {target:,}: {result.obstacle}.")
    errors = [getattr(distances, name) for name in MEASURES]
    entry = report_entry(source.stem, survey.triangles, after, target, result.obstacle, errors)
    return Converted([entry], warnings, _stage(result, stream.is_double, source.stem, destination, batch))


def _stage(result: out_of_core.Clustered, is_double: bool, name: str, destination: Path, batch: str) -> Path:
    """PLY and STL are written without Blender, which needs more memory and has only single precision."""
    suffix = destination.suffix.lower()
    if suffix in out_of_core.SUFFIXES:
        with files.staging(destination, batch) as aside:
            out_of_core.write(aside, result.positions, result.triangles, is_double)
        return aside
    with captured_output():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    obj = bpy.data.objects.new(name, meshes.new_mesh(name, result.positions, result.triangles))
    bpy.context.scene.collection.objects.link(obj)
    select_only(bpy.context, obj)
    return exporting.stage(destination, batch)
