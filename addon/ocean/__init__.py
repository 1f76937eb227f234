"""The ocean tool's Blender data."""

from functools import partial
from typing import Any

from ..bakes.caches import PendingBake
from ..blender.parts import require_readable
from ..viewport.previews import Preview, PreviewType
from . import find
from .settings import HeadlandOceanLand, HeadlandOceanSettings

CLASSES: tuple[type, ...] = (HeadlandOceanLand, HeadlandOceanSettings)


def _surface_preview() -> Preview:
    from .preview import SurfacePreview

    return SurfacePreview()


def _overlay() -> Preview:
    from .overlay import Overlay

    return Overlay()


def _is_on(setting: str, ocean: Any, _context: Any) -> bool:
    return getattr(ocean.headland_ocean, setting) and find.surface_of(ocean) is not None


PREVIEWS = (
    PreviewType("ocean", find.OCEAN, partial(_is_on, "show_preview"), _surface_preview),
    PreviewType("ocean", find.OCEAN, partial(_is_on, "show_overlay"), _overlay, order=100),
)


def pending_bakes(context: Any, frames: range) -> list[PendingBake]:
    """A coast serves every frame."""
    from . import bake, status

    oceans = find.oceans_in(context.scene)
    for ocean in oceans:
        require_readable(ocean)
    return [
        PendingBake(f"the coast of '{ocean.name}'", partial(bake.bake, context, ocean, resume=True), ocean)
        for ocean in oceans
        if status.state_of(ocean).needs_bake
    ]
