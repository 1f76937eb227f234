"""Full-screen passes, and the depth buffer that they read."""

from typing import Any

import gpu
import numpy as np
from gpu.types import GPUBatch, GPUTexture

from . import buffers
from .program import Program, source


def scene_depth() -> GPUTexture:
    """The active framebuffer's depth as a texture: 0 at the near plane, and 1 where nothing was drawn.

    Python cannot sample Blender's own depth buffer, so this is a copy by way of the CPU.
    """
    state: Any = gpu.state
    x, y, width, height = state.viewport_get()
    depths = state.active_framebuffer_get().read_depth(x, y, width, height)
    depths.dimensions = width * height  # Blender gives NumPy wrong strides for more than one dimension.
    return buffers.texture(np.asarray(depths).reshape(height, width))


def screen_cover() -> GPUBatch:
    """One triangle over the whole view, for screen.vert.glsl."""
    return buffers.batch("TRIS", {"corner": np.array([(-1.0, -1.0), (3.0, -1.0), (-1.0, 3.0)])})


def screen_program(fragment: str, uniforms: dict[str, str], samplers: tuple[str, ...] = ()) -> Program:
    """A full-screen pass with the fragment shader in this file, to draw with `screen_cover`."""
    return Program(
        source("screen.vert.glsl"),
        source(fragment),
        attributes={"corner": "vec2"},
        varyings={"screen": "vec2"},
        uniforms=uniforms,
        samplers=samplers,
    )
