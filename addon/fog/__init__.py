"""The fog tool's Blender data."""

from functools import partial
from typing import Any

from ..bakes.caches import PendingBake
from ..blender.parts import of_kind
from ..viewport.previews import Preview, PreviewType
from .find import FOG, is_whole
from .settings import FogNoiseSettings, FogSettings


def _preview_is_on(fog: Any, context: Any) -> bool:
    shading = getattr(context.space_data, "shading", None)
    engine_draws_it = shading is not None and shading.type in {"MATERIAL", "RENDERED"}
    return fog.headland_fog.show_preview and not engine_draws_it and is_whole(fog)


def _create_preview() -> Preview:
    from .preview import FogPreview

    return FogPreview()


CLASSES: tuple[type, ...] = (FogSettings, FogNoiseSettings)
PREVIEWS: tuple[PreviewType, ...] = (PreviewType("fog", FOG, _preview_is_on, _create_preview, order=20),)


def pending_bakes(context: Any, frames: range) -> list[PendingBake]:
    from . import bake, lighting

    pending = []
    for fog in filter(is_whole, of_kind(context.scene.objects, FOG)):
        if bake.is_stale(fog):
            pending.append(PendingBake(f"Ground of '{fog.name}'", partial(bake.fit, context, fog), fog))
        if lighting.is_stale(context.scene, fog):
            pending.append(PendingBake(f"Light of '{fog.name}'", partial(lighting.match, context, fog), fog))
    return pending
