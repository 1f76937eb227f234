"""What all panels share."""

import textwrap
from typing import Any

import bpy

from ..addon.blender import modifiers
from ..addon.viewport import kernels, previews

_CHARACTER_WIDTH = 6.2  # Pixels at scale 1, a little over the interface font's average.
_MESSAGE_MARGIN = 90


class HeadlandPanel(bpy.types.Panel):
    """A panel in the Headland tab, in Blender's split layout. A subclass gives `draw_body`."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Headland"

    def draw_body(self, layout: Any, context: Any) -> None:
        raise NotImplementedError

    def draw_notice(self, layout: Any, context: Any) -> None:
        """What comes before the body."""

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        self.draw_notice(layout, context)
        self.draw_body(layout, context)


class ToolPanel(HeadlandPanel):
    """A tool's main panel. It has the tool's presets, and says when its kernels are compiling."""

    tool = ""

    def draw_header_preset(self, context: Any) -> None:
        layout: Any = self.layout
        layout.emboss = "NONE"
        layout.popover(f"HEADLAND_PT_{self.tool}_presets", text="", icon="PRESET")

    def draw_notice(self, layout: Any, context: Any) -> None:
        if kernels.is_compiling(self.tool):
            draw_message(layout, context, "Compiling for this computer (only once)…", "SORTTIME")


def draw_message(layout: Any, context: Any, text: str, icon: str = "INFO") -> None:
    """A sentence, wrapped to the sidebar's width."""
    scale = context.preferences.system.ui_scale or 1.0
    width = context.region.width / scale if context.region else 280
    lines = textwrap.wrap(text, max(int((width - _MESSAGE_MARGIN) / _CHARACTER_WIDTH), 12))
    column = layout.column(align=True)
    column.scale_y = 0.85
    for number, line in enumerate(lines):
        column.label(text=line, icon="BLANK1" if number else icon)


def draw_inputs(layout: Any, modifier: Any, *names: str) -> None:
    """A modifier's own inputs, so that keyframes and drivers work from the panel."""
    for name in names:
        layout.prop(*modifiers.input_property(modifier, name), text=name)


def draw_preview_failure(layout: Any, context: Any, obj: Any) -> None:
    if reason := previews.failure(obj):
        box = layout.box()
        draw_message(box, context, f"The preview is off. {reason}", "ERROR")
        box.operator("headland.preview_retry", icon="FILE_REFRESH")
