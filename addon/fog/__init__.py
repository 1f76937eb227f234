"""The fog tool's Blender data."""

from bpy.types import Context, Object

from ..bakes.pending import PendingBake
from ..scene.wind import Followers
from ..tools import Tool
from ..viewport.previews import Preview, PreviewType
from . import scene_wind
from .find import FOG, is_whole
from .presets import FogPresets
from .settings import FogNoiseSettings, FogSettings


def _preview_is_on(fog: Object, context: Context) -> bool:
    shading = getattr(context.space_data, "shading", None)
    engine_draws_it = shading is not None and shading.type in {"MATERIAL", "RENDERED"}
    return FogSettings.of(fog).show_preview and not engine_draws_it and is_whole(fog)


def _create_preview() -> Preview:
    from .preview import FogPreview

    return FogPreview()


def _pending_bakes(context: Context, frames: range) -> list[PendingBake]:
    from . import bake

    return bake.pending(context, frames)


TOOL = Tool(
    settings=[FogSettings, FogNoiseSettings],
    presets=FogPresets(),
    previews=[PreviewType("fog", FOG, _preview_is_on, _create_preview, order=20)],
    pending_bakes=_pending_bakes,
    wind=Followers(scene_wind.followers, scene_wind.active_follower),
)
