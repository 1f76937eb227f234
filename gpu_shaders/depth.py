"""The depth of what has been drawn so far, for previews that work on the whole screen."""

from typing import Any

import gpu
import numpy as np

from . import buffers


def scene_depth() -> Any:
    """The active framebuffer's depth as a texture: 0 at the near plane, and 1 where nothing was drawn.

    Python cannot sample Blender's own depth buffer, so this is a copy by way of the CPU.
    """
    state: Any = gpu.state
    x, y, width, height = state.viewport_get()
    depths = state.active_framebuffer_get().read_depth(x, y, width, height)
    depths.dimensions = width * height  # Blender gives NumPy wrong strides for more than one dimension.
    return buffers.texture(np.asarray(depths).reshape(height, width))


def screen_cover() -> Any:
    """One triangle over the whole view, for screen.vert.glsl."""
    return buffers.batch("TRIS", {"corner": np.array([(-1.0, -1.0), (3.0, -1.0), (-1.0, 3.0)])})
