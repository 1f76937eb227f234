"""The smoke tool's Blender data."""

from typing import Any

from ..caches import PendingBake
from ..previews import PreviewType

CLASSES: tuple[type, ...] = ()
PREVIEWS: tuple[PreviewType, ...] = ()


def pending_bakes(context: Any, frames: range) -> list[PendingBake]:
    return []
