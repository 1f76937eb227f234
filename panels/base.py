"""What all panels share."""

import textwrap
from typing import Any

import bpy
from bpy.types import Context, NodeInputs, NodesModifier, Object, UILayout, bpy_struct

from ..addon.bakes.status import Examine, State, for_panel
from ..addon.blender import modifiers
from ..addon.viewport import kernels, previews

_CHARACTER_WIDTH = 6.2  # Pixels at scale 1, a little over the interface font's average.
_MESSAGE_MARGIN = 90
_STATE_ICONS = {State.NONE: "INFO", State.FRESH: "CHECKMARK", State.STALE: "ERROR"}

defined: list[type] = []  # Each panel that has a label of its own, in the order in which they are registered.


class HeadlandPanel(bpy.types.Panel):
    """A panel in the Headland tab, in Blender's split layout. A subclass gives `draw_body`."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Headland"

    def __init_subclass__(cls) -> None:
        if "bl_label" in vars(cls):
            defined.append(cls)

    def draw_body(self, layout: UILayout, context: Context) -> None:
        raise NotImplementedError

    def draw_notice(self, layout: UILayout, context: Context) -> None:
        """What comes before the body."""

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.use_property_split = True
        self.draw_notice(layout, context)
        self.draw_body(layout, context)


class ToolPanel(HeadlandPanel):
    """A tool's main panel. It has the tool's presets, and says when its kernels are compiling."""

    tool = ""
    preset_operator = ""  # Applies a built-in preset, by its property `preset`.

    @staticmethod
    def draw_add_menu(layout: UILayout) -> None:
        """Its entries in Blender's Add menu."""

    def draw_header_preset(self, context: Context) -> None:
        layout = self.layout
        layout.emboss = "NONE"
        layout.popover(f"HEADLAND_PT_{self.tool}_presets", text="", icon="PRESET")

    def draw_notice(self, layout: UILayout, context: Context) -> None:
        if kernels.is_compiling(self.tool):
            draw_message(layout, context, "Compiling for this computer (only once)…", "SORTTIME")


class Subpanel(HeadlandPanel):
    """A closed panel that shows while there is a subject, such as a field. A subclass gives both methods."""

    bl_options = {"DEFAULT_CLOSED"}

    @staticmethod
    def find(context: Context) -> bpy_struct | None:
        raise NotImplementedError

    def draw_subject(self, layout: UILayout, context: Context, subject: Any, /) -> None:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.find(context) is not None

    def draw_body(self, layout: UILayout, context: Context) -> None:
        self.draw_subject(layout, context, self.find(context))


def draw_message(layout: UILayout, context: Context, text: str, icon: Any = "INFO") -> None:
    """A sentence, wrapped to the sidebar's width."""
    scale = context.preferences.system.ui_scale or 1.0
    width = context.region.width / scale if context.region else 280
    lines = textwrap.wrap(text, max(int((width - _MESSAGE_MARGIN) / _CHARACTER_WIDTH), 12))
    column = layout.column(align=True)
    column.scale_y = 0.85
    for number, line in enumerate(lines):
        column.label(text=line, icon="BLANK1" if number else icon)


def draw_inputs(layout: UILayout, modifier: NodesModifier, *names: str) -> None:
    """A modifier's own inputs, so that keyframes and drivers work from the panel."""
    for name in names:
        layout.prop(*modifiers.input_property(modifier, name), text=name)


def draw_sockets(layout: UILayout, sockets: NodeInputs, *names: str) -> None:
    """A node's own inputs, so that keyframes and drivers work from the panel."""
    for name in names:
        layout.prop(sockets[name], "default_value", text=name)


def draw_properties(layout: UILayout, settings: bpy_struct, *names: str) -> None:
    for name in names:
        layout.prop(settings, name)


def draw_bake_status(
    layout: UILayout, context: Context, examine: Examine, obj: Object, remedy: str = ""
) -> None:
    """Draw a bake's status. With a `remedy`, one that is due gets a box and that operator's button."""
    status = for_panel(examine, context, obj)
    is_boxed = remedy and status.needs_bake
    if text := f"{status.message} {status.cost if status.needs_bake else ''}".strip():
        layout = layout.box() if is_boxed else layout
        draw_message(layout, context, text, _STATE_ICONS[status.state])
    if is_boxed:
        layout.operator(remedy, icon="FILE_REFRESH")


def draw_preview_failure(layout: UILayout, context: Context, obj: Object) -> None:
    if reason := previews.failure(obj):
        box = layout.box()
        draw_message(box, context, f"The preview is off. {reason}", "ERROR")
        box.operator("headland.preview_retry", icon="FILE_REFRESH")
