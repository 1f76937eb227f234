"""Calls each of the smoke's kernels, so that it is compiled ahead of use."""

import numpy as np

from .. import jobs
from .layers import Quality
from .lights import Light
from .shadow_map import cast_shadows
from .voxels import from_array


def warm_up() -> None:
    voxels = from_array(np.ones((16, 16, 16)), np.eye(4))
    sun, lamp_inside = Light(np.array([0.0, 0.0, 1.0]), 0.0), Light(np.full(3, 8.0), 1.0)
    jobs.run(cast_shadows(voxels, 1.0, [sun, lamp_inside], Quality(resolution=16)))
