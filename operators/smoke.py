"""The smoke shadow's operators."""

from typing import Any

from bpy.props import StringProperty
from bpy.types import Context

from ..addon.blender import fluids
from ..addon.blender.properties import unsaved
from ..addon.smoke import find, settings
from ..core.jobs import Job
from .base import BrowsesForFile, HeadlandOperator, JobOperator, why_linked


class _OnSmoke:
    @classmethod
    def why_not(cls, context: Context) -> str | None:
        if shadow := find.active_shadow(context):
            return why_linked(shadow)
        return None if fluids.is_smoke(context.active_object) else "Select a volume or a gas domain"


class HEADLAND_OT_smoke_shadow_bake(_OnSmoke, JobOperator):
    """Bake the shadow of the active smoke for the scene's lights and frames, so that EEVEE shows it"""

    bl_idname = "headland.smoke_shadow_bake"
    bl_label = "Bake Smoke Shadow"
    bl_options = {"UNDO"}
    tools = ("smoke",)

    # One that a script leaves out keeps the shadow's own setting.
    resolution: settings.resolution_property(unsaved)
    layers: settings.layers_property(unsaved)
    display: settings.display_property(unsaved)

    def job(self, context: Context) -> Job[str]:
        from ..addon.smoke import bake

        given = filter(self.properties.is_property_set, ("resolution", "layers", "display"))
        for warning in (yield from bake.bake_active(context, {name: getattr(self, name) for name in given})):
            self.warn(warning)
        return "Baked the smoke's shadow for EEVEE"


class HEADLAND_OT_smoke_shadow_add(_OnSmoke, HeadlandOperator):
    """Add a shadow to the active smoke without baking it, and preview it in Solid view"""

    bl_idname = "headland.smoke_shadow_add"
    bl_label = "Preview Smoke Shadow"

    def act(self, context: Context) -> None:
        from ..addon.smoke import create

        create.preview_active(context)


class HEADLAND_OT_smoke_shadow_remove(HeadlandOperator):
    """Remove the smoke's shadow and its bake, and put the materials and lights back as they were"""

    bl_idname = "headland.smoke_shadow_remove"
    bl_label = "Remove Smoke Shadow"

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        if shadow := find.active_shadow(context):
            return why_linked(shadow)
        return None if find.abandoned_projections() else "Select a smoke shadow, or its smoke"

    def act(self, context: Context) -> None:
        from ..addon.smoke import create

        create.remove_shadow(context, find.active_shadow(context))


class HEADLAND_OT_smoke_shadow_export(BrowsesForFile, HeadlandOperator):
    """Write each frame's projection matrices and image names as JSON, for a game engine"""

    bl_idname = "headland.smoke_shadow_export"
    bl_label = "Export Projectors"
    bl_options: set[Any] = set()

    filepath: StringProperty(name="File", subtype="FILE_PATH", default="smoke_shadow.json")
    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        shadow = find.active_shadow(context)
        return None if shadow and find.is_baked(shadow) else "Select a baked smoke shadow"

    def act(self, context: Context) -> str:
        from ..addon.smoke.export import export_projectors

        path = self.path()
        export_projectors(context.scene, find.active_shadow(context), path)
        return f"Wrote '{path}'"
