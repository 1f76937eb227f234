"""The view that a preview draws into."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple

import gpu
import numpy as np


class View(NamedTuple):
    matrix: np.ndarray  # world to eye, 4 by 4
    projection: np.ndarray  # eye to clip, 4 by 4
    size: tuple[int, int]  # pixels

    @classmethod
    def current(cls) -> "View":
        """The view of the active draw handler."""
        state: Any = gpu.state
        viewport = state.viewport_get()
        matrices: Any = gpu.matrix.get_model_view_matrix(), gpu.matrix.get_projection_matrix()
        return cls(np.array(matrices[0], np.float64), np.array(matrices[1], np.float64), tuple(viewport[2:]))

    @property
    def view_projection(self) -> np.ndarray:
        return self.projection @ self.matrix

    @property
    def is_perspective(self) -> bool:
        return bool(self.projection[3, 3] == 0.0)


def set_opaque() -> None:
    """Draw what follows as solid surfaces, which test and write depth."""
    gpu.state.depth_test_set("LESS_EQUAL")
    gpu.state.depth_mask_set(True)
    gpu.state.blend_set("NONE")


def set_overlay(blend: Literal["ALPHA", "ALPHA_PREMULT"]) -> None:
    """Blend what follows over everything, and leave the depth alone."""
    gpu.state.depth_test_set("NONE")
    gpu.state.depth_mask_set(False)
    gpu.state.blend_set(blend)


@contextmanager
def gpu_state_kept() -> Iterator[None]:
    """Put back the state that a preview sets, which Blender's own overlays rely on."""
    state: Any = gpu.state
    blend, depth_test, depth_mask = state.blend_get(), state.depth_test_get(), state.depth_mask_get()
    try:
        yield
    finally:
        state.blend_set(blend)
        state.depth_test_set(depth_test)
        state.depth_mask_set(depth_mask)
        state.face_culling_set("NONE")
