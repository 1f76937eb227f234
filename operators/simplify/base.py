"""What the operators on the selected meshes share."""

from typing import TYPE_CHECKING

from bpy.types import Context, UILayout

from ...addon.simplify.request import Request
from ...addon.simplify.settings import SimplifyProperties
from ..base import JobOperator

if TYPE_CHECKING:
    from ...addon.simplify.methods.outcome import Outcome


class OnSelectedMeshes(JobOperator, SimplifyProperties):
    tools = ("simplify",)

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        has_faces = any(obj.type == "MESH" and len(obj.data.polygons) for obj in context.selected_objects)
        return None if has_faces else "Select a mesh that has faces"

    def request(self) -> Request:
        properties = self.properties
        names = (name for name in properties.bl_rna.properties.keys() if properties.is_property_set(name))  # noqa: SIM118
        return Request.from_keywords({name: getattr(self, name) for name in names})

    def split_layout(self) -> UILayout:
        column = self.layout
        column.use_property_split, column.use_property_decorate = True, False
        return column

    def warn_about(self, chains: "list[list[Outcome]]") -> None:
        from ...addon.simplify.methods.outcome import warnings_of

        for warning in warnings_of(chains):
            self.warn(warning)
