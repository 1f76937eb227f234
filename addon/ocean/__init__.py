"""The ocean tool's Blender data."""

from functools import partial
from typing import Any

from ..bakes.caches import PendingBake
from ..blender.parts import require_readable
from ..viewport.previews import Preview, PreviewType
from . import kinds
from .settings import HeadlandOceanLand, HeadlandOceanSettings

CLASSES: tuple[type, ...] = (HeadlandOceanLand, HeadlandOceanSettings)


def _surface_preview() -> Preview:
    from .preview import SurfacePreview

    return SurfacePreview()


def _overlay() -> Preview:
    from .overlay import Overlay

    return Overlay()


def _is_on(setting: str, ocean: Any, _context: Any) -> bool:
    return getattr(ocean.headland_ocean, setting) and kinds.surface_of(ocean) is not None


PREVIEWS = (
    PreviewType("ocean", kinds.OCEAN, partial(_is_on, "show_preview"), _surface_preview),
    PreviewType("ocean", kinds.OCEAN, partial(_is_on, "show_overlay"), _overlay, order=100),
)


def pending_bakes(context: Any, frames: range) -> list[PendingBake]:
    """A coast serves every frame."""
    from . import coast, coast_bake

    oceans = kinds.oceans_in(context.scene)
    for ocean in oceans:
        require_readable(ocean)
    return [
        PendingBake(
            f"the coast of '{ocean.name}'", partial(coast_bake.bake, context, ocean, resume=True), ocean
        )
        for ocean in oceans
        if coast.state_of(ocean).needs_bake
    ]
