"""Calls each grass kernel, so that it is compiled ahead of use."""

import numpy as np

from .. import jobs
from ..geometry import shapes
from .placement import ground, patch, tiles
from .solver.simulation import Behaviour, Simulation
from .solver.sweeps import Bodies


def warm_up() -> None:
    blades = patch.generate(patch.SPECIES["LAWN"], 0.0, 0)
    soil = ground.sort_triangles(np.eye(3)[None])
    everywhere = tiles.Habitat(
        np.ones((1, 3, 3), np.float32), np.ones((1, 1), np.float32), 1.5, -9.0, 9.0, 1.0, 1.0
    )
    laid = jobs.run(
        tiles.lay_out(soil, ground.sort_triangles(np.zeros((0, 3, 3))), everywhere, blades.roots, 0.5, 0)
    )
    tiles.root_lifts(laid, np.arange(1), blades.roots, soil)
    ball = Bodies([shapes.sphere(0.5)], np.zeros((1, 3)), np.array([[1.0, 0.0, 0.0, 0.0]]))
    Simulation(laid, blades, soil, Behaviour(0.3, 0.01), pool_tiles=1).step(ball, 0.04)
