"""The simplify panels."""

from collections.abc import Iterable
from typing import Any

import bpy

from ..addon import changes
from ..addon.objects import is_kind
from ..addon.simplify import HEAT_MAP_KIND, MEASURES, SOURCE, triangle_count
from ..addon.simplify.chains import chain_of, switch_of
from ..addon.simplify.request import TARGETS
from ..addon.simplify.settings import button_keywords
from ..core.simplify.methods import METHODS
from .base import HeadlandPanel, draw_inputs, draw_message

_MEASURE_LABELS = ("Largest", "Mean", "RMS")


def _draw_button(layout: Any, context: Any, operator: str, icon: str, names: Iterable[str]) -> None:
    row = layout.row()
    row.scale_y = 1.4
    button = row.operator(operator, icon=icon)
    for name, value in button_keywords(context.scene, names).items():
        setattr(button, name, value)


def _draw_figure(layout: Any, label: str, figure: str) -> None:
    row = layout.split(factor=0.4)
    name = row.row()
    name.alignment = "RIGHT"
    name.label(text=label)
    row.label(text=figure)


class HEADLAND_PT_simplify(HeadlandPanel):
    bl_label = "Simplify"
    tool = "simplify"

    def draw_body(self, layout: Any, context: Any) -> None:
        settings = context.scene.headland_simplify
        targets = ("target", *TARGETS[settings.target])
        _draw_button(layout, context, "headland.simplify", "MOD_DECIM", targets)
        for name in (*targets, "method", *METHODS[settings.method].options[:1]):
            layout.prop(settings, name)
        meshes = {obj.data for obj in context.selected_objects if obj.type == "MESH"}
        if count := sum(map(triangle_count, meshes)):
            _draw_figure(layout, "Selected", f"{count:,} triangles")


class _Subpanel(HeadlandPanel):
    bl_parent_id = "HEADLAND_PT_simplify"
    bl_options = {"DEFAULT_CLOSED"}


class HEADLAND_PT_simplify_options(_Subpanel):
    bl_label = "Options"

    def draw_body(self, layout: Any, context: Any) -> None:
        settings = context.scene.headland_simplify
        method = METHODS[settings.method]
        common = (name for name in ("lock_borders", "symmetry", "prune_size") if name not in method.refuses)
        for name in (*method.options[1:], *common):
            row = layout.row()
            row.active = not (name == "merge_distance" and settings.keep_topology)
            row.prop(settings, name)
        if context.active_object and context.active_object.type == "MESH":
            layout.prop_search(settings, "protect", context.active_object, "vertex_groups")
        else:
            layout.prop(settings, "protect", icon="GROUP_VERTEX")


class HEADLAND_PT_simplify_lods(_Subpanel):
    bl_label = "Levels of Detail"

    def draw_body(self, layout: Any, context: Any) -> None:
        names = ("levels", "level_ratio", "switch_pixels")
        _draw_button(layout, context, "headland.simplify_lods", "MOD_MULTIRES", names)
        for name in names:
            layout.prop(context.scene.headland_simplify, name)
        active = context.active_object
        if active and switch_of(active):
            key = ("simplify chain", active.session_uid)
            for level in changes.remembered(key, lambda: chain_of(context.scene, active)):
                column = layout.box().column(align=True)
                column.label(text=f"{level.name}: {triangle_count(level.data):,} triangles")
                draw_inputs(column, switch_of(level), "Near", "Far")
            layout.operator("headland.simplify_export", icon="EXPORT")


class HEADLAND_PT_simplify_error(_Subpanel):
    bl_label = "Error"

    def draw_body(self, layout: Any, context: Any) -> None:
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


CLASSES = (
    HEADLAND_PT_simplify,
    HEADLAND_PT_simplify_options,
    HEADLAND_PT_simplify_lods,
    HEADLAND_PT_simplify_error,
)
