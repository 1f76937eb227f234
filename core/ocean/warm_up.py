"""Calls each of the ocean's kernels, so that it is compiled ahead of use."""

import numpy as np

from .refraction import Waters, propagate
from .sampling import sample
from .seabed import Land, chart_over, survey


def warm_up() -> None:
    chart = chart_over(0.0, np.full(2, -2.0), np.full(2, 2.0), 8)
    (bed,) = survey(Land(np.eye(3), np.array([[0, 1, 2]])), [chart])
    propagate(Waters.over(bed, chart.cell), 1.0, 0.0, 1.0)
    sample(np.zeros((2, 2, 4), np.float32), chart.area, np.zeros(1), np.zeros(1))
