"""The fog operators."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event, Scene

from ..addon.blender.properties import hidden, plain, unsaved
from ..addon.fog import drivers, presets, render_settings, scene_wind
from ..addon.fog.find import active_fog, inputs_of
from ..addon.fog.settings import LIES, VISIBILITY_DEPTH
from ..addon.scene import wind
from ..addon.scene.units import metres_per_unit
from ..core.errors import HeadlandError
from ..core.jobs import Job
from .base import HeadlandOperator, JobOperator, OnSubject

_QUALITIES = (
    ("FAST", "Fast", "Glow with the light of the sky and the sun. Quick and quiet"),
    ("FULL", "Full Scattering", "Scatter every light, with shafts and shade. Slow and noisy"),
)


def _tune(scene: Scene) -> str | None:
    changed = render_settings.tune(scene)
    return f"Turned {' and '.join(changed)}" if changed else None


class _OnActiveFog(OnSubject):
    needs = "a fog object"
    find = staticmethod(active_fog)


class HEADLAND_OT_fog_add(JobOperator):
    """Lay drifting mist over the active mesh, or else around the 3D cursor"""

    bl_idname = "headland.fog_add"
    bl_label = "Add Fog"
    tools = ("fog",)

    height: unsaved.number(
        "Height (m)", "How high the fog stands. Unless given, it suits the ground", 3.0, min=1e-3
    )
    density: unsaved.number("Density", "Extinction per metre. Unless given, it suits the height", 0.3, min=0)
    visibility: hidden.number(
        "Visibility (m)", "How far one can see at the base of the fog, in place of a density", 13.0, min=1e-3
    )
    seed: plain.number("Seed", "Each seed gives another pattern", 0, min=0)
    lie: plain.choice("Lie", "How the fog lies on the ground", *LIES)
    preset: plain.choice("Preset", "The look to start from", *presets.ITEMS)
    quality: plain.choice("Quality", "How the fog is lit", *_QUALITIES)
    tune_render: plain.toggle("Tune Render Settings", "Change the scene's volume settings to suit fog", True)

    def job(self, context: Context) -> Job[str | None]:
        from ..addon.fog.create import Request, add_fog

        density = self.given("density")
        if self.given("visibility") is not None:
            if density is not None:
                raise HeadlandError("The fog's density and visibility say the same thing; give only one.")
            density = VISIBILITY_DEPTH / self.visibility
        request = Request(self.given("height"), density, self.seed, self.lie, self.preset, self.quality)
        fog = yield from add_fog(context, request)
        wind.follow_if_windy(context.scene, scene_wind.follower(fog))
        self.height = inputs_of(fog)["Height"].default_value * metres_per_unit(context.scene)  # For redo.
        return _tune(context.scene) if self.tune_render else None


class HEADLAND_OT_fog_fit(_OnActiveFog, JobOperator):
    """Shape the fog to the ground that is now under its box"""

    bl_idname = "headland.fog_fit"
    bl_label = "Fit to Ground"
    tools = ("fog",)

    def job(self, context: Context) -> Job[None]:
        from ..addon.fog import bake

        return bake.fit_ground(context, context.active_object)


class HEADLAND_OT_fog_match_light(_OnActiveFog, JobOperator):
    """Light Fast fog by the scene's world and its strongest sun"""

    bl_idname = "headland.fog_match_light"
    bl_label = "Match Light"

    def job(self, context: Context) -> Job[None]:
        from ..addon.fog import bake

        return bake.match_light(context, context.active_object)


class HEADLAND_OT_fog_preset(_OnActiveFog, HeadlandOperator):
    """Give the fog a ready-made look, scaled to its height"""

    bl_idname = "headland.fog_preset"
    bl_label = "Apply Preset"

    preset: plain.choice("Preset", "The look to apply", *presets.ITEMS)

    def act(self, context: Context) -> None:
        presets.apply(context, context.active_object, self.preset)


class HEADLAND_OT_fog_make_single_user(_OnActiveFog, HeadlandOperator):
    """Give this fog settings of its own, apart from the fog that it was duplicated from"""

    bl_idname = "headland.fog_make_single_user"
    bl_label = "Make Single User"

    def act(self, context: Context) -> None:
        drivers.make_single_user(context.active_object)


class HEADLAND_OT_fog_tune_render(HeadlandOperator):
    """Change the scene's volume settings to suit fog"""

    bl_idname = "headland.fog_tune_render"
    bl_label = "Tune Render Settings"

    def act(self, context: Context) -> str | None:
        return _tune(context.scene)


class HEADLAND_OT_fog_export_vdb(_OnActiveFog, JobOperator):
    """Write the fog's density as OpenVDB files, for other renderers"""

    bl_idname = "headland.fog_export_vdb"
    bl_label = "Export VDB"
    bl_options = {"REGISTER"}

    filepath: StringProperty(name="File", subtype="FILE_PATH", default="fog.vdb")
    filter_glob: StringProperty(default="*.vdb", options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})
    voxel_size: unsaved.number("Voxel Size (m)", "Unless given, 256 voxels span the box", 0.25, min=1e-4)
    animation: plain.toggle("Animation", "Write a file for each of the scene's frames")

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if bpy.app.background or self.properties.is_property_set("filepath", ghost=False):
            return super().invoke(context, event)
        from ..addon.fog.export import default_voxel_size

        self.voxel_size = default_voxel_size(context.scene, context.active_object)
        self._is_browsing = True
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: Context) -> set[Any]:
        if getattr(self, "_is_browsing", False):  # Start afresh, now with a progress bar.
            operators: Any = bpy.ops
            chosen = {name: getattr(self, name) for name in ("filepath", "voxel_size", "animation")}
            operators.headland.fog_export_vdb("INVOKE_DEFAULT", **chosen)
            return {"FINISHED"}
        return super().execute(context)

    def cancel(self, context: Context) -> None:
        if not getattr(self, "_is_browsing", False):
            super().cancel(context)

    def job(self, context: Context) -> Job[str]:
        from ..addon.fog.export import export_vdb

        path, size = Path(bpy.path.abspath(self.filepath)), self.given("voxel_size")
        paths = yield from export_vdb(context, context.active_object, path, size, self.animation)
        return f"Wrote '{paths[0]}'" + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
