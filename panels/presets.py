"""The list of presets that opens from each tool's header."""

from bpy.types import Context, UILayout

from ..addon.presets import files
from ..addon.tools import all_tools
from .base import HeadlandPanel, ToolPanel


class _Presets(HeadlandPanel):
    bl_region_type = "HEADER"  # type: ignore[assignment]  # It opens as a popover.
    bl_category = ""
    tool_panel = ToolPanel

    @classmethod
    def poll(cls, context: Context) -> bool:
        return all_tools()[cls.tool_panel.tool].presets.subject(context) is not None

    def draw_body(self, layout: UILayout, context: Context) -> None:
        tool = self.tool_panel.tool.upper()
        column = layout.column(align=True)
        column.emboss = "PULLDOWN_MENU"
        if self.tool_panel.preset_operator:
            column.operator_enum(self.tool_panel.preset_operator, "preset")
            column.separator(type="LINE")
        for name in files.saved(tool):
            row = column.row(align=True)
            for button in (
                row.operator("headland.preset_load", text=name, translate=False),
                row.operator("headland.preset_remove", text="", icon="REMOVE"),
            ):
                button.tool, button.name = tool, name
        layout.operator("headland.preset_save", text="Save Preset…", icon="ADD").tool = tool


def define_popovers() -> None:
    for panel in ToolPanel.__subclasses__():
        attributes = {"bl_label": "Presets", "tool_panel": panel, "__module__": __name__}
        type(f"HEADLAND_PT_{panel.tool}_presets", (_Presets,), attributes)
