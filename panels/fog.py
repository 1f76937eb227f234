"""The fog panels."""

from bpy.types import Context, Object, UILayout

from ..addon.blender.parts import is_kind
from ..addon.fog import drivers, render_settings, scene_wind
from ..addon.fog.find import FOG, active_fog, inputs_of, is_whole, material_of
from ..addon.fog.settings import FogNoiseSettings, FogSettings
from ..addon.scene import changes
from . import base
from .base import Subpanel, ToolPanel
from .wind import draw_follow_switch


def _draw_notices(layout: UILayout, context: Context, fog: Object) -> None:
    """What needs the artist's attention, each with the operator that mends it."""
    from ..addon.fog import status

    notices = [(problem, "headland.fog_tune_render") for problem in render_settings.problems(context.scene)]
    if changes.remembered(("fog is shared", fog.session_uid), lambda: drivers.is_shared(fog)):
        notices.append(("Another object shares these settings.", "headland.fog_make_single_user"))
    for notice, remedy in notices:
        box = layout.box()
        base.draw_message(box, context, notice)
        box.operator(remedy)
    base.draw_bake_status(layout, context, status.ground_status, fog, "headland.fog_fit")
    base.draw_bake_status(layout, context, status.light_status, fog, "headland.fog_match_light")


class HEADLAND_PT_fog(ToolPanel):
    bl_label = "Fog"
    tool = "fog"
    preset_operator = "headland.fog_preset"

    @staticmethod
    def draw_add_menu(layout: UILayout) -> None:
        layout.operator("headland.fog_add", text="Fog", icon="VOLUME_DATA")

    def draw_body(self, layout: UILayout, context: Context) -> None:
        layout.operator("headland.fog_add", icon="OUTLINER_OB_VOLUME")
        fog = context.active_object
        if not is_whole(fog):
            if is_kind(fog, FOG):
                base.draw_message(
                    layout, context, "This fog has lost its material; assign it again.", "ERROR"
                )
            return
        base.draw_preview_failure(layout, context, fog)
        _draw_notices(layout, context, fog)

        settings = FogSettings.of(fog)
        layout.prop(settings, "visibility")
        base.draw_sockets(layout, inputs_of(fog), "Density", "Height", "Color")
        column = layout.column()
        column.use_property_decorate = False
        column.row().prop(settings, "lie", expand=True)
        if settings.lie != "POOL":
            column.prop(settings, "ground")
        if settings.lie == "VALLEYS":
            column.prop(settings, "valley_width")


class _FogSubpanel(Subpanel):
    bl_parent_id = "HEADLAND_PT_fog"
    find = staticmethod(active_fog)


class HEADLAND_PT_fog_shape(_FogSubpanel):
    bl_label = "Shape"

    def draw_subject(self, layout: UILayout, context: Context, fog: Object) -> None:
        base.draw_sockets(layout, inputs_of(fog), "Falloff", "Decay", "Billows", "Soft Edges")


class HEADLAND_PT_fog_noise(_FogSubpanel):
    bl_label = "Noise"

    def draw_subject(self, layout: UILayout, context: Context, fog: Object) -> None:
        base.draw_sockets(layout, inputs_of(fog), "Noise Size", "Patchiness", "Wisps")
        base.draw_properties(
            layout, FogNoiseSettings.of(material_of(fog)), "seed", "octaves", "stream", "rounds"
        )


class HEADLAND_PT_fog_motion(_FogSubpanel):
    bl_label = "Motion"

    def draw_subject(self, layout: UILayout, context: Context, fog: Object) -> None:
        draw_follow_switch(layout, context, "FOG", scene_wind.follower(fog))
        base.draw_sockets(layout, inputs_of(fog), "Wind Speed", "Wind Direction", "Evolution", "Loop")


class HEADLAND_PT_fog_light(_FogSubpanel):
    bl_label = "Light"

    def draw_subject(self, layout: UILayout, context: Context, fog: Object) -> None:
        base.draw_sockets(layout, inputs_of(fog), "Full Scattering", "Cast Shadows", "Anisotropy")
        fast = layout.column()
        fast.active = not inputs_of(fog)["Full Scattering"].default_value
        base.draw_sockets(fast, inputs_of(fog), "Brightness")
        fast.prop(FogSettings.of(fog), "match_light")
        if FogSettings.of(fog).match_light:
            fast.operator("headland.fog_match_light", icon="LIGHT_SUN")
        else:
            base.draw_sockets(fast, inputs_of(fog), "Sky Light", "Sun Light", "Sun Direction")


class HEADLAND_PT_fog_output(_FogSubpanel):
    bl_label = "Output"

    def draw_subject(self, layout: UILayout, context: Context, fog: Object) -> None:
        base.draw_sockets(layout, inputs_of(fog), "Step Size", "EEVEE Sheets")
        layout.operator("headland.fog_export_vdb", text="Export VDB…", icon="EXPORT")


class HEADLAND_PT_fog_preview(_FogSubpanel):
    bl_label = "Preview"

    def draw_header(self, context: Context) -> None:
        self.layout.prop(FogSettings.of(context.active_object), "show_preview", text="")

    def draw_subject(self, layout: UILayout, context: Context, fog: Object) -> None:
        settings = FogSettings.of(fog)
        layout.active = settings.show_preview
        layout.prop(settings, "preview_step", text="Step Size")
