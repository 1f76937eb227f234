"""`headland demo`: build, save and render the demo shot."""

import argparse
from pathlib import Path

import bpy

from ...core.storage.files import written_aside
from ..blender import blend_files
from ..blender.console import captured_output, run_with_progress
from .arguments import count


def add_command(commands: argparse._SubParsersAction) -> None:
    summary = "build a shot that uses every tool, and save it as demo.blend and demo.png"
    parser = commands.add_parser("demo", help=summary, description=summary)
    parser.add_argument("--out", type=Path, default=Path("demo"), metavar="DIR", help="default: demo")
    parser.add_argument("--width", type=count, metavar="PIXELS", help="the picture's width (default: 1280)")
    parser.add_argument("--samples", type=count, metavar="N", help="Cycles samples for each pixel")
    parser.set_defaults(run=_demo)


def _demo(options: argparse.Namespace) -> int:
    from ..demo import shot

    blend, picture = (options.out.absolute() / name for name in ("demo.blend", "demo.png"))
    blend.parent.mkdir(parents=True, exist_ok=True)
    with written_aside(picture) as aside:
        aside.touch()  # A folder that cannot be written shows now, and not after the work.
        blend_files.open_empty()
        empty = bpy.context.scene
        scene = run_with_progress(shot.build(bpy.context), "Demo")
        bpy.data.scenes.remove(empty)
        if options.width:
            scene.render.resolution_x, scene.render.resolution_y = options.width, options.width * 9 // 16
        scene.cycles.samples = options.samples or scene.cycles.samples
        scene.render.filepath = f"//{picture.name}"
        scene.render.use_stamp_filename = False  # A picture that is shared should not give away its folder.
        blend_files.save_file(blend)
        print(f"Saved '{blend}'. Rendering…", flush=True)
        with captured_output():
            bpy.ops.render.render()
        bpy.data.images["Render Result"].save_render(str(aside))
    print(f"Rendered '{picture}'")
    return 0
