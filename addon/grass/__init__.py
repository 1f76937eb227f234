"""The grass tool's Blender data."""

from typing import Any

from ..bakes.pending import PendingBake
from ..scene.wind import Followers
from ..tools import Tool
from ..viewport.previews import Preview, PreviewType
from . import find, scene_wind
from .presets import GrassPresets
from .settings import GrassSettings


def _is_previewed(field: Any, _context: Any) -> bool:
    if not field.headland_grass.show_preview or not find.is_field(field):
        return False
    return find.modifier_of(field).show_viewport and not find.setting(field, "Render in Viewport")


def _new_preview() -> Preview:
    from .preview import GrassPreview

    return GrassPreview()


def _pending_bakes(context: Any, frames: range) -> list[PendingBake]:
    from . import bake

    return bake.pending(context, frames)


TOOL = Tool(
    settings=[GrassSettings],
    presets=GrassPresets(),
    previews=[PreviewType("grass", find.FIELD, _is_previewed, _new_preview)],
    pending_bakes=_pending_bakes,
    wind=Followers(scene_wind.followers, scene_wind.active_follower),
)
