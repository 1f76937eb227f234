"""Making and exporting levels of detail."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty

from ...addon.simplify.find import switch_of
from ...addon.simplify.request import require_chain
from ...addon.simplify.settings import chain_properties, option_properties
from ...core.jobs import Job
from ..base import HeadlandOperator
from . import layout
from .base import OnSelectedMeshes


class HEADLAND_OT_simplify_lods(OnSelectedMeshes):
    """Make levels of detail of the selected meshes, which switch by their distance to the camera"""

    bl_idname = "headland.simplify_lods"
    bl_label = "Make LODs"
    __annotations__ = chain_properties() | option_properties(in_metres=True)

    def draw(self, context: Any) -> None:
        column = self.split_layout()
        for name in chain_properties():
            column.prop(self, name)
        layout.draw_operator_options(column, context, self)

    def job(self, context: Any) -> Job[str | None]:
        from ...addon.simplify.lod import add_chains, simplify_levels

        asked: Any = self
        require_chain(asked.levels, asked.level_ratio, asked.switch_pixels)
        objects = context.selected_objects
        chains = yield from simplify_levels(context, objects, self.request(), asked.levels, asked.level_ratio)
        add_chains(context, chains, asked.switch_pixels)
        self.warn_about(chains)
        return f"Made {asked.levels} levels, down to {sum(chain[-1].after for chain in chains):,} triangles"


class HEADLAND_OT_simplify_export(HeadlandOperator):
    """Write all the levels of the selected LOD chains to a glTF or FBX file"""

    bl_idname = "headland.simplify_export"
    bl_label = "Export LODs"
    bl_options = {"REGISTER"}

    filepath: StringProperty(
        name="File", description="A .glb, .gltf or .fbx file", default="lods.glb", subtype="FILE_PATH"
    )
    filter_glob: StringProperty(default="*.glb;*.gltf;*.fbx", options={"HIDDEN"})

    @classmethod
    def why_not(cls, context: Any) -> str | None:
        return None if any(map(switch_of, context.selected_objects)) else "Select a level of an LOD chain"

    def invoke(self, context: Any, event: Any) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Any) -> str:
        from ...addon.simplify.files.exporting import export_chains

        path = Path(bpy.path.abspath(self.filepath))
        return f"Exported {export_chains(context, path)} levels to '{path.name}'"


CLASSES = (HEADLAND_OT_simplify_lods, HEADLAND_OT_simplify_export)
