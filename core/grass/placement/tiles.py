"""Laying tiles over the ground: where grass grows, how thickly, and on which plane."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...jobs import Job, Step
from ...kernels.decorators import inlined, kernel, outlined
from ...kernels.threads import in_parallel
from ...maths import smoothstep
from ..sizes import CUT_BITS, FILL_STEP, TILE_BLADES, WINDOWS
from .cells import Focus, covering
from .ground import Ground, probe, root_lift, slopes
from .variation import drift

_SLOPE_FADE = math.radians(8.0)
_CELLS_PER_STEP = 40_000
_STATURE_PATCH = 7.0  # In tiles.
_STEP_LIMIT = 4.0  # In tiles. A root this far above or below the rest of its tile is over a cliff.
_SHARES = 64  # Of a step's cells, for the threads.
_RECORD = 13  # The floats that the kernel writes for a cell.


class Tiles(NamedTuple):
    """A field's tiles, in float32. A tile's centre lies at a whole multiple of `size`: its cell."""

    centres: np.ndarray  # (n, 3), on the plane that fits the tile's roots best
    planes: np.ndarray  # (n, 3): that plane's dz/dx and dz/dy, and the farthest that a root is from it
    # (n, 3): the window into the patch, how many of its blades grow, and the span: how many cells wide the
    # tile is. Seen from above, a wide tile is a plain one enlarged. It is no taller, and is not simulated.
    windows: np.ndarray
    growth: np.ndarray  # (n, 3): stature (-1 to 1), density weight (0 to 1), and a random number (0 to 1)
    cuts: np.ndarray  # (n, 4): a bit for each blade that has nowhere to grow
    size: float

    @property
    def cells(self) -> np.ndarray:
        return np.rint(self.centres[:, :2] / self.size).astype(np.int64)

    def growing(self) -> np.ndarray:
        """(n, TILE_BLADES) booleans: which blades of each window are there."""
        blades = np.arange(TILE_BLADES)
        is_cut = self.cuts.astype(np.int64)[:, blades // CUT_BITS] >> (blades % CUT_BITS) & 1
        return (blades < self.windows[:, 1:2]) & (is_cut == 0)

    def blade_count(self) -> int:
        bits = np.unpackbits(np.ascontiguousarray(self.cuts[self.cuts.any(axis=1)], np.uint16).view(np.uint8))
        return int(self.windows[:, 1].sum(dtype=np.float64)) - int(bits.sum())


class Habitat(NamedTuple):
    """What decides where grass grows, apart from the ground's shape."""

    corner_values: np.ndarray  # (triangles, 3, 3) float32: each corner's weight, u and v
    image: np.ndarray  # (height, width) float32 weights; a single 1 for none
    max_slope: float  # radians
    lowest: float
    highest: float
    altitude_fade: float
    clearing_reach: float  # An object that comes this close to the ground clears the grass under it.


def tile_size(density: float) -> float:
    """The side of a tile, for blades per unit of area."""
    return float(np.float32(math.sqrt(TILE_BLADES / density)))


def lay_out(
    ground: Ground,
    clearings: Ground,
    habitat: Habitat,
    roots: np.ndarray,
    size: float,
    seed: int,
    focus: Focus | None = None,
) -> Job[Tiles]:
    """Try every root of every cell against the ground. `roots` are the patch's."""
    all_cells = covering(ground, size, focus)
    steepness = slopes(ground)
    fade = min(_SLOPE_FADE, habitat.max_slope / 2.0) + 1e-6
    footing = smoothstep(0.0, fade, habitat.max_slope + 2e-6 - steepness)

    kept = []
    for start in range(0, len(all_cells), _CELLS_PER_STEP):
        yield Step(start / len(all_cells), "Planting")
        cells = all_cells[start : start + _CELLS_PER_STEP].astype(np.int64)
        records = np.zeros((len(cells), _RECORD), np.float32)
        heights = np.empty((_SHARES, TILE_BLADES))
        _plant_cells(ground, clearings, habitat, footing, roots, cells, size, seed, heights, records)
        grows = records[:, 4] > 0
        kept.append(np.hstack([cells[grows, :2] * size, records[grows], cells[grows, 2:]], dtype=np.float32))
    table = np.vstack(kept)
    places = table[:, :2] / np.float32(size * _STATURE_PATCH) + np.float32(seed % 97 * 3.7)
    table[:, 8] = 0.8 * drift(places[:, 0], places[:, 1]) + 0.2 * table[:, 8]
    parts = (table[:, 0:3], table[:, 3:6], table[:, [7, 6, 15]], table[:, 8:11], table[:, 11:15])
    centres, planes, windows, growth, cuts = map(np.ascontiguousarray, parts)
    return Tiles(centres, planes, windows, growth, cuts, size)


def root_lifts(laid: Tiles, chosen: np.ndarray, roots: np.ndarray, ground: Ground) -> np.ndarray:
    """(chosen, TILE_BLADES) float32: how far the ground is above the tile's plane, at each root."""
    lifts = np.empty((len(chosen), TILE_BLADES), np.float32)
    _find_lifts(
        laid.centres[chosen], laid.planes[chosen], laid.windows[chosen], laid.size, roots, ground, lifts
    )
    return lifts


@kernel
def _find_lifts(
    centres: np.ndarray,
    planes: np.ndarray,
    windows: np.ndarray,
    size: float,
    roots: np.ndarray,
    ground: Ground,
    lifts: np.ndarray,
) -> None:
    for tile in range(len(centres)):
        first, side = int(windows[tile, 0]) * TILE_BLADES, size * windows[tile, 2]
        for blade in range(TILE_BLADES):
            x, y = roots[first + blade, 0] * side, roots[first + blade, 1] * side
            lifts[tile, blade] = root_lift(ground, centres[tile], planes[tile], side, x, y)


@outlined
def _plant_share(
    share: int,
    ground: Ground,
    clearings: Ground,
    habitat: Habitat,
    footing: np.ndarray,
    roots: np.ndarray,
    cells: np.ndarray,
    size: float,
    seed: int,
    heights: np.ndarray,
    records: np.ndarray,
) -> None:
    """Records hold z, the plane, the blade count, the window, the growth and the cuts."""
    for cell in range(share * len(cells) // _SHARES, (share + 1) * len(cells) // _SHARES):
        place = (cells[cell, 0], cells[cell, 1], cells[cell, 2], size, seed)
        _plant_cell(ground, clearings, habitat, footing, roots, place, heights[share], records[cell])


_plant_shares = in_parallel(_plant_share)


@kernel
def _plant_cells(*arguments: Any) -> None:
    _plant_shares(_SHARES, arguments)


@outlined
def _plant_cell(
    ground: Ground,
    clearings: Ground,
    habitat: Habitat,
    footing: np.ndarray,
    roots: np.ndarray,
    place: tuple[int, int, int, float, int],
    heights: np.ndarray,
    record: np.ndarray,
) -> None:
    column, row, span, size, seed = place
    window = int(_random(column, row, seed, 0) * WINDOWS)
    roots = roots[window * TILE_BLADES :]
    total, growing, first, level = 0.0, 0, 0, 0.0
    for blade in range(TILE_BLADES):
        x, y = column + np.float64(roots[blade, 0]) * span, row + np.float64(roots[blade, 1]) * span
        z, vigour = _soil(ground, clearings, habitat, footing, x * size, y * size)
        heights[blade] = np.nan
        if vigour > 0.0 and growing == 0:
            first, level = blade, z
        if vigour > 0.0 and abs(z - level) < _STEP_LIMIT * size * span:
            heights[blade], total, growing = z, total + vigour, growing + 1
    weight = min(total / max(growing, 1), 1.0)
    count = FILL_STEP * int(
        weight * (TILE_BLADES // FILL_STEP) + 0.001 + 0.998 * _random(column, row, seed, 1)
    )
    if count <= first:
        return

    _fit_plane(roots, heights[:count], size * span, record)
    record[4], record[5] = count, window
    record[6], record[7] = 2.0 * _random(column, row, seed, 2) - 1.0, weight
    record[8] = _random(column, row, seed, 3)
    for blade in range(count):
        if math.isnan(heights[blade]):
            record[9 + blade // CUT_BITS] += 1 << blade % CUT_BITS


@inlined
def _soil(
    ground: Ground, clearings: Ground, habitat: Habitat, footing: np.ndarray, x: float, y: float
) -> tuple[float, float]:
    """The ground's height at a point, and how well grass grows there (0 to 1)."""
    triangle, z, second, third, _ = probe(ground, x, y)
    if triangle < 0:
        return 0.0, 0.0
    covered, top, _, _, bottom = probe(clearings, x, y)
    if covered >= 0 and top > z - 0.05 * habitat.clearing_reach and bottom < z + habitat.clearing_reach:
        return z, 0.0
    values, image, first = habitat.corner_values, habitat.image, 1.0 - second - third
    weight = first * values[triangle, 0, 0] + second * values[triangle, 1, 0] + third * values[triangle, 2, 0]
    if image.size == 1:
        weight *= image[0, 0]
    else:
        u = first * values[triangle, 0, 1] + second * values[triangle, 1, 1] + third * values[triangle, 2, 1]
        v = first * values[triangle, 0, 2] + second * values[triangle, 1, 2] + third * values[triangle, 2, 2]
        rows, columns = image.shape
        weight *= image[math.floor(v * rows) % rows, math.floor(u * columns) % columns]
    room = min(z - habitat.lowest, habitat.highest - z) / habitat.altitude_fade
    return z, weight * footing[triangle] * min(max(room, 0.0), 1.0)


@inlined
def _fit_plane(roots: np.ndarray, heights: np.ndarray, size: float, record: np.ndarray) -> None:
    """Least squares over the heights that are numbers, into the record's first four places."""
    count = mean_x = mean_y = mean_z = 0.0
    for blade in range(len(heights)):
        if not math.isnan(heights[blade]):
            count, mean_z = count + 1.0, mean_z + heights[blade]
            mean_x, mean_y = mean_x + roots[blade, 0], mean_y + roots[blade, 1]
    mean_x, mean_y, mean_z = mean_x / count, mean_y / count, mean_z / count
    xx = yy = 1e-4  # One or two roots fix no plane, and then get a level one.
    xy = xz = yz = 0.0
    for blade in range(len(heights)):
        if not math.isnan(heights[blade]):
            x, y, z = roots[blade, 0] - mean_x, roots[blade, 1] - mean_y, heights[blade] - mean_z
            xx, xy, yy, xz, yz = xx + x * x, xy + x * y, yy + y * y, xz + x * z, yz + y * z
    rise_x, rise_y = (xz * yy - yz * xy) / (xx * yy - xy * xy), (yz * xx - xz * xy) / (xx * yy - xy * xy)
    centre, misfit = mean_z - rise_x * mean_x - rise_y * mean_y, 0.0
    for blade in range(len(heights)):
        if not math.isnan(heights[blade]):
            misfit = max(
                misfit, abs(heights[blade] - centre - rise_x * roots[blade, 0] - rise_y * roots[blade, 1])
            )
    record[0], record[1], record[2], record[3] = centre, rise_x / size, rise_y / size, misfit


@inlined
def _random(column: int, row: int, seed: int, draw: int) -> float:
    """From 0 up to 1, by SplitMix64's finaliser."""
    bits = np.uint64(column * 73856093 + row * 19349663000003 + (seed * 4 + draw) * 2654435761123)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(40)) / 2.0**24
