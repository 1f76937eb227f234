"""The simplify tool's Blender data."""

from typing import Any

from ...core.simplify.catalogue import METHODS
from ..bakes.caches import PendingBake
from ..viewport.previews import Preview, PreviewType
from . import find
from .settings import HeadlandSimplifySettings


def _create_preview() -> Preview:
    from .preview import HierarchyPreview

    return HierarchyPreview()


CLASSES: tuple[type, ...] = (HeadlandSimplifySettings,)
PREVIEWS: tuple[PreviewType, ...] = (
    PreviewType(METHODS["HIERARCHY"].kernel_group, find.PREVIEW_KIND, find.is_preview_on, _create_preview),
)


def pending_bakes(context: Any, frames: range) -> list[PendingBake]:
    return []
