"""The simplification methods. Each is a module with an `ALGORITHM`, and a row in `catalogue.METHODS`."""

import importlib

from ...jobs import Job
from .. import pipeline
from ..catalogue import METHODS
from ..mesh.welding import Welded
from ..model import Guides, Reduction
from ..options import Goal


def simplify(welded: Welded, guides: Guides, goal: Goal) -> Job[Reduction]:
    """Simplify by the method that the goal's options name. Only that method is imported."""
    module = importlib.import_module(f"{__name__}.{METHODS[goal.options.method].module}")
    return pipeline.run(module.ALGORITHM, welded, guides, goal)
