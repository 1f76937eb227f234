"""The grass panels."""

import bpy
from bpy.types import Context, Object, UILayout

from ..addon.blender import modifiers
from ..addon.grass import find, scene_wind
from ..addon.grass.settings import GrassSettings
from ..addon.grass.species import SHADING_INPUTS
from . import base
from .base import Subpanel, ToolPanel
from .wind import draw_follow_switch


class HEADLAND_PT_grass(ToolPanel):
    bl_label = "Grass"
    tool = "grass"
    preset_operator = "headland.grass_preset"

    @staticmethod
    def draw_add_menu(layout: UILayout) -> None:
        layout.operator("headland.grass_add", text="Grass", icon="OUTLINER_OB_CURVES")

    def draw_body(self, layout: UILayout, context: Context) -> None:
        field = find.active_field(context)
        row = layout.row(align=True)
        row.operator("headland.grass_add", icon="STRANDS")
        row.operator_menu_enum("headland.grass_add", "preset", text="", icon="DOWNARROW_HLT")
        if field is None:
            return
        from ..addon.grass import layout as tiles
        from ..addon.grass.status import collisions_status, tiles_status

        layout.label(text=f"{field.name}: {tiles.blade_count(field):,} blades")
        base.draw_bake_status(layout, context, tiles_status, field, "headland.grass_update")
        base.draw_preview_failure(layout, context, field)
        layout.prop(GrassSettings.of(field), "density")
        base.draw_inputs(layout, find.modifier_of(field), "Height", "Width", "Height Variation")

        row = layout.row(align=True)
        row.operator("headland.grass_bake", text="Bake", icon="PHYSICS")
        row.operator("headland.grass_free_bake", icon="X")
        base.draw_bake_status(layout, context, collisions_status, field)


class FieldPanel(Subpanel):
    bl_parent_id = "HEADLAND_PT_grass"
    find = staticmethod(find.active_field)


def _draw_settings(layout: UILayout, field: Object, *names: str) -> None:
    base.draw_properties(layout, GrassSettings.of(field), *names)


class HEADLAND_PT_grass_placement(FieldPanel):
    bl_label = "Placement"

    def draw_subject(self, layout: UILayout, context: Context, field: Object) -> None:
        settings, ground = GrassSettings.of(field), find.setting(field, "Ground")
        _draw_data_input(layout, field, "Ground", "objects")
        if ground:
            row = layout.row(align=True)
            row.prop_search(settings, "vertex_group", ground, "vertex_groups")
            row.prop(settings, "invert_vertex_group", text="", icon="ARROW_LEFTRIGHT")
        layout.template_ID(settings, "density_image", open="image.open", text="Image")
        _draw_settings(layout, field, "clearings", "max_slope", "use_altitude")
        column = layout.column(align=True)
        column.active = settings.use_altitude
        _draw_settings(column, field, "min_altitude", "max_altitude", "altitude_fade")
        _draw_settings(layout, field, "use_focus")
        column = layout.column(align=True)
        column.active = settings.use_focus
        _draw_settings(column, field, "focus", "focus_radius")
        _draw_settings(layout, field, "seed", "auto_update")
        layout.operator("headland.grass_update", icon="FILE_REFRESH")


class HEADLAND_PT_grass_blades(FieldPanel):
    bl_label = "Blades"

    def draw_subject(self, layout: UILayout, context: Context, field: Object) -> None:
        row = layout.row()
        row.active = GrassSettings.of(field).blade_curves is None
        _draw_settings(row, field, "species")
        _draw_settings(layout, field, "blade_curves", "clumping")
        layout.operator("headland.grass_generate_patch", icon="FILE_REFRESH")


class HEADLAND_PT_grass_colour(FieldPanel):
    bl_label = "Color"

    def draw_subject(self, layout: UILayout, context: Context, field: Object) -> None:
        _draw_data_input(layout, field, "Material", "materials")
        if node := find.shading_node(field):
            base.draw_sockets(layout, node.inputs, *SHADING_INPUTS)
            layout.operator("headland.grass_palette", icon="IMAGE_DATA")


class HEADLAND_PT_grass_wind(FieldPanel):
    bl_label = "Wind"

    def draw_subject(self, layout: UILayout, context: Context, field: Object) -> None:
        draw_follow_switch(layout, context, "GRASS", scene_wind.follower(field))
        base.draw_inputs(layout, find.modifier_of(field), *find.WIND_INPUTS)


class HEADLAND_PT_grass_collisions(FieldPanel):
    bl_label = "Collisions"

    def draw_subject(self, layout: UILayout, context: Context, field: Object) -> None:
        _draw_settings(layout, field, "use_rigid_bodies", "colliders", "stiffness", "damping", "trail")
        row = layout.row()
        row.active = not GrassSettings.of(field).keep_trails
        _draw_settings(row, field, "recovery")
        _draw_settings(layout, field, "keep_trails", "settling")


class HEADLAND_PT_grass_detail(FieldPanel):
    bl_label = "Level of Detail"

    def draw_subject(self, layout: UILayout, context: Context, field: Object) -> None:
        names = "Detail Distance", "Thinning Distance", "Camera Culling", "Shadow Margin"
        base.draw_inputs(layout, find.modifier_of(field), *names)


class HEADLAND_PT_grass_viewport(FieldPanel):
    bl_label = "Viewport"

    def draw_subject(self, layout: UILayout, context: Context, field: Object) -> None:
        base.draw_inputs(layout, find.modifier_of(field), "Render in Viewport")
        column = layout.column()
        column.active = not find.setting(field, "Render in Viewport")
        _draw_settings(column, field, "show_preview")
        overlays = column.column(heading="Overlays")
        _draw_settings(overlays, field, "show_active_tiles", "show_bands", "show_counts")


def _draw_data_input(layout: UILayout, field: Object, name: str, collection: str) -> None:
    layout.prop_search(
        *modifiers.input_property(find.modifier_of(field), name), bpy.data, collection, text=name
    )
