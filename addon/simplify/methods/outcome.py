"""What simplifying one mesh gives."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from bpy.types import HookModifier, Mesh, Modifier, Object

from ....core.simplify.distance import Distances
from ..mesh.source import Source

# These hold data for each vertex of the old mesh, which Python cannot carry over.
_BOUND_MODIFIERS = {"MULTIRES", "SURFACE_DEFORM", "MESH_DEFORM", "LAPLACIANDEFORM", "SKIN", "MESH_CACHE"}


class Outcome(NamedTuple):
    """One simplified mesh."""

    users: list[Object]  # The objects that share the source mesh.
    mesh: Mesh
    before: int  # Triangles.
    after: int
    target: int | None  # None for an error target.
    obstacle: str
    distances: Distances | None  # In Blender units.
    method: str
    extra: Any  # As in `Reduction`.
    absorbed: Sequence[Object] = ()  # Other objects whose shapes have gone into this mesh.
    source: Source | None = None  # Kept only for a method that has `add_modifiers`.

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
            found.append(shortfall(name, self.after, self.target, self.obstacle))
        return found


def shortfall(name: str, after: int, target: int | None, obstacle: str) -> str:
    return f"'{name}' stopped at {after:,} triangles, not {target:,}: {obstacle}."


def warnings_of(chains: list[list[Outcome]]) -> list[str]:
    return list(dict.fromkeys(each for chain in chains for outcome in chain for each in outcome.warnings()))


def _is_bound(modifier: Modifier) -> bool:
    is_hooked = isinstance(modifier, HookModifier) and len(modifier.vertex_indices)
    return bool(modifier.type in _BOUND_MODIFIERS or is_hooked or getattr(modifier, "is_bind", False))
