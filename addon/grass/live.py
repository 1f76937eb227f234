"""The simulated tiles of the current frame: from the bake, or simulated as the animation plays."""

from bpy.types import Context, Object

from ...core.grass.solver.frames import NO_TILES, STREAM, Frame
from ..scene import changes
from ..scene.clock import frames_per_second
from . import bake, find, layout, patches
from .colliders import Collider
from .motion import Motion, behaviour_of, known_colliders

_LONGEST_STEP = 0.5  # Seconds. Playback may drop frames; a longer leap is a scrub.


class LiveFrames:
    """Playing from the first frame gives what a bake gives. After a jump, the grass starts anew."""

    def __init__(self) -> None:
        self._motion: Motion | None = None
        self._made_from: object = None
        self._shown: Frame = NO_TILES
        self._number: int | None = None
        self._members: list[tuple[int, str]] = []
        self._revisions: list[int] = []

    def current(self, context: Context, field: Object) -> Frame:
        """The frame to draw. It is the very same object as last time, unless something has changed."""
        number = context.scene.frame_current
        if cache := find.cache_of(field):
            if (cache, number) != (self._made_from, self._number):
                is_baked = number >= 0 and not cache.missing(STREAM, [number])
                self._shown = bake.read_frame(cache, number) if is_baked else NO_TILES
            self._motion, self._made_from = None, cache
        elif colliders := known_colliders(field, context.scene):
            self._simulate(context, field, colliders)
        else:
            self._motion, self._made_from, self._shown = None, None, NO_TILES
        self._number = number
        return self._shown

    @property
    def pool_tiles(self) -> int:
        return len(self._motion.simulation.active_tiles) if self._motion else 0

    def _simulate(self, context: Context, field: Object, colliders: list[Collider]) -> None:
        made_from = layout.digest(field), patches.digest(field), behaviour_of(field)
        if self._motion is None or made_from != self._made_from:
            self._motion, self._made_from, self._number = Motion(context, field), made_from, None
        members = [(obj.session_uid, kind) for obj, kind in colliders]
        revisions = [
            changes.revision(obj, aspect) for obj, _ in colliders for aspect in ("geometry", "transform")
        ]
        scene = context.scene
        frames = -1 if self._number is None else scene.frame_current - self._number
        seconds, is_same_set = frames / frames_per_second(scene), members == self._members
        if is_same_set and seconds == 0.0 and revisions == self._revisions:
            return
        if is_same_set and 0.0 < seconds <= _LONGEST_STEP and scene.frame_current != scene.frame_start:
            self._motion.step(context, field, seconds)
        else:
            self._motion.start(context, field)
        self._members, self._revisions, self._shown = members, revisions, self._motion.simulation.frame()
