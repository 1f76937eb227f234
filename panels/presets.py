"""The list of presets that opens from each tool's header."""

from typing import Any

from ..addon.presets import files
from ..addon.presets.contents import CONTENTS
from .base import HeadlandPanel

_BUILT_IN = {"GRASS": "headland.grass_preset", "FOG": "headland.fog_preset"}


class _Presets(HeadlandPanel):
    bl_label = "Presets"
    bl_region_type = "HEADER"  # type: ignore[assignment]  # It opens as a popover.
    bl_category = ""
    presets_of = ""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return CONTENTS[cls.presets_of].subject(context) is not None

    def draw_body(self, layout: Any, context: Any) -> None:
        tool = self.presets_of
        column = layout.column(align=True)
        column.emboss = "PULLDOWN_MENU"
        if tool in _BUILT_IN:
            column.operator_enum(_BUILT_IN[tool], "preset")
            column.separator(type="LINE")
        for name in files.saved(tool):
            row = column.row(align=True)
            for button in (
                row.operator("headland.preset_load", text=name, translate=False),
                row.operator("headland.preset_remove", text="", icon="REMOVE"),
            ):
                button.tool, button.name = tool, name
        layout.operator("headland.preset_save", text="Save Preset…", icon="ADD").tool = tool


CLASSES = tuple(
    type(f"HEADLAND_PT_{tool.lower()}_presets", (_Presets,), {"presets_of": tool, "__module__": __name__})
    for tool in CONTENTS
)
