"""Reading shadow maps back on the CPU, as the nodes and the preview's shader do."""

import functools

import numpy as np

from headland.core.smoke.layers import LAYERS_PER_TILE, light_at_depth
from headland.core.smoke.projector import locate
from headland.core.smoke.shadow_map import ShadowMap


class SampledMap(ShadowMap):
    def light_at(self, positions: np.ndarray) -> np.ndarray:
        """The share of the light that reaches (n, 3) world positions."""
        fetch = functools.partial(_bilinear, self.layers)
        return light_at_depth(self.spacing, fetch, *locate(self.projector, positions))


def from_atlas(atlas: np.ndarray, count: int) -> np.ndarray:
    size = atlas.shape[1]
    tiles = atlas.reshape(-1, size, size, LAYERS_PER_TILE).astype(np.float32)
    return tiles.transpose(0, 3, 1, 2).reshape(-1, size, size)[:count]


def _bilinear(layers: np.ndarray, u: np.ndarray, v: np.ndarray, index: np.ndarray) -> np.ndarray:
    size, index = layers.shape[1], index.astype(int)
    x, y = (np.clip(each * size - 0.5, 0.0, size - 1.001) for each in (u, v))
    left, bottom = x.astype(int), y.astype(int)
    lower, upper = (
        layers[index, row, left] * (left + 1 - x) + layers[index, row, left + 1] * (x - left)
        for row in (bottom, bottom + 1)
    )
    return lower + (upper - lower) * (y - bottom)
