"""Flat-shaded triangles with their edges drawn, over the mesh that they stand for."""

from typing import Any

import numpy as np

from .. import buffers
from ..program import Program, source
from ..view import set_opaque


class FacetDrawer:
    def __init__(self) -> None:
        self._program = Program(
            source("simplify/facets.vert.glsl"),
            source("simplify/facets.frag.glsl"),
            attributes={"position": "vec4", "colour": "vec4"},
            varyings={"surface_point": "vec3", "weights": "vec3", "tint": "vec3"},
            uniforms={"to_eye": "mat4", "projection": "mat4"},
        )
        self._batch: Any = None

    def set_triangles(self, corners: np.ndarray, lifts: np.ndarray, colours: np.ndarray) -> None:
        """For each corner: its position, how far it comes towards the eye in the world, and its RGB."""
        sides = np.tile(np.arange(3, dtype=np.float32), len(corners) // 3)
        attributes = {
            "position": np.column_stack([corners, lifts]),
            "colour": np.column_stack([colours, sides]),
        }
        self._batch = buffers.batch("TRIS", attributes)

    def draw(self, to_eye: np.ndarray, projection: np.ndarray) -> None:
        set_opaque()
        self._program.draw(self._batch, {"to_eye": to_eye, "projection": projection})
