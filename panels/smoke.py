"""The smoke shadow's panels."""

from bpy.types import Context, Object, UILayout

from ..addon.blender import fluids
from ..addon.scene import changes
from ..addon.smoke import find
from ..addon.smoke.settings import SmokeShadowSettings
from . import base
from .base import Subpanel, ToolPanel


class HEADLAND_PT_smoke(ToolPanel):
    bl_label = "Smoke Shadow"
    tool = "smoke"

    @staticmethod
    def draw_add_menu(layout: UILayout) -> None:
        layout.operator("headland.smoke_shadow_bake", text="Smoke Shadow", icon="OUTLINER_OB_VOLUME")

    def draw_body(self, layout: UILayout, context: Context) -> None:
        shadow = find.active_shadow(context)
        row = layout.row(align=True)
        row.scale_y = 1.3
        row.operator("headland.smoke_shadow_bake", text="Bake", icon="RENDER_ANIMATION")
        if shadow:
            row.operator("headland.smoke_shadow_remove", text="", icon="X")
            self._draw_shadow(layout, context, shadow)
            return
        row.operator("headland.smoke_shadow_add", text="Preview", icon="HIDE_OFF")
        if not fluids.is_smoke(context.active_object):
            base.draw_message(layout, context, "Select a volume or a gas domain.")
        if changes.remembered("smoke leftovers", lambda: bool(find.abandoned_projections())):
            base.draw_message(layout, context, "A deleted shadow still shades some materials.", "ERROR")
            layout.operator("headland.smoke_shadow_remove", text="Remove It", icon="X")

    def _draw_shadow(self, layout: UILayout, context: Context, shadow: Object) -> None:
        from ..addon.smoke.nodes.look import look_inputs
        from ..addon.smoke.status import shadow_status

        own = SmokeShadowSettings.of(shadow)
        if not find.smoke_of(shadow, context.scene):
            base.draw_message(layout, context, "Its smoke is not in the scene.", "ERROR")
            layout.prop(own, "smoke")
            return
        base.draw_bake_status(layout, context, shadow_status, shadow)
        base.draw_preview_failure(layout, context, shadow)
        layout.prop(own, "show_preview")
        layout.row().prop(own, "display", expand=True)
        if inputs := look_inputs(shadow):
            base.draw_sockets(
                layout, inputs, "Strength", "Tint", *["Ambient Light"] * (own.display == "MATERIALS")
            )
        if own.display == "MATERIALS":
            layout.prop(own, "receivers")


class _ShadowSubpanel(Subpanel):
    bl_parent_id = "HEADLAND_PT_smoke"
    find = staticmethod(find.active_shadow)


class HEADLAND_PT_smoke_source(_ShadowSubpanel):
    bl_label = "Smoke and Lights"

    def draw_subject(self, layout: UILayout, context: Context, shadow: Object) -> None:
        own = SmokeShadowSettings.of(shadow)
        layout.prop(own, "smoke")
        layout.prop(own, "lights")
        layout.prop(own, "use_material")
        column = layout.column()
        column.active = not own.use_material
        column.prop(own, "grid")
        column.prop(own, "density")


class HEADLAND_PT_smoke_quality(_ShadowSubpanel):
    bl_label = "Quality"

    def draw_subject(self, layout: UILayout, context: Context, shadow: Object) -> None:
        layout.use_property_decorate = False
        base.draw_properties(layout, SmokeShadowSettings.of(shadow), "resolution", "layers", "diffusion")
        layout.operator("headland.smoke_shadow_export", icon="EXPORT")
