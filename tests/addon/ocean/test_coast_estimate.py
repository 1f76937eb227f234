import re

import bpy
import numpy as np
import pytest

from headland.addon.bakes import caches
from headland.addon.ocean import status
from support.scenes import add_terrain


def test_a_coasts_estimate_is_near_what_it_writes():
    add_terrain(200, lambda x, y: 15 - np.hypot(x, y) / 3)
    bpy.ops.headland.ocean_add(trains=3, resolution=8)
    ocean = bpy.context.object
    ocean.headland_ocean.coast_resolution = 300
    megabytes = float(re.search(r"(\d+) MB", status.coast_status(bpy.context, ocean).cost)[1])
    bpy.ops.headland.coast_bake()
    (image,) = bpy.data.images
    written = sum(path.stat().st_size for path in caches.cache_of(image).files())
    assert written / 1e6 == pytest.approx(megabytes, rel=0.25)
