"""Coloured lines over the viewport."""

import numpy as np
from gpu.types import GPUBatch

from .. import buffers
from ..program import Program
from ..view import set_overlay

_VERTEX = "void main() { line_colour = colour; gl_Position = u.to_clip * vec4(position, 1.0); }"
_FRAGMENT = "void main() { frag_colour = line_colour; }"


class LineDrawer:
    def __init__(self) -> None:
        self._program = Program(
            _VERTEX,
            _FRAGMENT,
            attributes={"position": "vec3", "colour": "vec4"},
            varyings={"line_colour": "vec4"},
            uniforms={"to_clip": "mat4"},
        )
        self._batch: GPUBatch | None = None

    def set_lines(self, ends: np.ndarray, colours: np.ndarray) -> None:
        """(n, 2, 3) ends, and (n, 4) colours."""
        attributes = {"position": ends.reshape(-1, 3), "colour": np.repeat(colours, 2, axis=0)}
        self._batch = buffers.batch("LINES", attributes) if len(ends) else None

    def draw(self, to_clip: np.ndarray) -> None:
        if self._batch:
            set_overlay("ALPHA")
            self._program.draw(self._batch, {"to_clip": to_clip})
