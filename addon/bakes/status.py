"""A bake's status: none, fresh, or stale and why."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from bpy.types import Context, Object

from ...core.errors import USER_ERRORS, describe
from ...core.storage.frame_cache import FrameCache
from ..scene import changes


class State(Enum):
    NONE = auto()
    FRESH = auto()
    STALE = auto()


class BakeStatus(NamedTuple):
    state: State
    message: str  # A sentence for the artist, which says why if the bake is stale. It may be empty.
    needs_bake: bool
    cost: str = ""  # What baking would take, as a sentence.


Examine = Callable[[Context, Object], BakeStatus]


def none(message: str = "", needs_bake: bool = False) -> BakeStatus:
    return BakeStatus(State.NONE, message, needs_bake)


def fresh(message: str = "") -> BakeStatus:
    return BakeStatus(State.FRESH, message, False)


def stale(why: str) -> BakeStatus:
    return BakeStatus(State.STALE, why, True)


def of_frames(cache: FrameCache, inputs: str, changed: str, stream: str, frames: Sequence[int]) -> BakeStatus:
    """Check a cache's fingerprint and its frames. `changed` is the message for a wrong fingerprint."""
    try:
        if cache.manifest()["inputs"] != inputs:
            return stale(changed)
    except USER_ERRORS as error:  # The cache is missing or damaged.
        return stale(describe(error))
    if missing := cache.missing(stream, frames):
        first = f"from frame {missing[0]} ('{cache.path(stream, missing[0]).name}')"
        return stale(f"Frames not baked: {len(missing)} of {len(frames)}, {first}.")
    return fresh()


def for_panel(examine: Examine, context: Context, obj: Object) -> BakeStatus:
    """A bake's status, kept until the next edit. An error makes it stale, with that as the reason."""

    def examined() -> BakeStatus:
        try:
            return examine(context, obj)
        except USER_ERRORS as error:
            return stale(describe(error))

    return changes.remembered((examine, context.scene.session_uid, obj.session_uid), examined)
