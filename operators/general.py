"""Operators that belong to no one tool."""

from bpy.types import Context

from ..addon.bakes.baking import bake_all
from ..addon.scene.clock import frame_range
from ..addon.tools import baking_tools
from ..addon.viewport import previews
from ..core.jobs import Job
from ..core.tools import TOOL_NAMES
from .base import HeadlandOperator, JobOperator


class HEADLAND_OT_demo_add(JobOperator):
    """Add a new scene with a shot that uses all five tools. Your own scenes stay as they are"""

    bl_idname = "headland.demo_add"
    bl_label = "Add Demo Scene"
    bl_options = {"UNDO"}
    tools = TOOL_NAMES

    def job(self, context: Context) -> Job[str]:
        from ..addon.demo import shot

        scene = yield from shot.build(context)
        shot.look_through_camera(context)
        return f"Added the scene '{scene.name}'"


class HEADLAND_OT_bake_all(JobOperator):
    """Bake everything in the scene that is stale or has not been baked"""

    bl_idname = "headland.bake_all"
    bl_label = "Bake All"
    bl_options = {"UNDO"}
    tools = tuple(baking_tools())

    def job(self, context: Context) -> Job[str]:
        baked = yield from bake_all(context, baking_tools(), frame_range(context.scene))
        return baked.summary()


class HEADLAND_OT_preview_retry(HeadlandOperator):
    """Try again to draw the active object's preview"""

    bl_idname = "headland.preview_retry"
    bl_label = "Retry Preview"
    bl_options = {"INTERNAL"}

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        return None if context.active_object else "Select the object whose preview is off"

    def act(self, context: Context) -> None:
        previews.retry(context.active_object)
