"""Projective texturing over the whole view: each pixel's depth gives the point to look up."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from gpu.types import GPUTexture

from ...core.smoke.layers import GROWTH, to_atlas
from ...core.smoke.projector import SURROUND_RADIUS
from ...core.smoke.shadow_map import ShadowMap
from .. import buffers
from ..screen import scene_depth, screen_cover, screen_program
from ..view import View, set_overlay

UNIFORMS = {
    "from_clip": "mat4",
    **dict.fromkeys(("row_u", "row_v", "row_w", "row_q", "offset", "absorption", "tint"), "vec4"),
    **dict.fromkeys(("is_surround", "surround_stretch", "strength"), "float"),
    **dict.fromkeys(("inner", "outer", "widening", "growth"), "float"),
}


class Look(NamedTuple):
    absorption: Sequence[float]
    tint: Sequence[float]
    strength: float


def map_uniforms(shadow: ShadowMap, look: Look) -> dict[str, Any]:
    """For lookup.glsl, which takes positions from the projector's origin."""
    values = {**shadow.projector._asdict(), **shadow.spacing._asdict(), **look._asdict()}
    del values["origin"]
    return {**values, "growth": GROWTH, "surround_stretch": SURROUND_RADIUS / np.pi}


class ShadowProjection:
    def __init__(self) -> None:
        self._program = screen_program("smoke/projection.frag.glsl", UNIFORMS, ("depths", "atlas"))
        self._cover = screen_cover()
        self._maps: list[tuple[ShadowMap, GPUTexture]] = []

    def set_maps(self, maps: Sequence[ShadowMap]) -> None:
        self._maps = [(each, buffers.texture(to_atlas(each.layers))) for each in maps]

    def draw(self, view: View, looks: Sequence[Look]) -> None:
        """Darken the active framebuffer with each map in turn."""
        depths = scene_depth()
        set_overlay("ALPHA_PREMULT")
        for (shadow, atlas), look in zip(self._maps, looks, strict=True):
            to_origin = np.eye(4)  # In double precision here, for smoke far from the world's origin.
            to_origin[:3, 3] = -shadow.projector.origin
            uniforms = map_uniforms(shadow, look) | {
                "from_clip": to_origin @ np.linalg.inv(view.view_projection)
            }
            self._program.draw(self._cover, uniforms, {"depths": depths, "atlas": atlas})
