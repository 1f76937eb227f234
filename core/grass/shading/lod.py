"""Level of detail (LOD) by distance, for arrays and nodes. Its twin is `gpu_shaders/grass/lod.glsl`."""

import numpy as np

from ...maths import Value, clamp, smoothstep

SMALL_FIELD = 1000  # In tiles.
FEW_UNEVEN_TILES = 2000
ROOT_TOLERANCE = 0.004  # metres
_SMALL_FIELD_REACH = 50.0
_FADE = 0.15  # The part of a level's range over which one tile changes to the next level.
_STANDARD_VIEW_SLOPE = 0.5  # A 36 mm lens.


def blade_share(distance: Value, near: Value, far: Value) -> Value:
    """The paper's L(z) / C: the share of a tile's blades that is drawn."""
    return clamp(1.0 - 7.0 * (distance - near) / (8.0 * far), 0.125, 1.0)


def smoothness(distance: Value, near: Value) -> Value:
    """1 where a blade curves through all its knots, falling to 0 where it has only an instance's."""
    return 1.0 - smoothstep(0.6 * near, 0.88 * near + 1e-6, distance)


def bend_distance(near: Value, tile_count: Value) -> Value:
    """The distance beyond which tiles are instances that sway as a whole. A small field's is far greater."""
    return near * (1.0 + (_SMALL_FIELD_REACH - 1.0) * (tile_count < SMALL_FIELD + 0.5))


def nearness(distance: Value, bend: Value) -> Value:
    """1 where each blade bends by itself and keeps its length, falling to 0 at the `bend_distance`."""
    return 1.0 - smoothstep(0.8 * bend, bend + 1e-6, distance)


def root_tolerance(distance: Value, uneven_tiles: Value, least: Value) -> Value:
    """How far a root may be from the ground: `least`, or about a pixel if too many tiles are that uneven."""
    return np.maximum(least, 0.001 * distance * clamp(uneven_tiles / FEW_UNEVEN_TILES - 1.0, 0.0, 1.0))


def level(share: Value, dither: Value) -> Value:
    """The LOD level: how often a tile's blades are halved. A fraction is a fade between two levels.

    Each tile changes at a distance of its own, set by `dither` (0 to 1), so that no ring shows.
    """
    halvings = np.maximum(-np.log2(share), 0.0)
    whole = np.floor(halvings)
    return whole + clamp((halvings - whole - dither * (1.0 - _FADE)) / _FADE, 0.0, 1.0)


def widening(span: Value) -> Value:
    """The factor on blade width in a wide tile, which is no taller and would otherwise show the soil."""
    return np.minimum(span, 9.0) ** 0.28


def zoom_factor(view_slope: Value) -> Value:
    """What distances are multiplied by, so that a long lens keeps detail farther out. Slope 0 is no lens."""
    return clamp(view_slope / _STANDARD_VIEW_SLOPE, 0.25, 1.0) + 0.75 * (view_slope < 1e-6)
