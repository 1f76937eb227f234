"""What simplifying one mesh gives."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ....core.simplify.distance import Distances
from ..mesh.source import Source

# These hold data for each vertex of the old mesh, which Python cannot carry over.
_BOUND_MODIFIERS = {"MULTIRES", "SURFACE_DEFORM", "MESH_DEFORM", "LAPLACIANDEFORM", "SKIN", "MESH_CACHE"}


class Outcome(NamedTuple):
    """One simplified mesh."""

    users: list[Any]  # The objects that share the source mesh.
    mesh: Any
    before: int  # Triangles.
    after: int
    target: int | None  # None for an error target.
    obstacle: str
    distances: Distances | None  # In Blender units.
    method: str
    extra: Any  # The reduction's.
    absorbed: Sequence[Any] = ()  # Other objects whose shapes have gone into this mesh.
    source: Source | None = None  # Kept only for a method that has `equip`.

    def warnings(self) -> list[str]:
        name = self.users[0].name
        found = [
            f"The modifier '{modifier.name}' of '{user.name}' is tied to the old vertices; set it up again."
            for user in self.users
            for modifier in user.modifiers
            if _is_bound(modifier)
        ]
        found += [
            f"'{user.name}' is a rigid body, and still collides while it is hidden; remove its rigid body."
            for user in self.users
            if user.rigid_body and user.data != self.mesh and user.hide_render
        ]
        if not self.after:
            found.append(f"'{name}' has no faces left, as it counts least; raise the target to keep it.")
        if self.obstacle:
            found.append(
                f"'{name}' stopped at {self.after:,} triangles, not {self.target:,}: {self.obstacle}."
            )
        return found


def _is_bound(modifier: Any) -> bool:
    is_hooked = modifier.type == "HOOK" and len(modifier.vertex_indices)
    return bool(modifier.type in _BOUND_MODIFIERS or is_hooked or getattr(modifier, "is_bind", False))
