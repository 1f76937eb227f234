"""The ocean tool's Blender data."""

from functools import partial

from bpy.types import Context, Object

from ..bakes.pending import PendingBake
from ..scene.wind import Followers
from ..tools import Tool
from ..viewport.previews import Preview, PreviewType
from . import find, scene_wind
from .presets import OceanPresets
from .settings import HeadlandOceanLand, HeadlandOceanSettings


def _surface_preview() -> Preview:
    from .preview import SurfacePreview

    return SurfacePreview()


def _overlay() -> Preview:
    from .overlay import Overlay

    return Overlay()


def _is_on(setting: str, ocean: Object, _context: Context) -> bool:
    return getattr(HeadlandOceanSettings.of(ocean), setting) and find.surface_of(ocean) is not None


def _pending_bakes(context: Context, frames: range) -> list[PendingBake]:
    from . import bake

    return bake.pending(context, frames)


TOOL = Tool(
    settings=[HeadlandOceanLand, HeadlandOceanSettings],
    presets=OceanPresets(),
    previews=[
        PreviewType("ocean", find.OCEAN, partial(_is_on, "show_preview"), _surface_preview),
        PreviewType("ocean", find.OCEAN, partial(_is_on, "show_overlay"), _overlay, order=100),
    ],
    pending_bakes=_pending_bakes,
    wind=Followers(scene_wind.followers, scene_wind.active_follower),
)
