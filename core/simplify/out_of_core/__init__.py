"""Vertex clustering of files that do not fit in memory, after Lindstrom (2000).

The source is only ever read in batches, from start to end. Memory grows with the result alone.
"""

import tempfile
from pathlib import Path

import numpy as np

from ... import jobs
from .clustering import Clustered, cluster
from .measuring import measure
from .streams import SUFFIXES, open_stream
from .surveying import survey
from .writing import write

__all__ = ["SUFFIXES", "Clustered", "cluster", "measure", "open_stream", "survey", "warm_up", "write"]


def warm_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "warm_up.ply"
        write(path, np.eye(4, 3), np.array([(0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)]), is_double=False)
        stream = open_stream(path)
        surveyed = jobs.run(survey(stream))
        jobs.run(measure(stream, surveyed, jobs.run(cluster(stream, surveyed, 4)), samples=16))
