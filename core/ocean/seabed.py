"""The depth of water over the land's meshes, and the distance to the shore."""

import math
from typing import NamedTuple

import numpy as np

from ..geometry.heightfield import Lattice, top_heights
from ..geometry.triangles import vertices_of
from ..kernels.decorators import kernel
from ..kernels.threads import map_in_threads
from ..kernels.vectors import area_normal, load
from .boxes import Rectangle
from .eikonal import UNREACHED, fast_sweep
from .surf import DEEP

_FEWEST_SAMPLES = 4


class Land(NamedTuple):
    positions: np.ndarray  # (n, 3), with the sea at z = 0
    triangles: np.ndarray  # (m, 3)

    @property
    def extent(self) -> float:
        return max(float(np.ptp(self.positions[:, 0])), float(np.ptp(self.positions[:, 1])), 0.01)

    @property
    def skirt(self) -> float:
        """How far beyond the meshes' edges the bed takes to sink to open water."""
        return min(0.7 * self.extent, 140.0)


class Chart(NamedTuple):
    """Square cells over a rectangle. Columns run along its heading, and rows to its left."""

    area: Rectangle
    columns: int
    rows: int

    @property
    def cell(self) -> float:
        return self.area.length / self.columns


class Seabed(NamedTuple):
    depth: np.ndarray  # (rows, columns); negative on land
    shore: np.ndarray  # The distance to land.


def chart_over(heading: float, low: np.ndarray, high: np.ndarray, resolution: int) -> Chart:
    """A chart between two corners, which are given in the frame of the heading."""
    cell = float((high - low).max()) / resolution
    columns, rows = (max(math.ceil(side / cell - 1e-6), _FEWEST_SAMPLES) for side in high - low)
    x, y = Rectangle(0.0, 0.0, heading, 0.0, 0.0).point(*(low + high) / 2)
    return Chart(Rectangle(float(x), float(y), heading, columns * cell, rows * cell), columns, rows)


def survey(land: Land, charts: list[Chart], threads: int = 1) -> list[Seabed]:
    # The rasteriser has threads of its own, which may not be started from two threads at once.
    rasterised = [(_heights(land, chart), chart.cell, land.skirt) for chart in charts]
    return map_in_threads(lambda each: _seabed(*each), rasterised, threads)


def _heights(land: Land, chart: Chart) -> np.ndarray:
    area, cell = chart.area, chart.cell
    ahead, left = area.coordinates(land.positions[:, 0], land.positions[:, 1])
    column, row = (ahead + area.length / 2) / cell - 0.5, (left + area.width / 2) / cell - 0.5
    points = np.column_stack([column, row, land.positions[:, 2]])
    heights = top_heights(points, land.triangles, Lattice(0.0, 0.0, 1.0, 1.0, chart.columns, chart.rows))
    _raise_walls(points, np.array(land.triangles, np.int32, order="C"), cell, heights)
    return heights


def _seabed(heights: np.ndarray, cell: float, skirt: float) -> Seabed:
    uncovered, dry = np.isneginf(heights), heights >= 0.0
    depth = np.minimum(-heights.astype(np.float64), DEEP)

    # Beyond a mesh the bed sinks on from its edge, ever faster, so that the edge leaves no step.
    level = np.where(uncovered | dry, math.log1p(DEEP), np.log1p(np.maximum(depth, 0.0)))
    fast_sweep(level, cell * math.log1p(DEEP) / skirt, uncovered)
    depth[uncovered] = np.expm1(level[uncovered])

    shore = np.where(dry, 0.0, UNREACHED)
    fast_sweep(shore, cell, ~dry)
    return Seabed(depth, np.clip(shore - 0.5 * cell, 0.0, DEEP))


@kernel
def _raise_walls(points: np.ndarray, triangles: np.ndarray, cell: float, heights: np.ndarray) -> None:
    """Rasterise the dry edges of steep faces, which can stand between samples and be missed from above."""
    rows, columns = heights.shape
    for triangle in range(len(triangles)):
        first, second, third = vertices_of(triangles, triangle)
        a, b, c = load(points, first), load(points, second), load(points, third)
        if not min(a[2], b[2], c[2]) <= 0.0 < max(a[2], b[2], c[2]):
            continue
        normal = area_normal(a, b, c)
        if math.hypot(normal[0], normal[1]) < 3.0 * cell * abs(normal[2]):
            continue
        for corner in range(3):
            start, end = triangles[triangle, corner], triangles[triangle, (corner + 1) % 3]
            dx, dy = points[end, 0] - points[start, 0], points[end, 1] - points[start, 1]
            steps = int(min(2.0 * math.hypot(dx, dy), 1e6)) + 1
            for step in range(steps + 1):
                share = step / steps
                x, y = points[start, 0] + share * dx + 0.5, points[start, 1] + share * dy + 0.5
                z = points[start, 2] + share * (points[end, 2] - points[start, 2])
                if z > 0.0 and 0.0 <= x < columns and 0.0 <= y < rows:
                    heights[int(y), int(x)] = max(heights[int(y), int(x)], z)
