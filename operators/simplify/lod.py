"""Making and exporting levels of detail."""

import dataclasses

from bpy.props import StringProperty
from bpy.types import Context

from ...addon.blender.properties import plain
from ...addon.simplify.find import switch_of
from ...addon.simplify.request import LodChain
from ...addon.simplify.settings import chain_properties, option_properties
from ...core.jobs import Job
from ..base import BrowsesForFile, HeadlandOperator
from . import layout
from .base import OnSelectedMeshes


class HEADLAND_OT_simplify_lods(OnSelectedMeshes):
    """Make levels of detail of the selected meshes, which switch by their distance to the camera"""

    bl_idname = "headland.simplify_lods"
    bl_label = "Make LODs"
    __annotations__ = chain_properties() | option_properties(in_metres=True)

    def draw(self, context: Context) -> None:
        column = self.split_layout()
        for name in chain_properties():
            column.prop(self, name)
        layout.draw_operator_options(column, context, self)

    def job(self, context: Context) -> Job[str | None]:
        from ...addon.simplify.lod import add_chains
        from ...addon.simplify.methods.outcome import warnings_of
        from ...addon.simplify.reduction import simplify_meshes

        lod_chain = LodChain(self.levels, self.level_ratio, self.switch_pixels)
        request = dataclasses.replace(self.request(), lod_chain=lod_chain)
        chains = yield from simplify_meshes(context, context.selected_objects, request)
        add_chains(context, chains, self.switch_pixels)
        for warning in warnings_of(chains):
            self.warn(warning)
        levels = "1 level" if self.levels == 1 else f"{self.levels} levels"
        return f"Made {levels}, down to {sum(chain[-1].after for chain in chains):,} triangles"


class HEADLAND_OT_simplify_export(BrowsesForFile, HeadlandOperator):
    """Write all the levels of the selected LOD chains to a glTF or FBX file"""

    bl_idname = "headland.simplify_export"
    bl_label = "Export LODs"
    bl_options = {"REGISTER"}

    filepath: plain.text("File", "A .glb, .gltf or .fbx file", "lods.glb", subtype="FILE_PATH")
    filter_glob: StringProperty(default="*.glb;*.gltf;*.fbx", options={"HIDDEN"})

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        return None if any(map(switch_of, context.selected_objects)) else "Select a level of an LOD chain"

    def act(self, context: Context) -> str:
        from ...addon.simplify.files.exporting import export_chains

        path = self.path()
        return f"Exported {export_chains(context, path)} levels to '{path.name}'"
