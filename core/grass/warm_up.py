"""Calls each grass kernel, so that it is compiled ahead of use."""

import numpy as np

from .. import jobs
from ..geometry import shapes
from .placement import ground, patch, planting, tiles
from .solver.simulation import Behaviour, Simulation
from .solver.sweeps import Bodies


def warm_up() -> None:
    blades = patch.generate(patch.SPECIES["LAWN"], 0.0, 0)
    soil = ground.sort_triangles(np.eye(3)[None])
    values, image = np.ones((1, 3, 3), np.float32), np.ones((1, 1), np.float32)
    habitat = planting.Habitat(values, image, 1.5, -9.0, 9.0, 1.0, 1.0)
    no_clearings = ground.sort_triangles(np.zeros((0, 3, 3)))
    laid = jobs.run(planting.lay_out(planting.Request(soil, no_clearings, habitat, blades.roots, 0.5)))
    tiles.root_lifts(laid, np.arange(1), blades.roots, soil)
    ball = Bodies([shapes.sphere(0.5)], np.zeros((1, 3)), np.array([[1.0, 0.0, 0.0, 0.0]]))
    Simulation(laid, blades, soil, Behaviour(0.3, 0.01), pool_tiles=1).step(ball, 0.04)
