"""Keeping an ocean quick in the viewport."""

from bpy.types import Context

from ...addon.blender.properties import plain, unsaved
from ...addon.scene.camera import camera_of
from ...core.errors import HeadlandError
from ..base import HeadlandOperator
from .base import OnOcean


class HEADLAND_OT_ocean_cull(OnOcean, HeadlandOperator):
    """In the viewport, skip the boxes that the scene's camera cannot see. Renders do not change"""

    bl_idname = "headland.ocean_cull"
    bl_label = "Cull to Camera"

    enable: unsaved.toggle("Cull", "Off computes every box again", True)

    def act(self, context: Context) -> None:
        from ...addon.ocean import viewport

        camera = camera_of(context.scene) if self.enable else None
        if self.enable and camera is None:
            raise HeadlandError(f"The scene '{context.scene.name}' has no camera to cull to; add one.")
        viewport.cull_to(self.subject(context), camera)


class HEADLAND_OT_ocean_budget(OnOcean, HeadlandOperator):
    """Time the ocean on this computer, and drop effects and weak trains in the viewport until it fits"""

    bl_idname = "headland.ocean_budget"
    bl_label = "Fit to Budget"

    milliseconds: plain.number("Milliseconds", "For each frame; 0 has no limit", 30.0, limits=(0.0, 1e6))

    def act(self, context: Context) -> str:
        from ...addon.ocean import viewport

        whole = viewport.fit_budget(context, self.subject(context), self.milliseconds)
        return f"With nothing dropped, a frame takes {whole:.0f} ms"
