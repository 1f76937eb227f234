"""Calls each kernel that the tools share, so that it is compiled ahead of use."""

import numpy as np

from ..kernels.threads import start_workers
from .heightfield import Lattice, top_heights


def warm_up() -> None:
    start_workers(0, 0, 0)  # Its callers may come from the cache, and would then not compile it.
    top_heights(np.eye(3), np.array([[0, 1, 2]]), Lattice(0.0, 0.0, 1.0, 1.0, 2, 2))
