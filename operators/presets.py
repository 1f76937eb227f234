"""Saving, using and removing the artist's own presets."""

from typing import Any

from bpy.types import Context, Event

from ..addon import presets
from ..addon.blender.properties import plain
from ..addon.presets import files
from ..addon.tools import all_tools
from ..addon.viewport import kernels
from ..core.jobs import Job
from .base import HeadlandOperator, JobOperator

_CONTENTS = {name.upper(): tool.presets for name, tool in all_tools().items()}


class _NamesPreset:
    tool: plain.choice(
        "Tool", "Whose preset it is", *[(tool, tool.title(), "") for tool in _CONTENTS], options={"HIDDEN"}
    )
    name: plain.text("Name", "The preset's name")


class HEADLAND_OT_preset_save(_NamesPreset, HeadlandOperator):
    """Save these settings for use in any file. A preset of the same name is replaced"""

    bl_idname = "headland.preset_save"
    bl_label = "Save Preset"
    bl_property = "name"
    bl_options = {"INTERNAL"}

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return context.window_manager.invoke_props_dialog(self, confirm_text="Save")

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.activate_init = True
        layout.prop(self, "name")
        if self.name.strip() in files.saved(self.tool):
            layout.label(text="This replaces the preset of that name", icon="ERROR")

    def act(self, context: Context) -> str:
        presets.save(context, self.tool, _CONTENTS[self.tool], self.name)
        return f"Saved the preset '{self.name}'"


class HEADLAND_OT_preset_load(_NamesPreset, JobOperator):
    """Use the settings of a saved preset"""

    bl_idname = "headland.preset_load"
    bl_label = "Load Preset"
    bl_options = {"UNDO", "INTERNAL"}

    def job(self, context: Context) -> Job[None]:
        if _CONTENTS[self.tool].needs_kernels:
            yield from kernels.wait_for(self.tool.lower())
        yield from presets.load(context, self.tool, _CONTENTS[self.tool], self.name)


class HEADLAND_OT_preset_remove(_NamesPreset, HeadlandOperator):
    """Delete a saved preset"""

    bl_idname = "headland.preset_remove"
    bl_label = "Delete Preset"
    bl_options = {"INTERNAL"}

    def invoke(self, context: Context, event: Event) -> set[Any]:
        question = f"Delete the preset '{self.name}' for good?"
        return context.window_manager.invoke_confirm(self, event, title=question, confirm_text="Delete")

    def act(self, context: Context) -> None:
        files.remove(self.tool, self.name)
