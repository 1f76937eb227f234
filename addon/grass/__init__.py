"""The grass tool's Blender data."""

from contextlib import suppress

from bpy.types import Context, Object

from ...core import jobs
from ...core.errors import USER_ERRORS
from ..bakes.pending import PendingBake
from ..scene.wind import Followers
from ..tools import Tool
from ..viewport import kernels
from ..viewport.previews import Preview, PreviewType
from . import find, scene_wind
from .presets import GrassPresets
from .settings import GrassSettings, placement_listeners


def _is_previewed(field: Object, _context: Context) -> bool:
    if not GrassSettings.of(field).show_preview or not find.is_field(field):
        return False
    return find.modifier_of(field).show_viewport and not find.setting(field, "Render in Viewport")


def _new_preview() -> Preview:
    from .preview import GrassPreview

    return GrassPreview()


def _pending_bakes(context: Context, frames: range) -> list[PendingBake]:
    from . import bake

    return bake.pending(context, frames)


def _replant(context: Context, field: Object) -> None:
    if not kernels.is_compiling("grass"):
        from . import layout

        with suppress(*USER_ERRORS):  # The old tiles stay. The panel offers Update, which reports the reason.
            jobs.run(layout.update(context, field))


placement_listeners.append(_replant)

TOOL = Tool(
    settings=[GrassSettings],
    presets=GrassPresets(),
    previews=[PreviewType("grass", find.FIELD, _is_previewed, _new_preview)],
    pending_bakes=_pending_bakes,
    wind=Followers(scene_wind.followers, scene_wind.active_follower),
)
