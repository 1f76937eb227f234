"""`headland simplify`: simplify mesh files, one or a folder at a time."""

import argparse
import dataclasses
import functools
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...core import jobs
from ...core.errors import USER_ERRORS, HeadlandError, describe
from ...core.simplify.options import CHOICES, Options
from ...core.storage.files import discard_asides, unique_name, written_aside
from ...core.storage.formats import FORMAT_VERSION
from ..blender.blend_files import require_input_file
from ..blender.console import run_with_progress
from ..simplify.files import SUFFIXES
from ..simplify.files.batch import FileTask, Guard, pair_files
from ..simplify.request import LodChain, Request
from ..simplify.settings import option_properties, target_properties
from . import executors
from .arguments import degrees
from .children import Message
from .executors import Pool

_PLACEHOLDERS = {
    **dict.fromkeys(("ratio", "silhouette_share"), "R"),
    **dict.fromkeys(("triangles", "voxels", "subdivisions"), "N"),
    **dict.fromkeys(("pixels", "map_size"), "PIXELS"),
    "protect": "GROUP",
}


def add_command(commands: argparse._SubParsersAction) -> None:
    summary = "simplify OBJ, PLY, STL, glTF, FBX and .blend files"
    parser = commands.add_parser("simplify", help=summary, description=summary)
    parser.add_argument("inputs", type=Path, nargs="+", metavar="IN", help="files, or folders to search")
    parser.add_argument("output", type=Path, metavar="OUT", help="a file, or a folder for several")
    for title, properties in (("target (give one)", target_properties), ("options", option_properties)):
        group = parser.add_argument_group(title)
        for name, declared in properties(in_metres=True).items():
            if name != "target":
                _add_setting(group, name, declared)
    files = parser.add_argument_group("files")
    files.add_argument(
        "--format",
        type=str.lower,
        choices=[suffix[1:] for suffix in SUFFIXES],
        help="the type of the files written to a folder (default: each input's)",
    )
    files.add_argument(
        "--lods", type=int, metavar="N", help="add N levels of detail, each --ratio of the last"
    )
    files.add_argument("--report", type=Path, metavar="FILE.json", help="write counts, errors and failures")
    files.add_argument("--overwrite", action="store_true", help="allow an output to replace an input")
    files.add_argument(
        "--out-of-core",
        action="store_true",
        help="cluster binary STL and PLY files as they are read, in memory that depends only on the result",
    )
    executors.add_flags(parser, "the files")
    parser.set_defaults(run=_simplify)


def _add_setting(group: argparse._ArgumentGroup, name: str, declared: Any) -> None:
    """A flag for one of the operator's keywords. It is left out of the namespace unless it is given."""
    description = declared.keywords["description"].replace("the selected meshes", "a file's meshes")
    settings: dict[str, Any] = {"help": description[0].lower() + description[1:]}
    kind = declared.function.__name__
    if kind == "BoolProperty":
        settings["action"] = "store_true"
    elif kind == "EnumProperty":
        settings |= {"type": str.lower, "choices": [choice.lower() for choice in CHOICES[name]]}
    elif declared.keywords.get("subtype") == "ANGLE":
        settings |= {"type": degrees, "metavar": "DEGREES"}
    else:
        convert = {"FloatProperty": float, "IntProperty": int, "StringProperty": str}[kind]
        settings |= {"type": convert, "metavar": _PLACEHOLDERS.get(name, "METRES")}
    group.add_argument(f"--{name.replace('_', '-')}", default=argparse.SUPPRESS, **settings)


def _simplify(options: argparse.Namespace) -> int:
    given = {name: value.upper() if name in CHOICES else value for name, value in vars(options).items()}
    request = Request.from_keywords(given)
    if options.out_of_core:
        _require_streamable(request, given)
    if options.lods is not None:
        if request.target != "RATIO":
            raise HeadlandError("Levels of detail are made by ratio; give --ratio with --lods.")
        request = dataclasses.replace(
            request, lod_chain=LodChain(options.lods, request.ratio, request.pixels)
        )
    pairs = pair_files(options.inputs, options.output, options.format, has_levels=bool(options.lods))
    if options.report:
        if options.report.resolve() in {path.resolve() for pair in pairs for path in pair}:
            raise HeadlandError(
                f"The report '{options.report}' is one of the mesh files; give it another name."
            )
        options.report.parent.mkdir(parents=True, exist_ok=True)
    entries: list[dict[str, Any]] = []
    guard, batch = Guard((source for source, _ in pairs), options.overwrite), unique_name()
    tasks = [FileTask(*pair, request, options.out_of_core, batch) for pair in pairs]
    try:
        with executors.pool_for(options, (path for pair in pairs for path in pair)) as pool:
            started = [
                _start(pool, guard, task, f" ({number} of {len(tasks)})" if len(tasks) > 1 else "")
                for number, task in enumerate(tasks, 1)
            ]
            for task, outcome in zip(tasks, started, strict=True):
                entries.append(_finish(guard, task, outcome))
    finally:
        for folder in {destination.parent for _, destination in pairs}:
            discard_asides(folder, batch)
        if options.report:
            with written_aside(options.report) as aside:
                aside.write_text(json.dumps({"format": FORMAT_VERSION, "files": entries}, indent=2) + "\n")
    return int(any(entry["error"] for entry in entries))


def _require_streamable(request: Request, given: dict[str, Any]) -> None:
    """Refuse what needs the whole mesh at once."""
    if request.target not in {"RATIO", "TRIANGLES"}:
        raise HeadlandError("--out-of-core works to a count; give --ratio or --triangles.")
    allowed = dataclasses.asdict(Options(method="CLUSTER")) | {"protect": "", "lods": None}
    for name, value in allowed.items():
        if given.get(name, value) != value:
            raise HeadlandError(
                f"--out-of-core only clusters on a plain grid; leave out --{name.replace('_', '-')}."
            )


def _start(pool: Pool | None, guard: Guard, task: FileTask, counter: str) -> Callable[[], Message]:
    """A function that returns the task's answer. Without a pool, calling it does the work."""
    if pool and guard.is_free(task.destination):
        future = pool.submit("simplify", **task.as_json())
        return functools.partial(executors.result_of, future, f"'{task.source}'")
    return functools.partial(convert_file, task, task.source.name + counter)


def _finish(guard: Guard, task: FileTask, outcome: Callable[[], Message]) -> dict[str, Any]:
    """Move a result into place, and return its report entry. Children never do, so one guard sees all."""
    from ..simplify.files.exporting import publish

    source, destination, levels = task.source, task.destination, len(task.request.levels())
    entry: Message = {"input": str(source), "output": None, "error": None, "meshes": [], "warnings": []}
    try:
        require_input_file(source)
        guard.require_free(destination)
        converted = outcome()
        guard.add_inputs(map(Path, converted["needed"]))
        if "error" in converted:
            raise HeadlandError(converted["error"])
        guard.add_results(publish(Path(converted["staged"]), destination, guard.require_free))
    except USER_ERRORS as error:
        print(f"headland: {describe(error)}", file=sys.stderr, flush=True)
        return entry | {"error": describe(error)}
    meshes = converted["meshes"][levels - 1 :: levels]  # The last level speaks for a chain.
    before, after = (sum(mesh[f"triangles_{when}"] for mesh in meshes) for when in ("before", "after"))
    worst = max(mesh["hausdorff"] for mesh in meshes)
    print(f"{source} -> {destination}: {before:,} to {after:,} triangles, error {worst:.3g} m", flush=True)
    for warning in converted["warnings"]:
        print(f"  {warning}", flush=True)
    return entry | {"output": str(destination), **{name: converted[name] for name in ("meshes", "warnings")}}


def convert_file(task: FileTask, title: str = "") -> Message:
    """Do one task. It only stages its result, so it does no harm to run it twice."""
    from ..simplify.files import conversion

    needed: set[Path] = set()
    if task.is_out_of_core:
        from ..simplify.files import streaming

        job = streaming.convert(task)
    else:
        job = conversion.convert(task, needed)
    answer: Message
    try:
        converted = run_with_progress(job, title) if title else jobs.run(job)
        answer = converted._asdict() | {"staged": str(converted.staged)}
    except USER_ERRORS as error:
        answer = {"error": describe(error)}
    return answer | {"needed": [str(path) for path in needed]}
