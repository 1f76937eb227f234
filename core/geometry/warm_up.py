"""Calls each kernel that the tools share, so that it is compiled ahead of use."""

import numpy as np

from .heightfield import Lattice, top_heights


def warm_up() -> None:
    top_heights(np.eye(3), np.array([[0, 1, 2]]), Lattice(0.0, 0.0, 1.0, 1.0, 2, 2))
