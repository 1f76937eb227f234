"""Simplify, and the scene hierarchy's preview of it."""

from bpy.types import Context

from ...addon.simplify import find
from ...addon.simplify.settings import HeadlandSimplifySettings, option_properties, target_properties
from ...addon.viewport import kernels
from ...core.jobs import Job
from ...core.simplify.catalogue import METHODS
from . import layout
from .base import OnSelectedMeshes


class HEADLAND_OT_simplify(OnSelectedMeshes):
    """Make lighter copies of the selected meshes, with their UVs, weights and keys, and hide the originals"""

    bl_idname = "headland.simplify"
    bl_label = "Simplify"
    __annotations__ = target_properties(in_metres=True) | option_properties(in_metres=True)

    def draw(self, context: Context) -> None:
        column = self.split_layout()
        layout.draw_target(column, context, self)
        layout.draw_operator_options(column, context, self)

    def job(self, context: Context) -> Job[str | None]:
        from ...addon.simplify.create import add_results, stop_preview
        from ...addon.simplify.methods.outcome import warnings_of
        from ...addon.simplify.reduction import simplify_meshes

        chains = yield from simplify_meshes(context, context.selected_objects, self.request())
        outcomes = [outcome for (outcome,) in chains]
        add_results(context, outcomes)
        stop_preview(context.scene)
        for warning in warnings_of(chains):
            self.warn(warning)
        before, after = sum(each.before for each in outcomes), sum(each.after for each in outcomes)
        return f"Simplified {before:,} triangles to {after:,}"


class HEADLAND_OT_simplify_preview(OnSelectedMeshes):
    """Show what Scene Hierarchy would leave of the selected meshes, live as the view moves, or stop that"""

    bl_idname = "headland.simplify_preview"
    bl_label = "Live Preview"

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        return None if find.preview_of(context.scene) else super().why_not(context)

    def job(self, context: Context) -> Job[str | None]:
        from ...addon.simplify.create import start_preview, stop_preview

        if find.preview_of(context.scene):
            stop_preview(context.scene)
        else:
            yield from kernels.wait_for(METHODS["HIERARCHY"].kernel_group)
            start_preview(context, context.selected_objects)
            HeadlandSimplifySettings.of(context.scene).method = "HIERARCHY"
        return None
