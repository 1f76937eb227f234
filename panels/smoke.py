"""The smoke shadow's panels."""

from typing import Any

from ..addon.blender import fluids
from ..addon.scene import changes
from ..addon.scene.clock import frame_range
from ..addon.smoke import find
from .base import HeadlandPanel, ToolPanel, draw_message, draw_preview_failure


def _active_shadow(context: Any) -> Any:
    return find.shadow_of(context.active_object, context.scene)


def _status(context: Any, shadow: Any) -> tuple[str | None, str]:
    from ..addon.smoke import status

    frames = frame_range(context.scene)
    return changes.remembered(
        ("smoke status", shadow.session_uid),
        lambda: (status.reason_to_bake(context, shadow, frames), status.cost(context, shadow, frames)),
    )


class HEADLAND_PT_smoke(ToolPanel):
    bl_label = "Smoke Shadow"
    tool = "smoke"

    def draw_body(self, layout: Any, context: Any) -> None:
        shadow = _active_shadow(context)
        row = layout.row(align=True)
        row.scale_y = 1.3
        row.operator("headland.smoke_shadow_bake", text="Bake", icon="RENDER_ANIMATION")
        if shadow:
            row.operator("headland.smoke_shadow_remove", text="", icon="X")
            self._draw_shadow(layout, context, shadow)
            return
        row.operator("headland.smoke_shadow_add", text="Preview", icon="HIDE_OFF")
        if not fluids.is_smoke(context.active_object):
            draw_message(layout, context, "Select a volume or a gas domain.")
        if changes.remembered("smoke leftovers", lambda: bool(find.abandoned_projections())):
            draw_message(layout, context, "A deleted shadow still shades some materials.", "ERROR")
            layout.operator("headland.smoke_shadow_remove", text="Remove It", icon="X")

    def _draw_shadow(self, layout: Any, context: Any, shadow: Any) -> None:
        from ..addon.smoke.nodes.look import look_inputs

        own = shadow.headland_smoke
        if not find.smoke_of(shadow, context.scene):
            draw_message(layout, context, "Its smoke is not in the scene.", "ERROR")
            layout.prop(own, "smoke")
            return
        reason, cost = _status(context, shadow)
        if reason:
            draw_message(layout, context, f"{reason} {cost}", "ERROR" if find.is_baked(shadow) else "INFO")
        elif context.scene.render.engine == "CYCLES":
            draw_message(layout, context, "Baked for EEVEE. Cycles casts the shadow itself.", "CHECKMARK")
        draw_preview_failure(layout, context, shadow)
        layout.prop(own, "show_preview")
        layout.row().prop(own, "display", expand=True)
        if inputs := look_inputs(shadow):
            for name in ("Strength", "Tint", "Ambient Light")[: 3 if own.display == "MATERIALS" else 2]:
                layout.prop(inputs[name], "default_value", text=name)
        if own.display == "MATERIALS":
            layout.prop(own, "receivers")


class _ShadowSubpanel(HeadlandPanel):
    bl_parent_id = "HEADLAND_PT_smoke"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _active_shadow(context) is not None


class HEADLAND_PT_smoke_source(_ShadowSubpanel):
    bl_label = "Smoke and Lights"

    def draw_body(self, layout: Any, context: Any) -> None:
        own = _active_shadow(context).headland_smoke
        layout.prop(own, "smoke")
        layout.prop(own, "lights")
        layout.prop(own, "use_material")
        column = layout.column()
        column.active = not own.use_material
        column.prop(own, "grid")
        column.prop(own, "density")


class HEADLAND_PT_smoke_quality(_ShadowSubpanel):
    bl_label = "Quality"

    def draw_body(self, layout: Any, context: Any) -> None:
        layout.use_property_decorate = False
        for name in ("resolution", "layers", "diffusion"):
            layout.prop(_active_shadow(context).headland_smoke, name)
        layout.operator("headland.smoke_shadow_export", icon="EXPORT")


CLASSES = (HEADLAND_PT_smoke, HEADLAND_PT_smoke_source, HEADLAND_PT_smoke_quality)
