"""The water as it renders."""

import bpy
import numpy as np
import pytest

from headland.addon.ocean import find
from support.ocean import add_island, add_sea, bake, set_trains
from support.rendering import render
from support.scenes import add_camera, add_light


@pytest.mark.parametrize("engine", ["CYCLES", "EEVEE"])
def test_deep_water_is_blue_shallows_are_greener_and_the_shore_is_white(engine):
    add_island().hide_render = True
    ocean, box = add_sea(size=400, resolution=129)
    ocean.headland_ocean.land.add().object = bpy.data.objects["Island"]
    set_trains(box, (0.8, 60, 0, 0))
    bake(ocean)
    find.water_node(ocean).inputs["Clarity"].default_value = 2.0
    add_camera((0, 0, 100), ortho_scale=400)
    add_light((60, 0, 60)).data.use_shadow = False  # Software graphics take minutes over EEVEE's shadows.
    pixels = render(engine, (80, 80), 2)[..., :3]
    distance = np.hypot(*np.meshgrid(*[np.linspace(-197.5, 197.5, 80)] * 2))
    deep, shallow = (np.median(pixels[ring], axis=0) for ring in (distance > 220, abs(distance - 60) < 10))
    assert deep[2] > 1.5 * deep[1] > 4 * deep[0]
    assert shallow[1] > 1.5 * deep[1]
    assert shallow[1] / shallow[2] > 1.3 * deep[1] / deep[2]
    assert pixels[abs(distance - 22) < 4][:, 0].max() > 0.3


def test_ripples_scatter_the_suns_reflection_on_flat_water():
    ocean, _ = add_sea(size=40, resolution=3, wind_speed=0)
    add_camera((0, -20, 20), ortho_scale=20)
    add_light((0, 20, 14))
    ripples = find.water_node(ocean).inputs["Ripples"]
    rippled = render(size=(32, 32), samples=2)[..., 2]
    ripples.default_value = 0.0
    assert rippled.std() > 10 * render(size=(32, 32), samples=2)[..., 2].std()
