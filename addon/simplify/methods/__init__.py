"""The Blender side of the methods that make more than a lighter mesh."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import NamedTuple

from bpy.types import Mesh, Object

from ....core.jobs import Job
from ....core.simplify.model import Reduction
from ....core.simplify.options import Options
from ..mesh.source import Source
from ..request import Plan
from .outcome import Outcome


class Hooks(NamedTuple):
    """The steps that a method does in its own way."""

    # Makes the new mesh, in place of a plain copy of the object's.
    write_mesh: Callable[[Object, Source, Reduction, Options], Job[Mesh]] | None = None
    # Adds modifiers to the new objects that share one mesh. LOD chains and exported files skip this.
    add_modifiers: Callable[[list[Object], Outcome], None] | None = None
    # Lends one object that holds all the meshes, at the first one's place, to be simplified in their stead.
    joined: Callable[[list[Object]], AbstractContextManager[Object]] | None = None
    # Does all the work of `simplify_meshes`, for objects that `by_mesh` has grouped.
    simplify_together: Callable[[list[list[Object]], Plan], Job[list[list[Outcome]]]] | None = None


def hooks_of(method: str) -> Hooks:
    """A method's module is imported only here, so that one method never loads another's kernels."""
    if method == "APPEARANCE":
        from . import appearance

        return Hooks(write_mesh=appearance.write_mesh)
    if method == "VOXEL":
        from ..mesh.remeshed import write_remeshed
        from . import voxel

        return Hooks(partial(write_remeshed, "the shell"), joined=voxel.joined)
    if method == "MULTIRESOLUTION":
        from ..mesh.remeshed import write_remeshed
        from . import multiresolution

        return Hooks(partial(write_remeshed, "the finest level"), add_modifiers=multiresolution.add_modifiers)
    if method == "PROGRESSIVE":
        from . import progressive

        return Hooks(add_modifiers=progressive.add_modifiers)
    if method == "HIERARCHY":
        from . import hierarchy

        return Hooks(simplify_together=hierarchy.simplify_together)
    return Hooks()
