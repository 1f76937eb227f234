"""What the operators on the selected meshes share."""

from bpy.types import Context, UILayout

from ...addon.simplify.request import Request
from ...addon.simplify.settings import SimplifyProperties
from ..base import JobOperator


class OnSelectedMeshes(JobOperator, SimplifyProperties):
    tools = ("simplify",)

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        has_faces = any(obj.type == "MESH" and len(obj.data.polygons) for obj in context.selected_objects)
        return None if has_faces else "Select a mesh that has faces"

    def request(self) -> Request:
        given = {each.identifier: self.given(each.identifier) for each in self.properties.bl_rna.properties}
        return Request.from_keywords({name: value for name, value in given.items() if value is not None})

    def split_layout(self) -> UILayout:
        column = self.layout
        column.use_property_split, column.use_property_decorate = True, False
        return column
