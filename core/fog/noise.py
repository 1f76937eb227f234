"""Perlin's gradient noise on TEA, as a tile that repeats. The GLSL twin is noise.glsl."""

from typing import NamedTuple

import numpy as np

from ..errors import HeadlandError
from ..maths import mix
from . import tea

TILE_PIXELS = 512
TILE_CELLS = 8  # Lattice cells of the first octave along a side.
MAX_OCTAVES = 6
CHANNELS = 3
_OCTAVE_DEVIATION = 0.2157  # Of one octave with unit gradients.
_OCTAVE_SHIFT = (0.375, 0.625)  # In cells. Noise is zero on its lattice, so octaves must not share one.


class Recipe(NamedTuple):
    seed: int = 0
    stream: int = 0
    rounds: int = 8
    octaves: int = 4


def tile(recipe: Recipe) -> np.ndarray:
    """(TILE_PIXELS, TILE_PIXELS, 3): three independent noises, each with mean 0 and deviation 1."""
    tea.require_rounds(recipe.rounds)
    if not 1 <= recipe.octaves <= MAX_OCTAVES:
        raise HeadlandError(f"The noise cannot have {recipe.octaves} octaves; use 1 to {MAX_OCTAVES}.")
    key = tea.derive_key(recipe.seed, recipe.stream)
    channels = [
        sum(0.5**octave * _octave(key, recipe.rounds, octave, channel) for octave in range(recipe.octaves))
        for channel in range(CHANNELS)
    ]
    return np.stack(channels, axis=-1) * np.float32(gain(recipe.octaves))


def gain(octaves: int) -> float:
    """What brings a sum of octaves to deviation 1."""
    return 1.0 / (_OCTAVE_DEVIATION * sum(0.25**octave for octave in range(octaves)) ** 0.5)


def _octave(key: tea.Key, rounds: int, octave: int, channel: int) -> np.ndarray:
    cells = TILE_CELLS << octave
    rows, columns = np.indices((cells, cells), np.uint32)
    _, bits = tea.encrypt(columns + np.uint32(octave * cells), rows + np.uint32(channel * cells), key, rounds)
    angles = (bits & 0xFFFF).astype(np.float32) * np.float32(2 * np.pi / 2**16)
    (x_weights, x_ramps), (y_weights, y_ramps) = (_blend(cells, octave * shift) for shift in _OCTAVE_SHIFT)
    # Each gradient's reach is a product of a function of x and one of y, so the sum is two matrix products.
    return y_weights @ np.cos(angles) @ x_ramps.T + y_ramps @ np.sin(angles) @ x_weights.T


def _blend(cells: int, shift: float) -> tuple[np.ndarray, np.ndarray]:
    """Along one axis, (pixels, cells): each lattice point's weight, and that times the offset from it."""
    places = (np.arange(TILE_PIXELS) + 0.5) * cells / TILE_PIXELS + shift
    offsets = (places[:, None] - np.arange(cells) + cells / 2) % cells - cells / 2
    near = np.maximum(1.0 - np.abs(offsets), 0.0)
    weights = near**3 * (near * (near * 6.0 - 15.0) + 10.0)
    return weights.astype(np.float32), (weights * offsets).astype(np.float32)


def sample(pixels: np.ndarray, coordinates: np.ndarray) -> np.ndarray:
    """A repeating (rows, columns, k) image at (n, 2 or more) coordinates, filtered as Blender's Linear is."""
    rows, columns, _ = pixels.shape
    places = coordinates[:, :2] * (columns, rows) - 0.5
    corners = np.floor(places)
    share_x, share_y = (places - corners).astype(np.float32).T[..., None]
    x, y = corners.astype(np.int64).T
    left, right, flat = x % columns, (x + 1) % columns, pixels.reshape(rows * columns, -1)
    below, above = (
        mix(flat.take(row + left, axis=0), flat.take(row + right, axis=0), share_x)
        for row in (y % rows * columns, (y + 1) % rows * columns)
    )
    return mix(below, above, share_y)
