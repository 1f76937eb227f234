"""Choose for Me."""

from bpy.props import EnumProperty
from bpy.types import Context

from ...core.jobs import Job
from ...core.simplify.choosing import PRIORITIES
from .base import OnSelectedMeshes


class HEADLAND_OT_simplify_choose(OnSelectedMeshes):
    """Examine the selected meshes, and pick the method that suits them and what matters most to you"""

    bl_idname = "headland.simplify_choose"
    bl_label = "Choose for Me"
    bl_options = {"UNDO"}

    priority: EnumProperty(
        name="What Matters Most?",
        description="What the method should be best at",
        items=[(name, each.label, each.description) for name, each in PRIORITIES.items()],
    )

    def job(self, context: Context) -> Job[str]:
        from ...addon.simplify.analysis.choosing import choose

        return choose(context, context.selected_objects, self.priority)


CLASSES = (HEADLAND_OT_simplify_choose,)
