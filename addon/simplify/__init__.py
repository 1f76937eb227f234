"""The simplify tool's Blender data."""

from ...core.simplify.catalogue import METHODS
from ..tools import Tool
from ..viewport.previews import Preview, PreviewType
from . import find
from .presets import SimplifyPresets
from .settings import HeadlandSimplifySettings


def _create_preview() -> Preview:
    from .preview import HierarchyPreview

    return HierarchyPreview()


TOOL = Tool(
    settings=[HeadlandSimplifySettings],
    presets=SimplifyPresets(),
    previews=[
        PreviewType(METHODS["HIERARCHY"].kernel_group, find.PREVIEW_KIND, find.is_preview_on, _create_preview)
    ],
)
