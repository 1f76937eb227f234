"""The simplify tool's Blender data."""

from typing import Any

from ...core.simplify.methods import METHODS
from ..bakes.caches import PendingBake
from ..viewport.previews import PreviewType
from . import previewing
from .settings import HeadlandSimplifySettings

CLASSES: tuple[type, ...] = (HeadlandSimplifySettings,)
PREVIEWS: tuple[PreviewType, ...] = (
    PreviewType(
        METHODS["HIERARCHY"].kernel_group, previewing.PREVIEW_KIND, previewing.is_on, previewing.create
    ),
)

# Stamps.
RESULT_KIND = "simplified"
LEVEL_KIND = "simplify_level"
SWITCH_KIND = "simplify_level_switch"
HEAT_MAP_KIND = "simplify_heat_map"
BAKED_MATERIAL_KIND = "simplify_baked_material"
MULTIRESOLUTION_KIND = "simplify_multiresolution"
SLIDER_KIND = "simplify_slider"
SPLITS_KIND = "simplify_splits"
# Custom properties.
SOURCE = "headland_source"  # On a result: its source's name, which does not keep a deleted source alive.
MEASURES = ("hausdorff", "mean", "rms")  # On a heat map, in metres.


def triangle_count(mesh: Any) -> int:
    return len(mesh.loops) - 2 * len(mesh.polygons)


def pending_bakes(context: Any, frames: range) -> list[PendingBake]:
    return []
