"""Renders as arrays, here and in a Blender that has no Headland."""

import subprocess
import sys
import tempfile
from pathlib import Path

import bpy
import numpy as np

from headland.addon.blender.console import captured_output

EEVEE = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"

_PLAIN_RENDER = """
import sys
sys.modules["headland"] = sys.modules["numba"] = None
import bpy
blend, picture, frame = sys.argv[1:]
bpy.ops.wm.open_mainfile(filepath=blend)
scene = bpy.context.scene
scene.frame_set(int(frame or scene.frame_current))
scene.render.filepath = picture
bpy.ops.render.render(write_still=True)
"""


def set_up_render(engine="CYCLES", size=(64, 64), samples=8):
    """Settings for a small, linear, undenoised render, in "CYCLES" or "EEVEE"."""
    scene = bpy.context.scene
    scene.render.engine = EEVEE if engine == "EEVEE" else engine
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.resolution_percentage = 100
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.render.image_settings.color_mode = "RGBA"
    scene.cycles.samples = scene.eevee.taa_render_samples = samples
    scene.cycles.use_denoising = False


def render(engine="CYCLES", size=(64, 64), samples=8):
    """The current frame as linear (height, width, 4), bottom row first."""
    set_up_render(engine, size, samples)
    with tempfile.TemporaryDirectory() as folder, captured_output():
        bpy.context.scene.render.filepath = str(Path(folder) / "render.exr")
        bpy.ops.render.render(write_still=True)
        return read_picture(Path(folder) / "render.exr")


def render_without_headland(blend_file, frame="", suffix=".exr"):
    """A saved file, rendered with its own settings by a new Blender that cannot import Headland."""
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder) / f"render{suffix}"
        command = [sys.executable, "-c", _PLAIN_RENDER, blend_file, picture, str(frame)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return read_picture(picture)


def read_picture(path):
    image = bpy.data.images.load(str(path))
    image.colorspace_settings.is_data = True
    pixels = np.empty((image.size[1], image.size[0], 4), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    bpy.data.images.remove(image)
    return pixels
