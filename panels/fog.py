"""The fog panels."""

from typing import Any

from ..addon.blender.parts import is_kind
from ..addon.fog import drivers, render_settings, scene_wind
from ..addon.fog.find import FOG, inputs_of, is_whole, material_of
from ..addon.scene import changes
from .base import HeadlandPanel, ToolPanel, draw_message, draw_preview_failure
from .wind import draw_follow_switch


def _draw_sockets(layout: Any, fog: Any, *names: str) -> None:
    """The material's own inputs, so that keyframes and drivers work from the panel."""
    inputs = inputs_of(fog)
    for name in names:
        layout.prop(inputs[name], "default_value", text=name)


def _notices(scene: Any, fog: Any) -> list[tuple[str, str]]:
    """What needs the artist's attention, each with the operator that mends it."""
    from ..addon.fog import bake, lighting

    notices = [(problem, "headland.fog_tune_render") for problem in render_settings.problems(scene)]
    if bake.is_stale(fog):
        notices.append(("The fog does not fit the ground as it is now.", "headland.fog_fit"))
    if lighting.is_stale(scene, fog):
        notices.append(("The world or the sun has changed.", "headland.fog_match_light"))
    if drivers.is_shared(fog):
        notices.append(("Another object shares these settings.", "headland.fog_make_single_user"))
    return notices


class HEADLAND_PT_fog(ToolPanel):
    bl_label = "Fog"
    tool = "fog"

    def draw_body(self, layout: Any, context: Any) -> None:
        layout.operator("headland.fog_add", icon="OUTLINER_OB_VOLUME")
        fog = context.active_object
        if not is_whole(fog):
            if is_kind(fog, FOG):
                draw_message(layout, context, "This fog has lost its material; assign it again.", "ERROR")
            return
        draw_preview_failure(layout, context, fog)
        key = ("fog notices", context.scene.session_uid, fog.session_uid)
        for notice, remedy in changes.remembered(key, lambda: _notices(context.scene, fog)):
            box = layout.box()
            draw_message(box, context, notice)
            box.operator(remedy)

        settings = fog.headland_fog
        layout.prop(settings, "visibility")
        _draw_sockets(layout, fog, "Density", "Height", "Color")
        column = layout.column()
        column.use_property_decorate = False
        column.row().prop(settings, "lie", expand=True)
        if settings.lie != "POOL":
            column.prop(settings, "ground")
        if settings.lie == "VALLEYS":
            column.prop(settings, "valley_width")


class _FogSubpanel(HeadlandPanel):
    bl_parent_id = "HEADLAND_PT_fog"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return is_whole(context.active_object)


class HEADLAND_PT_fog_shape(_FogSubpanel):
    bl_label = "Shape"

    def draw_body(self, layout: Any, context: Any) -> None:
        _draw_sockets(layout, context.active_object, "Falloff", "Decay", "Billows", "Soft Edges")


class HEADLAND_PT_fog_noise(_FogSubpanel):
    bl_label = "Noise"

    def draw_body(self, layout: Any, context: Any) -> None:
        fog = context.active_object
        _draw_sockets(layout, fog, "Noise Size", "Patchiness", "Wisps")
        for name in ("seed", "octaves", "stream", "rounds"):
            layout.prop(material_of(fog).headland_fog, name)


class HEADLAND_PT_fog_motion(_FogSubpanel):
    bl_label = "Motion"

    def draw_body(self, layout: Any, context: Any) -> None:
        draw_follow_switch(layout, context, "FOG", scene_wind.follower(context.active_object))
        _draw_sockets(layout, context.active_object, "Wind Speed", "Wind Direction", "Evolution", "Loop")


class HEADLAND_PT_fog_light(_FogSubpanel):
    bl_label = "Light"

    def draw_body(self, layout: Any, context: Any) -> None:
        fog = context.active_object
        _draw_sockets(layout, fog, "Full Scattering", "Cast Shadows", "Anisotropy")
        fast = layout.column()
        fast.active = not inputs_of(fog)["Full Scattering"].default_value
        _draw_sockets(fast, fog, "Brightness")
        fast.prop(fog.headland_fog, "match_light")
        if fog.headland_fog.match_light:
            fast.operator("headland.fog_match_light", icon="LIGHT_SUN")
        else:
            _draw_sockets(fast, fog, "Sky Light", "Sun Light", "Sun Direction")


class HEADLAND_PT_fog_output(_FogSubpanel):
    bl_label = "Output"

    def draw_body(self, layout: Any, context: Any) -> None:
        _draw_sockets(layout, context.active_object, "Step Size", "EEVEE Sheets")
        layout.operator("headland.fog_export_vdb", text="Export VDB…", icon="EXPORT")


class HEADLAND_PT_fog_preview(_FogSubpanel):
    bl_label = "Preview"

    def draw_header(self, context: Any) -> None:
        self.layout.prop(context.active_object.headland_fog, "show_preview", text="")

    def draw_body(self, layout: Any, context: Any) -> None:
        settings = context.active_object.headland_fog
        layout.active = settings.show_preview
        layout.prop(settings, "preview_step", text="Step Size")


CLASSES: tuple[type, ...] = (
    HEADLAND_PT_fog,
    HEADLAND_PT_fog_shape,
    HEADLAND_PT_fog_noise,
    HEADLAND_PT_fog_motion,
    HEADLAND_PT_fog_light,
    HEADLAND_PT_fog_output,
    HEADLAND_PT_fog_preview,
)
