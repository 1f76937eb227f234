"""What the operators on the selected meshes share."""

from typing import Any

from ...addon.simplify.request import Request
from ..base import JobOperator


class OnSelectedMeshes(JobOperator):
    tools = ("simplify",)

    @classmethod
    def why_not(cls, context: Any) -> str | None:
        has_faces = any(obj.type == "MESH" and len(obj.data.polygons) for obj in context.selected_objects)
        return None if has_faces else "Select a mesh that has faces"

    def request(self) -> Request:
        properties: Any = self.properties
        names = (name for name in properties.bl_rna.properties.keys() if properties.is_property_set(name))  # noqa: SIM118
        return Request.from_keywords({name: getattr(self, name) for name in names})

    def split_layout(self) -> Any:
        column: Any = self.layout
        column.use_property_split, column.use_property_decorate = True, False
        return column

    def warn_about(self, chains: list[list[Any]]) -> None:
        for warning in dict.fromkeys(
            each for chain in chains for outcome in chain for each in outcome.warnings()
        ):
            self.warn(warning)
