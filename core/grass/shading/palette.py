"""A field's colours from a photo, by way of its colour histogram."""

from typing import NamedTuple

import numpy as np

from ...errors import HeadlandError
from ...maths import LUMINANCE

Colour = tuple[float, float, float]

_BINS = 32  # For each channel, evenly spaced in the square root of the value.
_LEAF_ALBEDO = 0.17  # A photo holds light, not albedo, so its middle tone is scaled to a leaf's.
_STRAW_ALBEDO = 0.38


class Palette(NamedTuple):
    colours: tuple[Colour, Colour, Colour, Colour]  # root, blade, tip and dry
    dry_share: float


def from_pixels(pixels: np.ndarray) -> Palette:
    """From (n, 3) linear colours. Sky, stones and flowers are left out by their hue."""
    pixels = np.clip(np.nan_to_num(pixels), 0.0, 1.0)
    bins = np.minimum(np.sqrt(pixels) * _BINS, _BINS - 1).astype(np.int64) @ (_BINS**2, _BINS, 1)
    counts = np.bincount(bins, minlength=1)
    sums = np.column_stack([np.bincount(bins, channel, minlength=1) for channel in pixels.T])
    colours, counts = sums[counts > 0] / counts[counts > 0, None], counts[counts > 0]
    red, green, blue = colours.T
    is_plant = (blue < 0.75 * green) & (red < 1.9 * green) & (green > 0.004)
    if counts[is_plant].sum() <= 0.02 * len(pixels):
        raise HeadlandError("it shows almost no green or straw colours; choose a photo of grass.")
    is_dry, is_green = is_plant & (red > green), is_plant & (red <= green)
    dry_share = float(counts[is_dry].sum() / counts[is_plant].sum())
    living = is_green if dry_share < 0.9 else is_plant
    root, blade, tip = (_tone(colours[living], counts[living], low, low + 0.3) for low in (0.05, 0.35, 0.65))
    dead = is_dry if dry_share > 0.01 else is_plant
    dry = _tone(colours[dead], counts[dead], 0.4, 0.9)
    gain = (_LEAF_ALBEDO if dry_share < 0.9 else 0.8 * _STRAW_ALBEDO) / (blade @ LUMINANCE)
    # Shadows and glints stretch a photo's range far beyond that of the leaves themselves.
    middle = blade @ LUMINANCE
    root, tip = (tone * gain * np.sqrt(middle / (tone @ LUMINANCE)) for tone in (root, tip))
    dry = dry * _STRAW_ALBEDO / (dry @ LUMINANCE)
    return Palette((_albedo(root), _albedo(blade * gain), _albedo(tip), _albedo(dry)), dry_share)


def _tone(colours: np.ndarray, counts: np.ndarray, low: float, high: float) -> np.ndarray:
    """The mean colour between two quantiles of luminance."""
    order = np.argsort(colours @ LUMINANCE)
    weights = np.diff(np.clip(np.cumsum(counts[order]) / counts.sum(), low, high), prepend=low)
    return weights @ colours[order] / weights.sum()


def _albedo(colour: np.ndarray) -> Colour:
    red, green, blue = (colour / max(colour.max() / 0.75, 1.0)).tolist()
    return red, green, blue
