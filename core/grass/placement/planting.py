"""Laying tiles over the ground: where grass grows, how thickly, and on which plane."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...jobs import Job, Step
from ...kernels.decorators import inlined, kernel, outlined, spliced
from ...kernels.threads import in_parallel
from ...maths import smoothstep
from ..sizes import CUT_BITS, FILL_STEP, TILE_BLADES, WINDOWS
from .cells import EVERYWHERE, Focus, covering
from .ground import Ground, probe, slopes
from .tiles import BLADES, SPAN, WINDOW, Tiles
from .variation import drift

_SLOPE_FADE = math.radians(8.0)
_CELLS_PER_STEP = 40_000
_SHARES = 64  # Of a step's cells, for the threads.
_STATURE_PATCH = 7.0  # In tiles.
_STEP_LIMIT = 4.0  # In tiles. A root this far above or below the rest of its tile is over a cliff.
# A cell's record holds its row of each array of `Tiles`, side by side.
_CENTRE, _PLANE, _WINDOW, _GROWTH, _CUTS, _RECORD = 0, 3, 6, 9, 12, 16


class Habitat(NamedTuple):
    """What decides where grass grows, apart from the ground's shape."""

    corner_values: np.ndarray  # (triangles, 3, 3) float32: each corner's weight, u and v
    image: np.ndarray  # (height, width) float32 weights; a single 1 for none
    max_slope: float  # radians
    lowest: float
    highest: float
    altitude_fade: float
    clearing_reach: float  # An object that comes this close to the ground clears the grass under it.


class Request(NamedTuple):
    """All that decides a field's tiles, in the field's own space and units."""

    ground: Ground
    clearings: Ground  # The objects under which nothing grows.
    habitat: Habitat
    roots: np.ndarray  # The patch's.
    size: float  # The `tile_size` of the density.
    seed: int = 0
    focus: Focus = EVERYWHERE


def lay_out(request: Request) -> Job[Tiles]:
    """Try every root of every cell against the ground, and keep the cells in which some blade grows."""
    size, max_slope = request.size, request.habitat.max_slope
    all_cells = covering(request.ground, size, request.focus)
    fade = min(_SLOPE_FADE, max_slope / 2.0) + 1e-6
    footing = smoothstep(0.0, fade, max_slope + 2e-6 - slopes(request.ground))

    kept, heights = [], np.empty((_SHARES, TILE_BLADES))
    for start in range(0, len(all_cells), _CELLS_PER_STEP):
        yield Step(start / len(all_cells), "Planting")
        cells = all_cells[start : start + _CELLS_PER_STEP].astype(np.int64)
        records = np.zeros((len(cells), _RECORD), np.float32)
        _plant_cells(request, footing, cells, heights, records)
        kept.append(records[records[:, _WINDOW + BLADES] > 0])
    parts = np.hsplit(np.vstack(kept), (_PLANE, _WINDOW, _GROWTH, _CUTS))
    centres, planes, windows, growth, cuts = map(np.ascontiguousarray, parts)
    places = centres[:, :2] / np.float32(size * _STATURE_PATCH) + np.float32(request.seed % 97 * 3.7)
    growth[:, 0] = 0.8 * drift(places[:, 0], places[:, 1]) + 0.2 * growth[:, 0]
    return Tiles(centres, planes, windows, growth, cuts, size)


@outlined
def _plant_share(
    share: int,
    request: Request,
    footing: np.ndarray,
    cells: np.ndarray,
    heights: np.ndarray,
    records: np.ndarray,
) -> None:
    """`footing` is how well each triangle's slope suits grass, 0 to 1. `heights` is scratch."""
    for cell in range(share * len(cells) // _SHARES, (share + 1) * len(cells) // _SHARES):
        _plant_cell(request, footing, cells[cell], heights[share], records[cell])


_plant_shares = in_parallel(_plant_share)


@kernel
def _plant_cells(*arguments: Any) -> None:
    _plant_shares(_SHARES, arguments)


@spliced
def _plant_cell(
    request: Request, footing: np.ndarray, cell: np.ndarray, heights: np.ndarray, record: np.ndarray
) -> None:
    column, row, span, size, seed = cell[0], cell[1], cell[2], request.size, request.seed
    window = int(_random(column, row, seed, 0) * WINDOWS)
    roots = request.roots[window * TILE_BLADES :]
    total, growing, first, level = 0.0, 0, 0, 0.0
    for blade in range(TILE_BLADES):
        x, y = column + np.float64(roots[blade, 0]) * span, row + np.float64(roots[blade, 1]) * span
        z, vigour = _soil(request, footing, x * size, y * size)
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
    record[_CENTRE], record[_CENTRE + 1] = column * size, row * size
    record[_WINDOW + WINDOW], record[_WINDOW + BLADES], record[_WINDOW + SPAN] = window, count, span
    record[_GROWTH], record[_GROWTH + 1] = 2.0 * _random(column, row, seed, 2) - 1.0, weight
    record[_GROWTH + 2] = _random(column, row, seed, 3)
    for blade in range(count):
        if math.isnan(heights[blade]):
            record[_CUTS + blade // CUT_BITS] += 1 << blade % CUT_BITS


@inlined
def _soil(request: Request, footing: np.ndarray, x: float, y: float) -> tuple[float, float]:
    """The ground's height at a point, and how well grass grows there (0 to 1)."""
    habitat = request.habitat
    triangle, z, second, third, _ = probe(request.ground, x, y)
    if triangle < 0:
        return 0.0, 0.0
    covered, top, _, _, bottom = probe(request.clearings, x, y)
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
    """Write the tile's z and its plane, by least squares over the roots whose height is not NaN."""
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
    record[_CENTRE + 2] = centre
    record[_PLANE], record[_PLANE + 1], record[_PLANE + 2] = rise_x / size, rise_y / size, misfit


@inlined
def _random(column: int, row: int, seed: int, draw: int) -> float:
    """A hash of the arguments from 0 up to 1, by SplitMix64's finaliser."""
    bits = np.uint64(column * 73856093 + row * 19349663000003 + (seed * 4 + draw) * 2654435761123)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(40)) / 2.0**24
