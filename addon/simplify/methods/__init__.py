"""The Blender side of the methods that make more than a lighter mesh.

Such a method has a module here, named as its module in `core`, with either or both of

    def write_mesh(obj, source: Source, result: Reduction, request: Request) -> Job[Mesh]
    def equip(obj, outcome: Outcome) -> None

The first makes the new mesh from `obj`'s, in place of the plain copy. The second completes each object that
shows that mesh in the scene; the levels of a chain and exported files go without it.
"""

import functools
import importlib
import importlib.util
from typing import Any

from ....core.simplify.methods import METHODS


@functools.cache
def step_of(method: str, name: str) -> Any:
    """A method's function of this name, or None."""
    module = f"{__name__}.{METHODS[method].module}"
    return getattr(importlib.import_module(module), name, None) if importlib.util.find_spec(module) else None
