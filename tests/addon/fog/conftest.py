import functools

import bpy
import numpy as np
import pytest

from headland.addon.fog.find import set_inputs
from headland.addon.fog.reading import read_volume
from headland.core.fog import noise

tile = functools.cache(noise.tile)


@pytest.fixture
def add_fog():
    """Adds fog. Keywords go to the operator, and `inputs` to the material."""

    def add(inputs=None, half_sides=None, **keywords):
        assert bpy.ops.headland.fog_add(**keywords) == {"FINISHED"}
        fog = bpy.context.object
        set_inputs(fog, inputs or {})
        if half_sides:
            fog.scale.xy = half_sides
        bpy.context.view_layer.update()
        return fog

    return add


@pytest.fixture
def extinction():
    """A fog's extinction at world positions, on the current frame."""

    def sample(fog, points):
        volume = read_volume(fog, bpy.context.evaluated_depsgraph_get())
        return volume.extinction(np.atleast_2d(points).astype(float), tile(volume.recipe))

    return sample
