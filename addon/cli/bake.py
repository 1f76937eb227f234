"""`headland bake`: bring everything stale in a .blend file up to date."""

import argparse
from pathlib import Path
from typing import Any

import bpy

from .. import blend_files
from ..baking import bake_all
from ..console import run_with_progress
from ..scene import frame_range
from .arguments import frames


def add_command(commands: Any) -> None:
    summary = "bake everything that is stale in a .blend file, and save it"
    parser = commands.add_parser("bake", help=summary, description=summary)
    parser.add_argument("file", type=Path, metavar="FILE.blend")
    parser.add_argument(
        "--frames", type=frames, metavar="A-B", help="only these frames (default: the scene's)"
    )
    parser.set_defaults(run=_bake)


def _bake(options: argparse.Namespace) -> int:
    blend_files.open_file(options.file)
    baked = 0
    for scene in bpy.data.scenes:
        if scene.library:
            continue
        with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
            job = bake_all(bpy.context, options.frames or frame_range(scene))
            for label in run_with_progress(job, scene.name):
                print(f"Baked {label}", flush=True)
                baked += 1
    if baked:
        blend_files.save_file(options.file)
    else:
        print(f"Everything in '{options.file}' is up to date.")
    return 0
