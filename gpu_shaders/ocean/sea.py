"""A sea as the uniforms and textures that sea.glsl reads."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from gpu.types import GPUTexture

from ...core.errors import HeadlandError
from ...core.ocean import waves
from ...core.ocean.boxes import TINY, Rectangle
from ...core.ocean.coast_layers import DEPTH_LAYER
from ...core.ocean.sea import Sea, WakeBox, WaveBox
from ...core.ocean.spectrum import Train, sea_height
from .. import buffers

UNIFORMS = {
    "depth_frame": "vec4",
    "depth_extent": "vec4",
    "foam": "vec4",
    "noise": "vec2",
    "clock": "vec2",
    "run_up": "float",
    "box_count": "int",
}
_BOX_TEXELS = 6
_MOST_ROWS = 16384  # The tallest texture that every back end allows.


class Layers:
    """A coast bake's layers in one texture, each starting on a new row, the depths first."""

    def __init__(self, layers: Mapping[int, np.ndarray]) -> None:
        self.first_rows, self.sizes = {}, {}
        row = 0
        for number, texels in sorted(layers.items()):
            self.first_rows[number], self.sizes[number] = row, texels.shape[1::-1]
            row += math.ceil(texels.size / 4 / buffers.LIST_WIDTH)
        if row > _MOST_ROWS:
            raise HeadlandError("Its coast is too large for a texture; bake it at a lower resolution.")
        packed = np.zeros((row * buffers.LIST_WIDTH, 4), np.float32)
        for number, texels in layers.items():
            packed[self.first_rows[number] * buffers.LIST_WIDTH :][: texels.size // 4] = texels.reshape(-1, 4)
        self.texture = buffers.list_texture(packed)


def shader_inputs(sea: Sea, layers: Layers) -> tuple[dict[str, Any], dict[str, GPUTexture]]:
    """The uniforms and the textures."""
    boxes = np.zeros((len(sea.boxes), _BOX_TEXELS, 4))
    trains = [np.empty((0, 4))]
    for texels, box in zip(boxes, sea.boxes, strict=True):
        texels[0], texels[1, :2] = _frame(box.area), (box.area.length, box.area.width)
        if isinstance(box, WakeBox):
            texels[2] = box.wake
        else:
            first = boxes.size // 4 + sum(map(len, trains))
            trains.append(_describe_wind(texels, box, first, sea.clock, layers))
    uniforms = {
        "depth_frame": _frame(sea.depths) if sea.depths else (0, 0, 0, 0),
        "depth_extent": (*sea.depths[3:], *layers.sizes[DEPTH_LAYER]) if sea.depths else (0, 0, 0, 0),
        "foam": sea.foam,
        "noise": (sea.noise_amplitude, sea.noise_size),
        "clock": sea.clock,
        "run_up": sea.run_up,
        "box_count": len(boxes),
    }
    records = buffers.list_texture(np.concatenate([boxes.reshape(-1, 4), *trains]))
    return uniforms, {"records": records, "layers": layers.texture}


def _describe_wind(
    texels: np.ndarray, box: WaveBox, first: int, clock: waves.Clock, layers: Layers
) -> np.ndarray:
    """Fill in a box's texels, and return those of its trains."""
    wind, train = box.wind, Train(*np.array(box.trains).T)
    wave = waves.wave_of(train, wind, box.area.heading, clock)
    margin, total = waves.margin_width(box.area, wind.margin), wave.amplitude.sum()
    height = sea_height(total, (wave.amplitude**2).sum())
    texels[1, 2:] = margin, wind.grown
    texels[2] = wind.choppiness, wind.whitecaps, wind.roundness, wind.variation
    texels[3] = first, len(box.trains), height / max(total, TINY), wind.refraction
    rows = np.full(len(box.trains), -1)
    if box.first_layer:
        texels[4], texels[5] = _frame(box.coast), (*box.coast[3:], *layers.sizes[box.first_layer])
        rows[:] = [layers.first_rows[box.first_layer + index] for index in range(len(rows))]
    columns = (
        *(wave.amplitude, wave.number, wave.number_u, wave.number_v),
        *(wave.swing_x, wave.swing_y, wave.phase, rows),
        *(wave.group_phase, wave.crest_phase, train.length, waves.steepest_squeeze(wave, margin)),
    )
    return np.column_stack(columns).reshape(-1, 4)


def _frame(area: Rectangle) -> tuple[float, float, float, float]:
    return area.x, area.y, math.cos(area.heading), math.sin(area.heading)
