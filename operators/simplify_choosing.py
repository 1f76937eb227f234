"""Choose for Me."""

from typing import Any

from bpy.props import EnumProperty

from ..core.jobs import Job
from ..core.simplify.choosing import PRIORITIES
from .base import JobOperator


class HEADLAND_OT_simplify_choose(JobOperator):
    """Examine the selected meshes, and pick the method that suits them and what matters most to you"""

    bl_idname = "headland.simplify_choose"
    bl_label = "Choose for Me"
    bl_options = {"UNDO"}
    tools = ("simplify",)

    priority: EnumProperty(
        name="What Matters Most?",
        description="What the method should be best at",
        items=[(name, each.label, each.description) for name, each in PRIORITIES.items()],
    )

    @classmethod
    def why_not(cls, context: Any) -> str | None:
        has_faces = any(obj.type == "MESH" and len(obj.data.polygons) for obj in context.selected_objects)
        return None if has_faces else "Select a mesh that has faces"

    def job(self, context: Any) -> Job[str]:
        from ..addon.simplify.choosing import choose

        return choose(context, context.selected_objects, self.priority)


CLASSES = (HEADLAND_OT_simplify_choose,)
