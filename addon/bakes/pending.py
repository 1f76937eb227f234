"""A bake that is due, as a tool offers it to Bake All and to `headland bake`."""

from collections.abc import Callable
from typing import NamedTuple

from bpy.types import ID, Context

from ...core.jobs import Job


class Sharing(NamedTuple):
    """A bake in two halves, so that other processes can do the first."""

    write: Callable[[], Job[object]]  # Adds the frames to the cache, and changes nothing in the scene.
    finish: Callable[[], Job[object]]  # Shows them. It bakes any that are still missing.
    is_divisible: bool  # Whether a frame can be made without those before it.


class PendingBake(NamedTuple):
    label: str
    start: Callable[[], Job[object]]
    owner: ID
    sharing: Sharing | None = None
    needs_saving: bool = True  # Not if it only adds frames to the cache that the file already reads.

    @property
    def is_linked(self) -> bool:
        """Whether its owner is linked or an override, which cannot hold all that a bake changes."""
        return bool(self.owner.library or self.owner.override_library)


# What is stale, or lacks some of the frames, in the context's scene.
FindPending = Callable[[Context, range], list[PendingBake]]
