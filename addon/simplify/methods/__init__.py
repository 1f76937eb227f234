"""The Blender side of the methods that make more than a lighter mesh.

Such a method has a module here, named as its module in `core`, with any of these:

    def write_mesh(obj, source: Source, result: Reduction, request: Request) -> Job[Mesh]

makes the new mesh from `obj`'s, in place of the plain copy.

    def equip(objects, outcome: Outcome) -> None

completes the new objects that share one mesh. The levels of a chain and exported files go without it.

    def joined(objects) -> ContextManager[Object]

lends one object that holds them all and lies where the first does. It is simplified in their place.

    def simplify_together(scene, camera, shared, requests, measured: bool) -> Job[list[list[Outcome]]]

does all the work of `simplify_meshes`, for the objects as `by_mesh` gathers them. `camera` may be None.
"""

import functools
import importlib
import importlib.util
from typing import Any

from ....core.simplify.catalogue import METHODS


@functools.cache
def step_of(method: str, name: str) -> Any:
    """A method's function of this name, or None."""
    module = f"{__name__}.{METHODS[method].module}"
    return getattr(importlib.import_module(module), name, None) if importlib.util.find_spec(module) else None
