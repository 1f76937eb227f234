"""The coast bake: one layer of depths, and one for each train of each box that meets the land."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..errors import require_memory
from ..jobs import Job, Step
from ..kernels.threads import map_in_threads, thread_count
from ..maths import smoothstep
from .boxes import Rectangle
from .coast_layers import DEPTH_LAYER
from .refraction import Waters, propagate
from .seabed import Chart, Land, chart_over, survey
from .spectrum import Train

_BYTES_A_SAMPLE = 16
_WORKING_BYTES_A_SAMPLE = 120
_MOST_THREADS = 8
_LEE_EXTENTS = 2.0  # The lee needs more room than the other sides.


class BoxPlan(NamedTuple):
    area: Rectangle
    wind_direction: float  # From the box's heading.
    recovery: float  # In wavelengths.
    trains: Sequence[Train]


class Placement(NamedTuple):
    """Where some layers lie in the world, and the number of the first."""

    area: Rectangle
    layer: int


class Coast(NamedTuple):
    depths: Placement
    boxes: list[Placement | None]  # None for a box that is far from land.


class _BoxChart(NamedTuple):
    chart: Chart
    # (2, 2): at the low and high end of x and y, the distance over which the land is forgotten.
    fades: np.ndarray


def depth_chart(land: Land, water: np.ndarray | None, resolution: int) -> Chart | None:
    """A chart over the land and its skirt, within the water's (n, 2) outline. None if they do not meet."""
    low, high = _bounds(land.positions, 0.0)
    low, high = low - 1.1 * land.skirt, high + 1.1 * land.skirt
    if water is not None:
        water_low, water_high = _bounds(water, 0.0, 0.05)
        low, high = np.maximum(low, water_low), np.minimum(high, water_high)
    return chart_over(0.0, low, high, resolution) if (high > low).all() else None


def bake(
    land: Land,
    depths: Chart,
    boxes: Sequence[BoxPlan],
    resolution: int,
    keep: Callable[[Placement, Callable[[], np.ndarray]], None],
) -> Job[Coast]:
    """Call `keep(placement, compute)` for each layer, possibly from another thread.

    `compute()` gives the (rows, columns, 4) float32 texels. `keep` need not call it if it has them already.
    """
    threads = min(thread_count(), _MOST_THREADS)
    total = sum(len(box.trains) for box in boxes) + 1
    require_memory(
        resolution**2 * (total * _BYTES_A_SAMPLE + threads * _WORKING_BYTES_A_SAMPLE),
        f"A coast of {total - 1} trains at resolution {resolution}",
        "lower the resolution or use fewer trains",
    )
    yield Step(0.0, "Sounding the sea bed")
    placements: list[Placement | None] = []
    layer = DEPTH_LAYER + 1
    charts = [_box_chart(land, box, resolution) for box in boxes]
    bed, *beds = survey(land, [depths, *(each.chart for each in charts if each)], threads)
    pixels = np.ones((depths.rows, depths.columns, 4), np.float32)
    pixels[..., 0], pixels[..., 1] = bed
    keep(Placement(depths.area, DEPTH_LAYER), lambda: pixels)
    for box, charted in zip(boxes, charts, strict=True):
        placements.append(charted and Placement(charted.chart.area, layer))
        if charted is None:
            continue
        waters = Waters.over(beds.pop(0), charted.chart.cell)
        solve = partial(_train_layer, waters, charted.chart, _open_share(charted), box.recovery)
        for start in range(0, len(box.trains), threads):
            yield Step((layer - 1) / total, "Following the waves to the shore")
            batch = box.trains[start : start + threads]
            calls = [
                (Placement(charted.chart.area, number), partial(solve, train))
                for number, train in enumerate(batch, layer)
            ]
            map_in_threads(lambda call: keep(*call), calls, threads)
            layer += len(batch)
    return Coast(Placement(depths.area, DEPTH_LAYER), placements)


def _bounds(points: np.ndarray, heading: float, padding: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    turned = np.array(Rectangle(0.0, 0.0, heading, 0.0, 0.0).coordinates(points[:, 0], points[:, 1]))
    low, high = turned.min(axis=1), turned.max(axis=1)
    return low - padding * (high - low), high + padding * (high - low)


def _box_chart(land: Land, box: BoxPlan, resolution: int) -> _BoxChart | None:
    """The part of a box that the land affects, turned so that the wind blows up its rows."""
    heading = box.area.heading + box.wind_direction - math.pi / 2
    strongest = max(box.trains, key=lambda train: train.amplitude)
    margin = max(land.skirt, 0.3 * land.extent, strongest.length)
    margins = np.array([(margin, margin), (margin, max(2.0 * margin, _LEE_EXTENTS * land.extent))])
    land_low, land_high = _bounds(land.positions, heading)
    reach = np.array([land_low - margins[0], land_high + margins[1]])
    box_low, box_high = _bounds(box.area.corners(), heading)
    low, high = np.maximum(reach[0], box_low), np.minimum(reach[1], box_high)
    if not (high > low).all():
        return None
    ends_in_box = np.array([reach[0] > box_low, reach[1] < box_high])
    return _BoxChart(chart_over(heading, low, high, resolution), 0.6 * margins * ends_in_box)


def _open_share(charted: _BoxChart) -> np.ndarray:
    """(rows, columns): the share of open water, 1 at each edge inside the box, whose values extend beyond."""
    chart, kept = charted.chart, []
    for count, (low_fade, high_fade) in zip((chart.columns, chart.rows), charted.fades.T, strict=True):
        along = np.arange(count) * chart.cell
        share = np.ones(count)
        for distance, fade in ((along, low_fade), (along[::-1], high_fade)):
            if fade:
                share *= smoothstep(0.0, fade, distance)
        kept.append(share.astype(np.float32))
    return 1.0 - kept[1][:, None] * kept[0]


def _train_layer(
    waters: Waters, chart: Chart, open_share: np.ndarray, recovery: float, train: Train
) -> np.ndarray:
    x, y, delay, gain = propagate(waters, max(train.length, 1e-3), train.direction, recovery)
    x += (-math.sin(train.direction) - x) * open_share
    y += (math.cos(train.direction) - y) * open_share
    gain += (1.0 - gain) * open_share
    cos, sin = math.cos(chart.area.heading), math.sin(chart.area.heading)
    return np.stack([x * cos - y * sin, x * sin + y * cos, delay, gain], axis=-1)
