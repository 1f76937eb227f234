"""Ray-marched fog over what has been drawn so far."""

from typing import Any

import gpu
import numpy as np
from gpu.types import GPUTexture

from ...core.fog import field, noise, tea
from ...core.fog.volume import FogVolume
from .. import buffers
from ..screen import scene_depth, screen_cover, screen_program
from ..view import View, gpu_state_kept, set_overlay

_VECTORS = ("color", "sky_light", "sun_light", "sun_direction")
FIELD_UNIFORMS = {
    **{name: "vec4" if name in _VECTORS else "float" for name in field.Settings._fields},
    "to_footprint": "vec4[2]",
    "moments": "vec4[2]",
    "tile_size": "float",
    "has_base": "int",
}
_MARCH_UNIFORMS = {"from_clip": "mat4", "vertical_range": "vec2", "base_slope": "float", "step_size": "float"}
_NOISE_UNIFORMS = {"key": "uvec4", "gain": "float", "cells": "int", "rounds": "int", "octaves": "int"}


class FogMarcher:
    def __init__(self) -> None:
        uniforms, samplers = FIELD_UNIFORMS | _MARCH_UNIFORMS, ("depths", "noise_tile", "base_map")
        self._march = screen_program("fog/march.frag.glsl", uniforms, samplers)
        self._noise = screen_program("fog/noise.glsl", _NOISE_UNIFORMS)
        self._cover = screen_cover()
        types: Any = gpu.types
        self._tile = types.GPUTexture((noise.TILE_PIXELS,) * 2, format="RGBA32F")
        self._recipe: noise.Recipe | None = None
        self._base: np.ndarray | None = None
        self._base_map: Any = None
        self._base_rise = 0.0

    def noise_tile(self, recipe: noise.Recipe) -> GPUTexture:
        """The texture of a recipe's noise, which is drawn anew when the recipe changes."""
        if recipe != self._recipe:
            key, gain = tea.derive_key(recipe.seed, recipe.stream), noise.gain(recipe.octaves)
            counts = {"cells": noise.TILE_CELLS, "rounds": recipe.rounds, "octaves": recipe.octaves}
            types: Any = gpu.types
            with types.GPUFrameBuffer(color_slots=self._tile).bind(), gpu_state_kept():
                gpu.state.blend_set("NONE")
                self._noise.draw(self._cover, {"key": key, "gain": gain, **counts})
            self._recipe = recipe
        return self._tile

    def draw(self, volume: FogVolume, view: View, step_size: float) -> None:
        if volume.base is not self._base:
            self._base, self._base_map = volume.base, buffers.texture(volume.base)
            self._base_rise = np.hypot(*(np.abs(np.diff(volume.base, axis=axis)).max() for axis in (0, 1)))
        cells_per_unit = np.linalg.norm(volume.to_footprint[:, :2], 2) * (len(volume.base) - 1)
        from_offset = np.eye(4)  # Offsets keep their precision far from the world's origin.
        from_offset[:3, 3] = volume.origin
        uniforms = field_uniforms(volume) | {
            "from_clip": np.linalg.inv(view.view_projection @ from_offset),
            "vertical_range": volume.vertical_range(),
            "base_slope": self._base_rise * cells_per_unit,
            "step_size": step_size,
        }
        textures = {"depths": scene_depth(), "noise_tile": self.noise_tile(volume.recipe)}
        set_overlay("ALPHA_PREMULT")
        self._march.draw(self._cover, uniforms, textures | {"base_map": self._base_map})


def field_uniforms(volume: FogVolume) -> dict[str, Any]:
    """The values of FIELD_UNIFORMS."""
    fog = volume.settings
    return fog._asdict() | {
        "to_footprint": volume.to_footprint,
        "moments": [(*each.drift[:2], each.phase, each.weight) for each in field.moments(fog)],
        "tile_size": noise.TILE_CELLS * fog.noise_size,
        "has_base": int(volume.base.any()),
    }
