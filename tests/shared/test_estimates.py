import re

import bpy
import numpy as np
import pytest

from headland.addon.bakes import caches
from headland.addon.ocean import coast
from headland.core import estimates
from support.scenes import add_terrain


@pytest.mark.parametrize(
    ("seconds", "byte_count", "words"),
    [
        (0.01, 10, "1 second and 1 MB"),
        (75, 48.6e6, "75 seconds and 49 MB"),
        (170, 2.54e9, "3 minutes and 2.5 GB"),
        (7300, 1e12, "2 hours and 1,000.0 GB"),
    ],
)
def test_a_cost_is_given_in_units_that_suit_it(seconds, byte_count, words):
    assert estimates.of_bake(seconds, byte_count) == f"A bake takes roughly {words}."


def test_the_time_left_follows_the_pace_once_there_is_one():
    assert estimates.time_left(10, 0.25) == "30 seconds left"
    assert not estimates.time_left(0.5, 0.25)
    assert not estimates.time_left(10, 0)


def test_a_coasts_estimate_is_near_what_it_writes():
    add_terrain(200, lambda x, y: 15 - np.hypot(x, y) / 3)
    bpy.ops.headland.ocean_add(trains=3, resolution=8)
    ocean = bpy.context.object
    ocean.headland_ocean.coast_resolution = 300
    megabytes = float(re.search(r"(\d+) MB", coast.cost(ocean))[1])
    bpy.ops.headland.coast_bake()
    (image,) = bpy.data.images
    written = sum(path.stat().st_size for path in caches.cache_of(image).files())
    assert written / 1e6 == pytest.approx(megabytes, rel=0.25)
