"""Depth layers, and looking a point up in them.

Layer n holds the light that is left at depth n / inner; layer 0 is all light and is not stored. The outer
layers follow behind the smoke. They hold the last inner one, ever softer and over an ever wider area, and
each is `GROWTH` times as far from the smoke's middle as the one before.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..maths import Value, clamp, mix

GROWTH = 2.5
_OUTER_LAYERS = 4
LAYERS_PER_TILE = 4  # An atlas is a column of square RGBA tiles.


class Quality(NamedTuple):
    resolution: int = 256
    layers: int = 8
    diffusion: float = 0.5  # The standard deviation of the blur in pixels, whatever the light's size.
    is_soft: bool = True  # Whether the light's size blurs the shadow too.

    @property
    def stored_layers(self) -> int:
        return self.layers + _OUTER_LAYERS * self.is_soft


class Spacing(NamedTuple):
    inner: float
    outer: float = 0.0
    widening: float = 0.0  # How much wider than the buffer an outer layer is, for each unit of depth.


def reach(spacing: Spacing | Value, layer: Value) -> Value:
    """The depth between a layer and the middle of the smoke in front of it."""
    behind = np.maximum(layer - spacing.inner, 0.0)
    return 0.5 * np.minimum(layer / spacing.inner, 1.0) * np.power(GROWTH, behind)


def zoom(spacing: Spacing | Value, layer: Value) -> Value:
    """The width of the area that a layer covers, about (0.5, 0.5)."""
    return 1.0 + spacing.widening * np.maximum(reach(spacing, layer) - 0.5, 0.0)


def light_at_layer(
    spacing: Spacing | Value, fetch: Callable[..., Value], u: Value, v: Value, layer: Value
) -> Value:
    """The light left at a whole-numbered layer. `fetch(u, v, index)` reads a stored one, counted from 0."""
    width = zoom(spacing, layer)
    u, v = (u - 0.5) / width, (v - 0.5) / width
    is_covered = (np.maximum(abs(u), abs(v)) < 0.5) * (layer > 0.5)
    return mix(1.0, fetch(u + 0.5, v + 0.5, np.maximum(layer - 1.0, 0.0)), is_covered)


def light_at_depth(
    spacing: Spacing | Value, fetch: Callable[..., Value], u: Value, v: Value, depth: Value
) -> Value:
    last = spacing.inner + spacing.outer
    behind = np.log(np.maximum(2.0 * depth - 1.0, 1.0)) / np.log(GROWTH)
    position = np.minimum(clamp(depth, 0.0, 1.0) * spacing.inner + behind, last)
    nearer = np.minimum(np.floor(position), last - 1.0)
    near, far = (light_at_layer(spacing, fetch, u, v, layer) for layer in (nearer, nearer + 1.0))
    share = position - nearer
    # A blend of two blurs has the blend of their variances, and those grow with the square of the distance.
    outer_share = (np.power(GROWTH**2, share) - 1.0) / (GROWTH**2 - 1.0)
    return mix(near, far, mix(share, outer_share, nearer > spacing.inner - 0.5))


def shade(light: Value, absorption: Value, tint: Value, strength: Value) -> Value:
    """One channel's multiplier: equation 5, with `strength` as its blend factor."""
    coloured = np.power(np.maximum(light, 1e-6), absorption)
    return mix(1.0, mix(tint, 1.0, coloured), strength)


def tile_count(layer_count: int) -> int:
    return -(-layer_count // LAYERS_PER_TILE)


def to_atlas(layers: np.ndarray) -> np.ndarray:
    """(n, size, size) layers as (tiles * size, size, 4) pixels. Spare channels repeat the last layer."""
    count, size, _ = layers.shape
    tiles = np.empty((tile_count(count), size, size, LAYERS_PER_TILE), np.float32)
    for index in range(len(tiles) * LAYERS_PER_TILE):
        tiles[index // LAYERS_PER_TILE, ..., index % LAYERS_PER_TILE] = layers[min(index, count - 1)]
    return tiles.reshape(-1, size, LAYERS_PER_TILE)
