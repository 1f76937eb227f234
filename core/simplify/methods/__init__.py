"""The table of methods, from which the operator, the panel and the command take their choices.

A method is a module of this package with one function,

    def reduce(mesh: Mesh, target: int, options: Options) -> Job[Reduction]

that aims for at most `target` triangles. Welding, pruning, symmetry, error targets and attributes are done
around it, the same way for all.
"""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ...jobs import Job
    from ..model import Mesh, Reduction
    from ..options import Options


class Method(NamedTuple):
    module: str
    label: str
    description: str
    options: tuple[str, ...]  # The fields of `Options` that only this method reads.

    def load(self) -> "Callable[[Mesh, int, Options], Job[Reduction]]":
        return importlib.import_module(f"{__name__}.{self.module}").reduce


# Saved files hold a method's position in this table, so new ones go last.
METHODS = {
    "QEM": Method(
        "qem",
        "Quadric Error",
        "Collapse the edges that change the shape least. The best choice for most models",
        ("quality", "keep_topology", "merge_distance"),
    ),
    "CLUSTER": Method(
        "cluster",
        "Vertex Clustering",
        "Merge all the vertices in each cell of space. Rougher, very fast, and at home with broken meshes",
        ("cells", "placement", "keep_edges"),
    ),
}
