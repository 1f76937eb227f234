"""Reading an ocean's modifiers into plain numbers, for its previews."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from bpy.types import Object, Scene

from ...core.ocean.boxes import Rectangle, wake_of, wind_of
from ...core.ocean.coast_layers import DEPTH_LAYER
from ...core.ocean.sea import Sea, WakeBox, WaveBox
from ...core.ocean.waves import Clock
from ...core.storage.frame_cache import FrameCache
from ..bakes import caches
from ..blender import modifiers
from ..scene.clock import seconds
from . import boxes, coast, find


class Bake(NamedTuple):
    """Which layers a sea reads. Equal bakes hold equal texels."""

    folder: Path | None
    layers: tuple[int, ...]

    def read(self, layer: int) -> np.ndarray:
        assert self.folder
        return FrameCache(self.folder).read(coast.STREAM, layer).pixels


class Snapshot(NamedTuple):
    sea: Sea
    bake: Bake
    to_world: np.ndarray  # From the sea's space, 4 by 4.


def snapshot(ocean: Object, scene: Scene) -> Snapshot:
    surface = modifiers.get_inputs(find.surface_of(ocean))
    metres, now, (x, y, _) = surface["Unit Scale"], seconds(scene), ocean.matrix_world.translation[:]

    def local(area: Rectangle) -> Rectangle:
        return area._replace(x=area.x - x, y=area.y - y).scaled(metres)

    image = surface["Coast"]
    layers = [DEPTH_LAYER] if image else []
    described: list[WaveBox | WakeBox] = []
    for modifier in find.boxes_of(ocean):
        inputs = modifiers.get_inputs(modifier)
        if not modifier.show_viewport or inputs["Box"] is None:
            continue
        area = local(boxes.area_of(inputs["Box"]))
        if find.is_wake(modifier):
            described.append(WakeBox(area, wake_of(inputs).scaled(metres)))
            continue
        trains, first = boxes.trains_in(inputs, metres), inputs["Coast Layer"] if image else 0
        described.append(WaveBox(area, wind_of(inputs, now), trains, local(coast.baked_area(inputs)), first))
        layers += range(first, first + len(trains)) if first else ()

    sea = Sea(
        described,
        Clock(now, surface["Loop"]),
        local(coast.baked_area(surface)) if image else None,
        surface["Run-up"],
        surface["Noise Amplitude"] * surface["Capillary Noise"] * metres,
        surface["Noise Size"] * metres,
        (surface["Crest Foam"], surface["Surf Foam"], surface["Shore Foam"]),
    )
    to_world = np.diag([1 / metres] * 3 + [1.0])
    to_world[:2, 3] = x, y
    return Snapshot(sea, Bake(caches.cache_of(image).folder if image else None, tuple(layers)), to_world)
