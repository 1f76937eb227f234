"""The grass operators."""

import math
from pathlib import Path
from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event

from ..addon.grass import find, scene_wind
from ..addon.grass.settings import SPECIES_ITEMS
from ..addon.grass.species import PRESETS
from ..addon.scene import wind
from ..addon.scene.clock import frame_range
from ..core import estimates
from ..core.jobs import Job
from .base import HeadlandOperator, JobOperator, OnSubject

_NO_LIMIT = 1e6


class _OnActiveField(OnSubject):
    needs = "a grass field, or its ground"
    find = staticmethod(find.active_field)


class FieldJob(_OnActiveField, JobOperator):
    tools = ("grass",)


class HEADLAND_OT_grass_add(JobOperator):
    """Cover the active mesh with grass"""

    bl_idname = "headland.grass_add"
    bl_label = "Add Grass"
    tools = ("grass",)

    preset: EnumProperty(
        name="Preset", description="The kind of grass", items=SPECIES_ITEMS, default="MEADOW"
    )
    density: FloatProperty(
        name="Density",
        description="Blades in a square metre; 0 takes the preset's",
        min=0.0,
        max=1e6,
        soft_max=5000.0,
        precision=0,
    )
    height: FloatProperty(
        name="Height", description="In metres; 0 takes the preset's", min=0.0, max=100.0, soft_max=2.0
    )
    seed: IntProperty(name="Seed", description="Gives another field of the same kind", min=0)
    vertex_group: StringProperty(
        name="Vertex Group",
        description="The ground's vertex group that says how thickly grass grows",
        options={"SKIP_SAVE"},
    )
    max_slope: FloatProperty(
        name="Max Slope",
        description="Steeper ground stays bare",
        default=math.radians(55.0),
        min=0.0,
        max=math.radians(75.0),
        subtype="ANGLE",
    )
    min_altitude: FloatProperty(
        name="Lowest",
        description="The world height in metres below which nothing grows",
        default=-_NO_LIMIT,
        options={"HIDDEN", "SKIP_SAVE"},
    )
    max_altitude: FloatProperty(
        name="Highest",
        description="The world height in metres above which nothing grows",
        default=_NO_LIMIT,
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        active = context.view_layer.objects.active
        if active is None or active.type != "MESH" or find.is_field(active):
            return "Select the mesh that the grass is to grow on"
        return None

    def job(self, context: Context) -> Job[str | None]:
        from ..addon.grass import create, layout

        preset = PRESETS[self.preset]
        preset = preset._replace(density=self.density or preset.density, height=self.height or preset.height)
        is_limited = self.min_altitude > -_NO_LIMIT or self.max_altitude < _NO_LIMIT
        altitudes = (self.min_altitude, self.max_altitude) if is_limited else None
        request = create.Request(preset, self.seed, self.vertex_group, self.max_slope, altitudes)
        made = yield from create.add_field(context, context.view_layer.objects.active, request)
        wind.follow_if_windy(context.scene, scene_wind.follower(made))
        return f"Planted {layout.blade_count(made):,} blades"


class HEADLAND_OT_grass_preset(FieldJob):
    """Turn the field into another kind of grass: its blades, density, size and colours"""

    bl_idname = "headland.grass_preset"
    bl_label = "Apply Grass Preset"

    preset: EnumProperty(
        name="Preset", description="The kind of grass", items=SPECIES_ITEMS, default="MEADOW"
    )

    def job(self, context: Context) -> Job[str | None]:
        from ..addon.grass import create

        yield from create.apply_preset(context, self.subject(context), PRESETS[self.preset])
        return None


class HEADLAND_OT_grass_update(FieldJob):
    """Plant the field again, on the ground as it now is"""

    bl_idname = "headland.grass_update"
    bl_label = "Update Grass"

    def job(self, context: Context) -> Job[str | None]:
        from ..addon.grass import layout

        yield from layout.update(context, self.subject(context))
        return f"Planted {layout.blade_count(self.subject(context)):,} blades"


class HEADLAND_OT_grass_generate_patch(FieldJob):
    """Make the 16,384 blades that all tiles share, from the chosen kinds or from your own curves"""

    bl_idname = "headland.grass_generate_patch"
    bl_label = "Generate Patch"

    def job(self, context: Context) -> Job[str | None]:
        from ..addon.grass import create

        yield from create.generate_patch(context, self.subject(context))
        return None


class HEADLAND_OT_grass_bake(FieldJob):
    """Store how the colliders bend the grass on each of the scene's frames, so that it renders"""

    bl_idname = "headland.grass_bake"
    bl_label = "Bake Grass"

    def job(self, context: Context) -> Job[str | None]:
        from ..addon.grass import bake

        frames = frame_range(context.scene)
        cache = yield from bake.bake(context, self.subject(context), frames)
        return f"Baked {len(frames)} frames, {estimates.size(cache.size())}"


class HEADLAND_OT_grass_free_bake(_OnActiveField, HeadlandOperator):
    """Go back to live simulation. The bake's files are deleted at the next save"""

    bl_idname = "headland.grass_free_bake"
    bl_label = "Free Bake"

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        return super().why_not(context) or (
            None if find.setting(find.active_field(context), "Bake") else "The field is not baked"
        )

    def act(self, context: Context) -> None:
        from ..addon.grass import bake

        bake.free(self.subject(context))


class HEADLAND_OT_grass_palette(_OnActiveField, HeadlandOperator):
    """Take the grass's colours from a photo"""

    bl_idname = "headland.grass_palette"
    bl_label = "Colors from Photo"

    filepath: StringProperty(name="Photo", description="A photo that shows grass", subtype="FILE_PATH")
    filter_image: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: bpy.props.BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Context) -> None:
        from ..addon.grass import colours

        colours.take_palette(self.subject(context), Path(bpy.path.abspath(self.filepath)))


CLASSES: tuple[type, ...] = (
    HEADLAND_OT_grass_add,
    HEADLAND_OT_grass_preset,
    HEADLAND_OT_grass_update,
    HEADLAND_OT_grass_generate_patch,
    HEADLAND_OT_grass_bake,
    HEADLAND_OT_grass_free_bake,
    HEADLAND_OT_grass_palette,
)
