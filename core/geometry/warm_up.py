"""Calls each kernel that the tools share, so that it is compiled ahead of use. Every tool waits for this."""

import numpy as np

from ..kernels.threads import start_workers
from .bvh import build_bvh
from .bvh_search import closest
from .heightfield import Lattice, top_heights


def warm_up() -> None:
    start_workers(0, 0, 0)  # Its callers may come from the cache, and would then not compile it.
    positions, triangles = np.eye(3, dtype=np.float32), np.array([[0, 1, 2]], np.int32)
    top_heights(positions, triangles, Lattice(0.0, 0.0, 1.0, 1.0, 2, 2))
    closest(build_bvh(positions, triangles), positions)
