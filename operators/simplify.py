"""The simplify operators."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty

from ..addon.objects import is_kind
from ..addon.simplify import HEAT_MAP_KIND, SOURCE
from ..addon.simplify.chains import switch_of
from ..addon.simplify.request import Request, require_chain
from ..addon.simplify.settings import chain_properties, option_properties, target_properties
from ..core.jobs import Job
from .base import HeadlandOperator, JobOperator


class _OnSelectedMeshes(JobOperator):
    tools = ("simplify",)

    @classmethod
    def why_not(cls, context: Any) -> str | None:
        has_faces = any(obj.type == "MESH" and len(obj.data.polygons) for obj in context.selected_objects)
        return None if has_faces else "Select a mesh that has faces"

    def request(self) -> Request:
        properties: Any = self.properties
        names = (name for name in properties.bl_rna.properties.keys() if properties.is_property_set(name))  # noqa: SIM118
        return Request.from_keywords({name: getattr(self, name) for name in names})

    def warn_about(self, chains: list[list[Any]]) -> None:
        for warning in dict.fromkeys(
            each for chain in chains for outcome in chain for each in outcome.warnings()
        ):
            self.warn(warning)


class HEADLAND_OT_simplify(_OnSelectedMeshes):
    """Make lighter copies of the selected meshes, with their UVs, weights and keys, and hide the originals"""

    bl_idname = "headland.simplify"
    bl_label = "Simplify"
    __annotations__ = target_properties(in_metres=True) | option_properties(in_metres=True)

    def job(self, context: Any) -> Job[str | None]:
        from ..addon.simplify.placing import add_results
        from ..addon.simplify.reduction import simplify_meshes

        chains = yield from simplify_meshes(context, context.selected_objects, [self.request()], False)
        outcomes = [outcome for (outcome,) in chains]
        add_results(context, outcomes)
        self.warn_about(chains)
        before, after = sum(each.before for each in outcomes), sum(each.after for each in outcomes)
        return f"Simplified {before:,} triangles to {after:,}"


class HEADLAND_OT_simplify_lods(_OnSelectedMeshes):
    """Make levels of detail of the selected meshes, which switch by their distance to the camera"""

    bl_idname = "headland.simplify_lods"
    bl_label = "Make LODs"
    __annotations__ = chain_properties() | option_properties(in_metres=True)

    def job(self, context: Any) -> Job[str | None]:
        from ..addon.simplify.levels import add_chains, simplify_levels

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
        from ..addon.simplify.files.exporting import export_chains

        path = Path(bpy.path.abspath(self.filepath))
        return f"Exported {export_chains(context, path)} levels to '{path.name}'"


class HEADLAND_OT_simplify_measure(JobOperator):
    """Show how far the active mesh is from its original, or from the other selected mesh, as a heat map"""

    bl_idname = "headland.simplify_measure"
    bl_label = "Measure Error"
    tools = ("simplify",)

    @classmethod
    def why_not(cls, context: Any) -> str | None:
        return None if _compared(context) else "Select a simplified mesh, or two meshes"

    def job(self, context: Any) -> Job[str | None]:
        from ..addon.simplify.heat_map import measure_error

        figures = yield from measure_error(context, *_compared(context))
        return "Hausdorff {hausdorff:.3g} m, mean {mean:.3g} m, RMS {rms:.3g} m".format_map(figures)


def _compared(context: Any) -> tuple[Any, ...]:
    """The active mesh and the one to measure it against, or nothing."""
    active = context.active_object
    if active is None or active.type != "MESH" or is_kind(active, HEAT_MAP_KIND):
        return ()
    others = [obj for obj in context.selected_objects if obj != active and obj.type == "MESH"]
    other = others[0] if len(others) == 1 else context.scene.objects.get(active.get(SOURCE, ""))
    return (active, other) if other else ()


CLASSES = (
    HEADLAND_OT_simplify,
    HEADLAND_OT_simplify_lods,
    HEADLAND_OT_simplify_export,
    HEADLAND_OT_simplify_measure,
)
