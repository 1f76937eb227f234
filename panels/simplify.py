"""The simplify panels."""

from typing import Literal

import bpy
from bpy.types import Context, NodesModifier, UILayout

from ..addon.blender.modifiers import get_input
from ..addon.blender.parts import is_kind, modifier_of_kind
from ..addon.scene import changes
from ..addon.simplify.find import (
    HEAT_MAP_KIND,
    MEASURES,
    MULTIRESOLUTION_KIND,
    SLIDER_KIND,
    SOURCE,
    chain_of,
    is_preview_on,
    mesh_of,
    preview_of,
    switch_of,
    triangle_count,
)
from ..addon.simplify.settings import HeadlandSimplifySettings, button_keywords
from ..addon.viewport import previews
from ..operators.simplify.layout import draw_main_option, draw_options, draw_target
from .base import HeadlandPanel, Subpanel, ToolPanel, draw_inputs, draw_message, draw_properties

_MEASURE_LABELS = ("Largest", "Mean", "RMS")


def _draw_button(
    layout: UILayout, context: Context, operator: str, icon: Literal["MOD_DECIM", "MOD_MULTIRES"], *names: str
) -> None:
    row = layout.row()
    row.scale_y = 1.4
    button = row.operator(operator, icon=icon)
    for name, value in button_keywords(context.scene, *names).items():
        setattr(button, name, value)


def _draw_figure(layout: UILayout, label: str, figure: str) -> None:
    row = layout.split(factor=0.4)
    name = row.row()
    name.alignment = "RIGHT"
    name.label(text=label)
    row.label(text=figure)


class HEADLAND_PT_simplify(ToolPanel):
    bl_label = "Simplify"
    tool = "simplify"

    @staticmethod
    def draw_add_menu(layout: UILayout) -> None:
        layout.operator("headland.simplify", text="Simplified Copy", icon="MOD_DECIM")

    def draw_body(self, layout: UILayout, context: Context) -> None:
        settings = HeadlandSimplifySettings.of(context.scene)
        _draw_button(layout, context, "headland.simplify", "MOD_DECIM")
        draw_target(layout, context, settings)
        layout.prop(settings, "method")
        layout.operator_menu_enum(
            "headland.simplify_choose", "priority", text="Choose for Me", icon="QUESTION"
        )
        if settings.advice:
            draw_message(layout, context, settings.advice)
        draw_main_option(layout, settings)
        if settings.method == "HIERARCHY":
            _draw_hierarchy(layout, context)
        meshes = {mesh_of(obj) for obj in context.selected_objects if obj.type == "MESH"}
        if count := sum(map(triangle_count, meshes)):
            _draw_figure(layout, "Selected", f"{count:,} triangles")


def _draw_hierarchy(layout: UILayout, context: Context) -> None:
    empty = preview_of(context.scene)
    layout.operator("headland.simplify_preview", icon="HIDE_OFF", depress=bool(empty))
    if empty and not is_preview_on(empty, context):
        draw_message(layout, context, "An error target has no preview.")
    elif empty and (reason := previews.failure(empty)):
        draw_message(layout, context, f"{reason} Then turn the preview off and on.", "ERROR")
    elif empty:
        draw_message(
            layout, context, "Fitted to this view; silhouettes are orange. Simplify uses the camera."
        )
    if not context.scene.camera:
        draw_message(layout, context, "With no scene camera, all sides count alike.")


def _draw_shown(layout: UILayout, context: Context) -> None:
    shown = mesh_of(context.active_object.evaluated_get(context.view_layer.depsgraph))
    _draw_figure(layout, "Shown", f"{triangle_count(shown):,} triangles")


class HEADLAND_PT_simplify_progressive(Subpanel):
    bl_label = "Progressive Mesh"
    bl_parent_id = "HEADLAND_PT_simplify"
    bl_options = set()
    find = staticmethod(lambda context: modifier_of_kind(context.active_object, SLIDER_KIND))

    def draw_subject(self, layout: UILayout, context: Context, slider: NodesModifier) -> None:
        follows = get_input(slider, "Follow Camera")
        row = layout.row()
        row.active = not (follows and context.scene.camera)
        draw_inputs(row, slider, "Detail")
        draw_inputs(layout, slider, "Geomorph", "Follow Camera")
        if follows:
            draw_inputs(layout, slider, "Pixel Error", "Coarsen Outside View", "Coarsen Back Faces")
        for warning in slider.node_warnings:
            draw_message(layout, context, f"{warning.message}.", "ERROR")
        _draw_shown(layout, context)


class HEADLAND_PT_simplify_multiresolution(Subpanel):
    bl_label = "Multiresolution"
    bl_parent_id = "HEADLAND_PT_simplify"
    bl_options = set()
    find = staticmethod(lambda context: modifier_of_kind(context.active_object, MULTIRESOLUTION_KIND))

    def draw_subject(self, layout: UILayout, context: Context, levels: NodesModifier) -> None:
        draw_inputs(layout, levels, "Level")
        _draw_shown(layout, context)


class _Subpanel(HeadlandPanel):
    bl_parent_id = "HEADLAND_PT_simplify"
    bl_options = {"DEFAULT_CLOSED"}


class HEADLAND_PT_simplify_options(_Subpanel):
    bl_label = "Options"

    def draw_body(self, layout: UILayout, context: Context) -> None:
        draw_options(layout, context, HeadlandSimplifySettings.of(context.scene))


class HEADLAND_PT_simplify_lods(_Subpanel):
    bl_label = "Levels of Detail"

    def draw_body(self, layout: UILayout, context: Context) -> None:
        names = ("levels", "level_ratio", "switch_pixels")
        _draw_button(layout, context, "headland.simplify_lods", "MOD_MULTIRES", *names)
        draw_properties(layout, HeadlandSimplifySettings.of(context.scene), *names)
        active = context.active_object
        if active and switch_of(active):
            key = ("simplify chain", active.session_uid)
            for level in changes.remembered(key, lambda: chain_of(context.scene, active)):
                column = layout.box().column(align=True)
                column.label(text=f"{level.name}: {triangle_count(mesh_of(level)):,} triangles")
                draw_inputs(column, switch_of(level), "Near", "Far")
            layout.operator("headland.simplify_export", icon="EXPORT")


class HEADLAND_PT_simplify_error(_Subpanel):
    bl_label = "Error"

    def draw_body(self, layout: UILayout, context: Context) -> None:
        layout.operator("headland.simplify_measure", icon="DRIVER_DISTANCE")
        active, scene = context.active_object, context.scene
        if is_kind(active, HEAT_MAP_KIND):
            system = scene.unit_settings.system
            for name, label in zip(MEASURES, _MEASURE_LABELS, strict=True):
                _draw_figure(
                    layout, label, bpy.utils.units.to_string(system, "LENGTH", active[name], precision=3)
                )
            legend = f"Blue is where '{active[SOURCE]}' is exact, and yellow where it is furthest off."
            draw_message(layout, context, f"{legend} Delete this heat map when you are done.")
