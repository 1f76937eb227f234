"""The ocean panels."""

from bpy.types import Context, NodesModifier, Object, UILayout

from ..addon.bakes.status import for_panel
from ..addon.blender import modifiers, versions
from ..addon.blender.parts import is_kind, modifiers_of_kind, target_of_kind
from ..addon.ocean import find, scene_wind
from ..addon.ocean.settings import HeadlandOceanSettings
from ..addon.scene import changes
from ..addon.scene.camera import camera_of
from . import base
from .base import HeadlandPanel, Subpanel, ToolPanel
from .wind import draw_follow_switch

_BEAUFORT = {
    2: "Light Breeze",
    3: "Gentle Breeze",
    4: "Moderate Breeze",
    5: "Fresh Breeze",
    6: "Strong Breeze",
    7: "Near Gale",
    8: "Gale",
    10: "Storm",
    12: "Hurricane",
}


def _ocean(context: Context) -> Object | None:
    active = context.view_layer.objects.active
    key = ("ocean", context.scene.session_uid, active and active.session_uid)
    return changes.remembered(key, lambda: find.ocean_for(context))


def _box(context: Context) -> NodesModifier | None:
    return find.active_box(context, _ocean(context))


def _draw_switched(layout: UILayout, modifier: NodesModifier, switch: str, *names: str) -> None:
    base.draw_inputs(layout, modifier, switch)
    column = layout.column()
    column.active = bool(modifiers.get_input(modifier, switch))
    base.draw_inputs(column, modifier, *names)


def _draw_clipping(layout: UILayout, context: Context, ocean: Object) -> None:
    camera, horizon = camera_of(context.scene), find.horizon_of(ocean)
    if horizon and camera and camera.data.clip_end < 0.25 * modifiers.get_input(horizon, "Horizon Distance"):
        box = layout.box()
        base.draw_message(box, context, f"'{camera.name}' does not see as far as the horizon.")
        box.prop(camera.data, "clip_end")


class HEADLAND_PT_ocean(ToolPanel):
    bl_label = "Ocean"
    tool = "ocean"

    @staticmethod
    def draw_add_menu(layout: UILayout) -> None:
        layout.operator("headland.ocean_add", text="Ocean", icon="MOD_OCEAN").horizon = True
        layout.operator("headland.wave_box_add", text="Wave Box", icon="MOD_WAVE")

    def draw_body(self, layout: UILayout, context: Context) -> None:
        row = layout.row(align=True)
        row.operator("headland.ocean_add", icon="MOD_OCEAN").horizon = True
        row.operator("headland.wave_box_add", text="Add Box", icon="FORCE_WIND")
        ocean = _ocean(context)
        if ocean is None:
            return
        surface = find.surface_of(ocean)
        if any(
            ocean.modifiers.find(box.name) > ocean.modifiers.find(surface.name)
            for box in find.boxes_of(ocean)
        ):
            base.draw_message(
                layout, context, f"Boxes after '{surface.name}' do nothing; move it below them.", "ERROR"
            )
        active = context.active_object
        if is_kind(active, find.BOX) and not find.box_modifier(ocean, active):
            base.draw_message(layout, context, "This box makes no waves yet; Add Box gives it a wind.")
        _draw_clipping(layout, context, ocean)
        self._draw_coast_state(layout, context, ocean)
        row = layout.row(align=True)
        row.use_property_split = False
        row.prop(HeadlandOceanSettings.of(ocean), "show_preview", toggle=True)
        row.prop(HeadlandOceanSettings.of(ocean), "show_overlay", toggle=True)
        base.draw_preview_failure(layout, context, ocean)

    def _draw_coast_state(self, layout: UILayout, context: Context, ocean: Object) -> None:
        from ..addon.ocean.status import coast_status

        row = layout.row(align=True)
        row.alert = for_panel(coast_status, context, ocean).needs_bake
        row.operator("headland.coast_bake", icon="RENDER_STILL")
        row.operator("headland.coast_free", text="", icon="TRASH")
        base.draw_bake_status(layout, context, coast_status, ocean)


class _OceanPanel(Subpanel):
    bl_parent_id = "HEADLAND_PT_ocean"
    find = staticmethod(_ocean)


class HEADLAND_PT_ocean_box(Subpanel):
    bl_label = "Box"
    bl_options = set()
    bl_parent_id = "HEADLAND_PT_ocean"
    find = staticmethod(_box)

    def draw_subject(self, layout: UILayout, context: Context, modifier: NodesModifier) -> None:
        box = modifiers.get_input(modifier, "Box")
        row = layout.row()
        row.label(text=box.name if box else "Its object is deleted", icon="FORCE_WIND" if box else "ERROR")
        row.operator("headland.wave_box_remove", text="", icon="X", emboss=False).box = modifier.name
        if find.is_wake(modifier):
            base.draw_inputs(layout, modifier, "Boat Speed", "Height", "Beam", "Foam")
        else:
            draw_follow_switch(layout, context, "OCEAN", scene_wind.follower(modifier))
            base.draw_inputs(layout, modifier, "Wind Speed")
            row = layout.row(align=True)
            row.operator("headland.wave_trains_generate", text="Fit Waves to Wind").box = modifier.name
            row.popover("HEADLAND_PT_ocean_beaufort", text="Beaufort")
            base.draw_inputs(layout, modifier, "Wind Direction", "Height Scale", "Choppiness", "Margin")
        if box:
            column = layout.column(align=True)
            column.prop(box, "scale", index=0, text="Fetch")
            column.prop(box, "scale", index=1, text="Width")


class HEADLAND_PT_ocean_beaufort(HeadlandPanel):
    bl_label = "Beaufort Force"
    bl_region_type = "HEADER"  # type: ignore[assignment]  # It opens as a popover.
    bl_category = ""

    def draw_body(self, layout: UILayout, context: Context) -> None:
        column = layout.column(align=True)
        for force, name in _BEAUFORT.items():
            button = column.operator("headland.wave_trains_generate", text=f"{force}  {name}")
            button.beaufort, button.box = force, getattr(_box(context), "name", "")


class _WaveBoxPanel(Subpanel):
    bl_parent_id = "HEADLAND_PT_ocean_box"

    @staticmethod
    def find(context: Context) -> NodesModifier | None:
        modifier = _box(context)
        return None if modifier is None or find.is_wake(modifier) else modifier


class HEADLAND_PT_ocean_effects(_WaveBoxPanel):
    bl_label = "Effects"

    def draw_subject(self, layout: UILayout, context: Context, modifier: NodesModifier) -> None:
        base.draw_inputs(layout, modifier, "Refraction", "Recovery")
        _draw_switched(layout, modifier, "Height Variation", "Variation")
        _draw_switched(layout, modifier, "Round Waves", "Roundness")


class HEADLAND_PT_ocean_life(_WaveBoxPanel):
    bl_label = "Wind's Life"

    def draw_header(self, context: Context) -> None:
        self.layout.prop(*modifiers.input_property(_box(context), "Life"), text="")

    def draw_subject(self, layout: UILayout, context: Context, modifier: NodesModifier) -> None:
        layout.active = bool(modifiers.get_input(modifier, "Life"))
        base.draw_inputs(layout, modifier, "Start", "Build-up", "Sustain", "Decay")


class HEADLAND_PT_ocean_trains(_WaveBoxPanel):
    bl_label = "Trains"

    def draw_subject(self, layout: UILayout, context: Context, modifier: NodesModifier) -> None:
        layout.use_property_split = False
        table = layout.grid_flow(
            row_major=True, columns=len(find.TRAIN_FIELDS), even_columns=True, align=True
        )
        for field in find.TRAIN_FIELDS:
            table.label(text=field)
        for socket in modifiers.input_sockets(modifier):
            if socket.name.startswith("Train "):
                table.prop(*versions.modifier_input_property(modifier, socket.identifier), text="")


class HEADLAND_PT_ocean_land(_OceanPanel):
    bl_label = "Land"

    def draw_subject(self, layout: UILayout, context: Context, ocean: Object) -> None:
        settings = HeadlandOceanSettings.of(ocean)
        layout.use_property_decorate = False
        layout.operator("headland.coast_land_add", icon="ADD")
        for index, entry in enumerate(settings.land):
            row = layout.row(align=True)
            row.prop(entry, "object", text="")
            row.operator("headland.coast_land_remove", text="", icon="X").index = index
        base.draw_properties(layout, settings, "land_collection", "coast_resolution", "coast_on_vertices")
        base.draw_inputs(layout, find.surface_of(ocean), "Run-up")


class HEADLAND_PT_ocean_look(_OceanPanel):
    bl_label = "Foam and Color"

    def draw_header(self, context: Context) -> None:
        self.layout.prop(*modifiers.input_property(find.surface_of(_ocean(context)), "Shading"), text="")

    def draw_subject(self, layout: UILayout, context: Context, ocean: Object) -> None:
        surface = find.surface_of(ocean)
        base.draw_inputs(layout, surface, "Crest Foam", "Surf Foam", "Shore Foam")
        _draw_switched(layout, surface, "Spray", "Drop Size")
        if water := find.water_node(ocean):
            base.draw_sockets(layout, water.inputs, *find.WATER_INPUTS)


class HEADLAND_PT_ocean_surface(_OceanPanel):
    bl_label = "Surface"

    def draw_subject(self, layout: UILayout, context: Context, ocean: Object) -> None:
        base.draw_inputs(layout, find.surface_of(ocean), "Loop")
        _draw_switched(layout, find.surface_of(ocean), "Capillary Noise", "Noise Amplitude", "Noise Size")
        if horizon := find.horizon_of(ocean):
            layout.prop_search(
                *modifiers.input_property(horizon, "Focus"), context.blend_data, "objects", text="Focus"
            )
            base.draw_inputs(layout, horizon, "Detail Radius", "Horizon Distance")


class HEADLAND_PT_ocean_boats(_OceanPanel):
    bl_label = "Boats"

    def draw_subject(self, layout: UILayout, context: Context, ocean: Object) -> None:
        layout.operator("headland.wake_add", icon="FORCE_HARMONIC")
        active = context.active_object
        floater = changes.remembered(
            ("floater", active and active.session_uid), lambda: find.floater_for(active)
        )
        if floater is None:
            layout.operator("headland.ocean_float", icon="CON_FLOOR")
            return
        layout.operator("headland.ocean_float_remove", icon="X")
        if course := target_of_kind(floater, find.COURSE):
            base.draw_message(layout, context, f"Move or keyframe '{course.name}' to steer it.")
        probe = target_of_kind(floater, find.PROBE)
        for modifier in modifiers_of_kind(probe, find.FLOAT) if probe else ():
            base.draw_inputs(layout, modifier, "Waterline", "Footprint", "Tilt")


class HEADLAND_PT_ocean_viewport(_OceanPanel):
    bl_label = "Viewport"

    def draw_subject(self, layout: UILayout, context: Context, ocean: Object) -> None:
        surface = find.surface_of(ocean)
        base.draw_inputs(layout, surface, "Budget")
        layout.operator("headland.ocean_budget", icon="TIME").milliseconds = (
            modifiers.get_input(surface, "Budget") or 30
        )
        is_culling = modifiers.get_input(surface, "Cull Camera") is not None
        layout.operator("headland.ocean_cull", icon="CAMERA_DATA", depress=is_culling).enable = not is_culling
