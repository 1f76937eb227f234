"""`headland simplify`: simplify mesh files, one or a folder at a time."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from ...core.errors import USER_ERRORS, HeadlandError, describe
from ...core.files import written_aside
from ...core.formats import FORMAT_VERSION
from ...core.simplify.options import CHOICES
from ..console import run_with_progress
from ..simplify.files import SUFFIXES
from ..simplify.files.batch import Guard, pair_files
from ..simplify.request import Request, require_chain
from ..simplify.settings import option_properties, target_properties
from .arguments import degrees

_PLACEHOLDERS = {
    **dict.fromkeys(("ratio", "silhouette_share"), "R"),
    **dict.fromkeys(("triangles", "voxels", "subdivisions"), "N"),
    **dict.fromkeys(("pixels", "map_size"), "PIXELS"),
    "protect": "GROUP",
}


def add_command(commands: Any) -> None:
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
    parser.set_defaults(run=_simplify)


def _add_setting(group: Any, name: str, declared: Any) -> None:
    """A flag for one of the operator's keywords. It is left out of the namespace unless it is given."""
    description = declared.keywords["description"].replace("the selected meshes", "a file's meshes")
    settings: dict[str, Any] = {
        "help": description[0].lower() + description[1:],
        "default": argparse.SUPPRESS,
    }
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
    group.add_argument(f"--{name.replace('_', '-')}", **settings)


def _simplify(options: argparse.Namespace) -> int:
    given = {name: value.upper() if name in CHOICES else value for name, value in vars(options).items()}
    request = Request.from_keywords(given)
    if options.lods is not None:
        if request.target != "RATIO":
            raise HeadlandError("Levels of detail are made by ratio; give --ratio with --lods.")
        require_chain(options.lods, request.ratio, request.pixels)
    pairs = pair_files(options.inputs, options.output, options.format, has_levels=bool(options.lods))
    if options.report:
        if options.report.resolve() in {path.resolve() for pair in pairs for path in pair}:
            raise HeadlandError(
                f"The report '{options.report}' is one of the mesh files; give it another name."
            )
        options.report.parent.mkdir(parents=True, exist_ok=True)
    entries: list[dict[str, Any]] = []
    guard = Guard((source for source, _ in pairs), options.overwrite)
    try:
        for number, (source, destination) in enumerate(pairs, 1):
            title = f"{source.name} ({number} of {len(pairs)})" if len(pairs) > 1 else source.name
            entry: dict[str, Any] = {
                "input": str(source),
                "output": None,
                "error": None,
                "meshes": [],
                "warnings": [],
            }
            try:
                entry |= _convert(source, destination, request, options.lods or 0, guard, title)
            except USER_ERRORS as error:
                entry["error"] = describe(error)
                print(f"headland: {describe(error)}", file=sys.stderr, flush=True)
            entries.append(entry)
    finally:
        if options.report:
            with written_aside(options.report) as aside:
                aside.write_text(json.dumps({"format": FORMAT_VERSION, "files": entries}, indent=2) + "\n")
    return int(any(entry["error"] for entry in entries))


def _convert(
    source: Path, destination: Path, request: Request, levels: int, guard: Guard, title: str
) -> dict[str, Any]:
    from ..simplify.files.conversion import convert

    converted = run_with_progress(convert(source, destination, request, levels, guard), title)
    step = levels or 1  # The last level speaks for a chain.
    meshes = converted.meshes[step - 1 :: step]
    before, after = (sum(mesh[f"triangles_{when}"] for mesh in meshes) for when in ("before", "after"))
    error = max(mesh["hausdorff"] for mesh in meshes)
    print(f"{source} -> {destination}: {before:,} to {after:,} triangles, error {error:.3g} m", flush=True)
    for warning in converted.warnings:
        print(f"  {warning}", flush=True)
    return {"output": str(destination), "meshes": converted.meshes, "warnings": converted.warnings}
