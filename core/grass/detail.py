"""Level of detail by distance, for arrays and nodes. Its twin is `gpu_shaders/grass/detail.glsl`."""

import numpy as np

from ..maths import Value, clamp, smoothstep

_FADE = 0.15  # The part of a level's range over which one tile changes to the next level.
_STANDARD_VIEW_SLOPE = 0.5  # A 36 mm lens.


def blade_share(distance: Value, near: Value, far: Value) -> Value:
    """The paper's L(z) / C: the share of a tile's blades that is drawn."""
    return clamp(1.0 - 7.0 * (distance - near) / (8.0 * far), 0.125, 1.0)


def nearness(distance: Value, near: Value) -> Value:
    """1 where each blade bends by itself, falling to 0 at `near`, beyond which tiles sway as a whole."""
    return 1.0 - smoothstep(0.6 * near, near + 1e-6, distance)


def level(share: Value, dither: Value) -> Value:
    """How often a tile's blades are halved. Between two whole numbers it is changing from one to the next.

    Each tile changes at a distance of its own, set by `dither` (0 to 1), so that no ring shows.
    """
    halvings = np.maximum(-np.log2(share), 0.0)
    whole = np.floor(halvings)
    return whole + clamp((halvings - whole - dither * (1.0 - _FADE)) / _FADE, 0.0, 1.0)


def zoom_factor(view_slope: Value) -> Value:
    """What distances are multiplied by, so that a long lens keeps detail farther out. Slope 0 is no lens."""
    return clamp(view_slope / _STANDARD_VIEW_SLOPE, 0.25, 1.0) + 0.75 * (view_slope < 1e-6)
