"""Choose for Me, and Measure Error."""

from bpy.types import Context, Object

from ...addon.blender.parts import is_kind
from ...addon.blender.properties import plain
from ...addon.simplify.find import HEAT_MAP_KIND, SOURCE
from ...core.jobs import Job
from ...core.simplify.choosing import PRIORITIES
from ..base import JobOperator
from .base import OnSelectedMeshes


class HEADLAND_OT_simplify_choose(OnSelectedMeshes):
    """Examine the selected meshes, and pick the method that suits them and what matters most to you"""

    bl_idname = "headland.simplify_choose"
    bl_label = "Choose for Me"
    bl_options = {"UNDO"}

    priority: plain.choice(
        "What Matters Most?",
        "What the method should be best at",
        *[(name, each.label, each.description) for name, each in PRIORITIES.items()],
    )

    def job(self, context: Context) -> Job[str]:
        from ...addon.simplify.analysis.choosing import choose

        return choose(context, context.selected_objects, self.priority)


class HEADLAND_OT_simplify_measure(JobOperator):
    """Show how far the active mesh is from its original, or from the other selected mesh, as a heat map"""

    bl_idname = "headland.simplify_measure"
    bl_label = "Measure Error"
    tools = ("simplify",)

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        return None if _compared(context) else "Select a simplified mesh, or two meshes"

    def job(self, context: Context) -> Job[str | None]:
        from ...addon.simplify.analysis.heat_map import measure_error

        figures = yield from measure_error(context, *_compared(context))
        return "Hausdorff {hausdorff:.3g} m, mean {mean:.3g} m, RMS {rms:.3g} m".format_map(figures)


def _compared(context: Context) -> tuple[Object, ...]:
    """The active mesh and the one to measure it against, or nothing."""
    active = context.active_object
    if active is None or active.type != "MESH" or is_kind(active, HEAT_MAP_KIND):
        return ()
    others = [obj for obj in context.selected_objects if obj != active and obj.type == "MESH"]
    other = others[0] if len(others) == 1 else context.scene.objects.get(active.get(SOURCE, ""))
    return (active, other) if other else ()
