"""Operators that belong to no one tool."""

from typing import Any

from ..addon import previews
from .base import HeadlandOperator


class HEADLAND_OT_preview_retry(HeadlandOperator):
    """Try again to draw the active object's preview"""

    bl_idname = "headland.preview_retry"
    bl_label = "Retry Preview"
    bl_options = {"INTERNAL"}

    @classmethod
    def why_not(cls, context: Any) -> str | None:
        return None if context.active_object else "Select the object whose preview is off"

    def act(self, context: Any) -> None:
        previews.retry(context.active_object)


CLASSES = (HEADLAND_OT_preview_retry,)
