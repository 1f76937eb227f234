"""The patch: the one list of blades that every tile is a window into."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import HeadlandError
from ...maths import smoothstep
from ..sizes import KNOTS, TILE_BLADES, UNTURNED_BLADES, UNTURNED_WINDOWS

ALONG = np.linspace(0.0, 1.0, KNOTS)
LOWEST_RISE = 0.12  # No knot is lower than this share of its distance along the blade.
_CLUMPS_PER_TILE = 5
_CLUMP_RADIUS = 0.1  # In tiles.


class BladeType(NamedTuple):
    """A blade that starts at the origin and bends towards +x."""

    knots: np.ndarray  # (KNOTS, 3)
    widths: np.ndarray  # (KNOTS,), in units of the field's width
    share: float = 1.0  # How common it is.
    limpness: float = 1.0  # How far single blades stray from this shape.
    ripeness: np.ndarray | float = 0.0  # Added to the dryness, as for a seed head.


class Patch(NamedTuple):
    knots: np.ndarray  # (blades, KNOTS, 3) from the root, in units of the field's height
    sides: np.ndarray  # (blades, KNOTS, 3) from the midrib to an edge, in units of the field's width
    roots: np.ndarray  # (blades, 2) from the tile's centre, in tiles
    shades: np.ndarray  # (blades,) random, 0 to 1
    dryness: np.ndarray  # (blades, KNOTS); the highest values turn dry first


_LEAF = (0.55 + 0.45 * smoothstep(0.0, 0.3, ALONG)) * (1.0 - 0.96 * ALONG**2.5)
_MOWN = 1.0 - 0.45 * ALONG**3
_HEAD = np.interp(ALONG, [0.0, 0.72, 0.8, 0.87, 1.0], [0.28, 0.2, 1.0, 1.1, 0.1])
_RIPE_HEAD = 0.35 + smoothstep(0.6, 0.8, ALONG)


def _arc(length: float, lean: float, curl: float) -> np.ndarray:
    """Knots that leave the ground `lean` radians off upright, and turn by `curl` more towards the tip."""
    angles = lean + curl * ALONG[1:] ** 1.7
    steps = np.column_stack([np.sin(angles), 0.0 * angles, np.cos(angles)]) * length / (KNOTS - 1)
    return np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])


SPECIES: dict[str, tuple[BladeType, ...]] = {
    "LAWN": (
        BladeType(_arc(1.0, 0.15, 0.4), _MOWN, 5),
        BladeType(_arc(1.1, 0.4, 0.7), _MOWN, 3),
        BladeType(_arc(0.9, 0.2, 1.0), _LEAF * 0.8, 2),
    ),
    "MEADOW": (
        BladeType(_arc(1.15, 0.1, 0.7), _LEAF * 0.8, 30),
        BladeType(_arc(1.35, 0.15, 1.7), _LEAF, 30),
        BladeType(_arc(0.8, 0.4, 1.3), _LEAF * 1.3, 24),
        BladeType(_arc(1.4, 0.1, 1.1), _LEAF * 0.45, 13),
        BladeType(_arc(1.65, 0.04, 0.4), _HEAD * 0.7, 2.5, 0.5, _RIPE_HEAD),
    ),
    "DUNE": (
        BladeType(_arc(1.1, 0.15, 0.4), _LEAF * 0.8, 5),
        BladeType(_arc(1.3, 0.3, 1.3), _LEAF, 4),
        BladeType(_arc(1.4, 0.05, 0.2), _HEAD * 1.5, 0.3, 0.5, _RIPE_HEAD),
    ),
    "WHEAT": (
        BladeType(_arc(1.2, 0.02, 0.35), _HEAD * 1.3, 6, 0.35, _RIPE_HEAD),
        BladeType(_arc(0.9, 0.1, 1.6), _LEAF * 0.8, 4),
    ),
}


def blade_types_from_lines(lines: Sequence[np.ndarray]) -> list[BladeType]:
    """A type for each (n, 3) polyline, rooted at its lower end. They keep their relative sizes."""
    types = []
    for line in lines:
        points = line[::-1] if line[-1, 2] < line[0, 2] else line
        points = points - points[0]
        if not points[:, 2].max() > 0.0:
            raise HeadlandError(
                "A blade curve is flat or has no length; draw each one upwards from its root."
            )
        reached = np.concatenate([[0.0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])
        knots = np.column_stack([np.interp(ALONG * reached[-1], reached, axis) for axis in points.T])
        heading = np.arctan2(knots[:, 1].sum(), knots[:, 0].sum())
        types.append(BladeType(_turned(knots, -heading, 0, 1), _LEAF, limpness=0.3))
    return types


def generate(types: Sequence[BladeType], clumping: float, seed: int) -> Patch:
    """Blades of random type, length, width and heading, whose mean height is 1."""
    random = np.random.default_rng(seed)
    shares = np.array([each.share for each in types], float)
    kinds = random.choice(len(types), UNTURNED_BLADES, p=shares / shares.sum())
    limpness = np.array([each.limpness for each in types])[kinds, None]
    roots, outwards, clump_vigour, clump_shade = _plant(random, clumping)

    def spread(low: float, high: float) -> np.ndarray:
        return random.uniform(low, high, (UNTURNED_BLADES, 1))

    steps = np.diff(np.array([each.knots for each in types]), axis=1)[kinds]
    steps = _turned(steps, limpness * (spread(-0.15, 0.25) + spread(-0.4, 0.5) * ALONG[1:] ** 2), 2, 0)
    steps = _turned(steps, limpness * spread(-0.5, 0.5) * ALONG[1:], 2, 1)
    steps *= ((1.0 + limpness * spread(-0.35, 0.3)) * (1.0 + limpness * clump_vigour[:, None]))[..., None]
    knots = np.concatenate([np.zeros((UNTURNED_BLADES, 1, 3)), np.cumsum(steps, axis=1)], axis=1)
    lengths = np.linalg.norm(steps, axis=2).sum(axis=1, keepdims=True)
    knots[..., 2] = np.maximum(knots[..., 2], LOWEST_RISE * lengths * ALONG)
    knots /= knots[..., 2].max(axis=1).mean()

    widths = np.array([each.widths for each in types])[kinds] * spread(0.7, 1.3)
    sides = _binormals(knots, spread(-1.3, 1.3) * ALONG) * widths[..., None] / 2.0
    headings = outwards[:, None] + spread(-np.pi, np.pi) * (1.0 - 0.65 * clumping)
    ripeness = np.array([each.ripeness + 0.0 * ALONG for each in types])[kinds]
    dryness = spread(0.0, 1.0) + 0.16 * (ALONG**3 - 0.25) + ripeness
    shades = (1.0 - 0.4 * clumping) * spread(0.0, 1.0)[:, 0] + 0.4 * clumping * clump_shade
    parts = _turned(knots, headings, 0, 1), _turned(sides, headings, 0, 1), roots, shades, dryness
    return with_turns(Patch(*(part.astype(np.float32) for part in parts)))


def with_turns(unturned: Patch) -> Patch:
    """A whole patch from its first quarter."""

    def turned(vectors: np.ndarray) -> np.ndarray:
        copies = np.stack([vectors] * 4)
        for turn in range(1, 4):
            copies[turn, ..., 0], copies[turn, ..., 1] = -copies[turn - 1, ..., 1], copies[turn - 1, ..., 0]
        return np.concatenate(copies)

    knots, sides, roots, shades, dryness = unturned
    return Patch(turned(knots), turned(sides), turned(roots), np.tile(shades, 4), np.tile(dryness, (4, 1)))


def _plant(random: np.random.Generator, clumping: float) -> tuple[np.ndarray, ...]:
    """Each blade's root, its direction from its clump's middle, and that clump's vigour and shade.

    Clumps spill over the edges of their tile, which hides the grid.
    """
    blades = np.arange(UNTURNED_BLADES)
    clumps = blades // TILE_BLADES * _CLUMPS_PER_TILE + blades % _CLUMPS_PER_TILE
    centres = _even_points(random, _CLUMPS_PER_TILE)[clumps]
    outwards = random.uniform(-np.pi, np.pi, UNTURNED_BLADES)
    radii = _CLUMP_RADIUS * (2.0 - 1.3 * clumping) * np.sqrt(random.random(UNTURNED_BLADES))
    clumped = centres + radii[:, None] * np.column_stack([np.cos(outwards), np.sin(outwards)])
    joins = random.random(UNTURNED_BLADES) < clumping
    vigour, shade = random.random((2, UNTURNED_WINDOWS * _CLUMPS_PER_TILE))[:, clumps]
    roots = np.where(joins[:, None], clumped, _even_points(random, TILE_BLADES))
    return roots, outwards, 0.7 * clumping * (vigour - 0.5) * joins, shade


def _even_points(random: np.random.Generator, count: int) -> np.ndarray:
    """`count` points for each window, of which any leading run covers the tile evenly (the R2 sequence)."""
    plastic_number = 1.324717957244746
    sequence = np.arange(count)[:, None] / np.array([plastic_number, plastic_number**2])
    jitter = random.normal(0.0, 0.25 / np.sqrt(count), (UNTURNED_WINDOWS, count, 2))
    # Spread evenly over the windows as well, or some part of every tile would be barer than the rest.
    starts = random.permuted(np.tile(np.arange(UNTURNED_WINDOWS), (2, 1)), axis=1).T / UNTURNED_WINDOWS
    return ((starts[:, None] + sequence + jitter) % 1.0 - 0.5).reshape(-1, 2)


def _binormals(knots: np.ndarray, twists: np.ndarray) -> np.ndarray:
    tangents = np.gradient(knots, axis=1)
    tangents /= np.maximum(np.linalg.norm(tangents, axis=2, keepdims=True), 1e-12)
    across = np.array([0.0, 1.0, 0.0]) - tangents * tangents[..., 1:2]
    across /= np.maximum(np.linalg.norm(across, axis=2, keepdims=True), 1e-12)
    return across * np.cos(twists)[..., None] + np.cross(tangents, across) * np.sin(twists)[..., None]


def _turned(vectors: np.ndarray, angles: np.ndarray | float, start: int, end: int) -> np.ndarray:
    """Vectors turned from axis `start` towards axis `end`."""
    turned = vectors.copy()
    turned[..., start] = vectors[..., start] * np.cos(angles) - vectors[..., end] * np.sin(angles)
    turned[..., end] = vectors[..., start] * np.sin(angles) + vectors[..., end] * np.cos(angles)
    return turned
