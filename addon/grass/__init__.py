"""The grass tool's Blender data."""

from typing import Any

from ..bakes.caches import PendingBake
from ..viewport.previews import Preview, PreviewType
from . import find
from .settings import GrassSettings


def _is_previewed(field: Any, _context: Any) -> bool:
    if not field.headland_grass.show_preview or not find.is_field(field):
        return False
    return find.modifier_of(field).show_viewport and not find.setting(field, "Render in Viewport")


def _new_preview() -> Preview:
    from .preview import GrassPreview

    return GrassPreview()


CLASSES: tuple[type, ...] = (GrassSettings,)
PREVIEWS = (PreviewType("grass", find.FIELD, _is_previewed, _new_preview),)


def pending_bakes(context: Any, frames: range) -> list[PendingBake]:
    from . import bake

    return bake.pending(context, frames)
