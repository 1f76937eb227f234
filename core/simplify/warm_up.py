"""Calls each of the simplify kernels, so that they are compiled ahead of use."""

import numpy as np

from .. import jobs
from . import pipeline
from .distance import measure
from .mesh.morton_order import in_morton_order, in_old_order
from .mesh.wedges import corner_seams
from .mesh.welding import weld
from .methods import simplify
from .model import Guides
from .options import Goal, Options
from .resample import take_readings

_SIDE = 7
_OPTIONS = (
    Options(quality="BEST", merge_distance=0.1),
    Options(method="CLUSTER", cells="FLOATING"),
    Options(method="CLUSTER"),
)


def warm_up() -> None:
    x, y = np.indices((_SIDE, _SIDE)).reshape(2, -1)
    corners = np.flatnonzero((x < _SIDE - 1) & (y < _SIDE - 1))[:, None]
    triangles = np.concatenate([corners + np.array(half) for half in ((0, _SIDE, 1), (1, _SIDE, _SIDE + 1))])
    source = weld(np.column_stack([x, y, np.sin(x + y * y)]), triangles)
    wedges = corner_seams(source, np.repeat(x[triangles[:, 0]] > 2, 3), 0.0)
    guides = Guides(wedges, np.ones((wedges.max() + 1, 1), np.float32), triangles[:1, :2])
    for options in _OPTIONS:
        result = jobs.run(simplify(source, guides, Goal(20, options=options)))
    jobs.run(simplify(source, Guides(), Goal(20, options=_OPTIONS[0])))
    take_readings(source, wedges, result)
    in_old_order(result, in_morton_order(pipeline.prepare(source, guides, Goal()))[1])
    weld(source.original[triangles].reshape(-1, 3), np.arange(triangles.size).reshape(-1, 3))
    jobs.run(measure((source.original, triangles), (result.positions, result.triangles), samples=16))
