"""`headland bake`: bring everything stale in a .blend file up to date."""

import argparse
import functools
import math
from contextlib import AbstractContextManager
from pathlib import Path

import bpy
from bpy.types import Scene

from ...core import jobs
from ...core.errors import HeadlandError
from ...core.jobs import Job, Step
from ..bakes import caches, saving
from ..bakes.baking import Baked, bake_all
from ..bakes.pending import PendingBake
from ..blender import blend_files
from ..blender.console import run_with_progress
from ..scene.clock import frame_range
from ..tools import baking_tools
from . import arguments, executors
from .children import Message
from .executors import Pool

_MOST_ATTEMPTS = 5
_MOST_FRAMES_IN_SHARE = 25  # Each share opens the file anew, and long ones leave processes idle at the end.


def add_command(commands: argparse._SubParsersAction) -> None:
    summary = "bake everything that is stale in a .blend file, and save it"
    parser = commands.add_parser("bake", help=summary, description=summary)
    parser.add_argument("file", type=Path, metavar="FILE.blend")
    parser.add_argument(
        "--frames", type=arguments.frames, metavar="A-B", help="only these frames (default: the scene's)"
    )
    executors.add_flags(parser, "smoke frames and grass fields")
    parser.set_defaults(run=_bake)


def _bake(options: argparse.Namespace) -> int:
    """Start again if someone saves the file meanwhile. The frames that still apply are kept."""
    blend_files.require_input_file(options.file)
    with executors.pool_for(options) as pool:
        for _ in range(_MOST_ATTEMPTS):
            file = saving.SharedFile(options.file)
            results = [_bake_scene(scene, options.frames, pool) for scene in _own_scenes()]
            if not any(each.labels or each.linked for each in results):
                print(f"Everything in '{options.file}' is up to date.")
            if not any(each.needs_saving for each in results) or file.save_unless_changed():
                return 0
            print(f"'{options.file}' has been saved by someone else; baking their version.", flush=True)
    raise HeadlandError(
        f"'{options.file}' keeps changing, so it was not saved; the frames are kept, so run this again later."
    )


def _bake_scene(scene: Scene, chosen: range | None, pool: Pool | None) -> Baked:
    frames = chosen or frame_range(scene)
    spread = functools.partial(_spread, pool, scene, frames) if pool else None
    with _working_on(scene):
        baked = run_with_progress(bake_all(bpy.context, baking_tools(), frames, spread), scene.name)
    for line in (*(f"Baked {label}" for label in baked.labels), *baked.warnings()):
        print(line, flush=True)
    return baked


def _spread(pool: Pool, scene: Scene, frames: range, tool: str, pending: list[PendingBake]) -> Job[None]:
    """Share bakes among the pool's processes. They read a snapshot, which no artist will save over."""
    with saving.snapshot() as snapshot:
        common = {"snapshot": str(snapshot), "blend": bpy.data.filepath, "scene": scene.name, "tool": tool}
        waiting = {
            pool.submit("bake", **common, label=each.label, first=share[0], last=share[-1]): each.label
            for each in pending
            for share in (_shares(frames, pool.width) if each.sharing.is_divisible else [frames])
        }
        total = len(waiting)
        while waiting:
            yield Step(1 - len(waiting) / total, f"{total - len(waiting)} of {total} shares")
            for future in executors.finished(waiting):
                executors.result_of(future, f"the bake of {waiting.pop(future)}")


def _shares(frames: range, width: int) -> list[range]:
    size = min(math.ceil(len(frames) / (2 * width)), _MOST_FRAMES_IN_SHARE)
    return [frames[start : start + size] for start in range(0, len(frames), size)]


def write_share(
    snapshot: str, blend: str, scene: str, tool: str, label: str, first: int, last: int
) -> Message:
    """A child's task: some frames of one bake."""
    if not Path(snapshot).exists():
        raise HeadlandError(f"A worker cannot see the folder of '{blend}'; put the file on shared storage.")
    with caches.standing_in(Path(snapshot), Path(blend)):
        blend_files.open_file(Path(snapshot))
        with _working_on(next(each for each in _own_scenes() if each.name == scene)):
            for each in baking_tools()[tool](bpy.context, range(first, last + 1)):
                if each.label == label and each.sharing and not each.is_linked:
                    jobs.run(each.sharing.write())
    return {}


def _own_scenes() -> list[Scene]:
    return [scene for scene in bpy.data.scenes if not scene.library]


def _working_on(scene: Scene) -> AbstractContextManager[object]:
    return bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0])
