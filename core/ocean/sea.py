"""An ocean at one moment as plain numbers, for the preview. In metres about the water's origin."""

from typing import NamedTuple

import numpy as np

from . import culling
from .boxes import Rectangle, Wake, Wind
from .spectrum import Train
from .waves import Clock


class WaveBox(NamedTuple):
    area: Rectangle
    wind: Wind
    trains: list[Train]
    coast: Rectangle
    first_layer: int  # 0 without a bake.

    @property
    def reach(self) -> float:
        shares = sum(abs(train.amplitude) for train in self.trains)
        return float(culling.wave_reach(self.wind, shares, self.first_layer > 0))


class WakeBox(NamedTuple):
    area: Rectangle
    wake: Wake

    @property
    def reach(self) -> float:
        return self.wake.height


class Sea(NamedTuple):
    boxes: list[WaveBox | WakeBox]
    clock: Clock
    depths: Rectangle | None  # Where the depth layer lies.
    run_up: float
    noise_amplitude: float
    noise_size: float
    foam: tuple[float, float, float]


def visible_boxes(sea: Sea, planes: np.ndarray, level: float, slack: float) -> list[WaveBox | WakeBox]:
    """The boxes that can move water into a frustum, with the reach of all that overlap them."""
    if not sea.boxes:
        return []
    areas = Rectangle(*np.array([box.area for box in sea.boxes], np.float64).T)
    reaches = np.array([box.reach for box in sea.boxes])
    slack += sea.noise_amplitude

    def is_visible(box: WaveBox | WakeBox) -> bool:
        reach = reaches[culling.overlap(box.area, slack, areas, reaches)].sum() + slack
        return not culling.outside_plane(box.area, level, reach, list(planes.T)).any()

    return [box for box in sea.boxes if box.reach > 0.0 and is_visible(box)]
