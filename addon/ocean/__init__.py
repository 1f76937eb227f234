"""The ocean tool's Blender data."""

from functools import partial
from typing import Any

from ..caches import PendingBake
from ..objects import require_readable
from ..previews import PreviewType
from . import kinds
from .settings import HeadlandOceanLand, HeadlandOceanSettings

CLASSES: tuple[type, ...] = (HeadlandOceanLand, HeadlandOceanSettings)
PREVIEWS: tuple[PreviewType, ...] = ()


def pending_bakes(context: Any, frames: range) -> list[PendingBake]:
    """A coast serves every frame."""
    from . import coast

    oceans = [ocean for ocean in kinds.oceans_in(context.scene) if not ocean.library]
    for ocean in oceans:
        require_readable(ocean)
    return [
        PendingBake(f"the coast of '{ocean.name}'", partial(coast.bake, context, ocean))
        for ocean in oceans
        if coast.state_of(ocean).needs_bake
    ]
