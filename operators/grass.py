"""The grass operators."""

import math

import bpy
from bpy.types import Context

from ..addon.blender.properties import hidden, plain, unsaved
from ..addon.grass import find, scene_wind
from ..addon.grass.settings import SPECIES_ITEMS
from ..addon.grass.species import PRESETS
from ..addon.scene import wind
from ..addon.scene.clock import frame_range
from ..core import estimates
from ..core.jobs import Job
from .base import BrowsesForFile, HeadlandOperator, JobOperator, OnSubject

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

    preset: plain.choice("Preset", "The kind of grass", *SPECIES_ITEMS, default="MEADOW")
    density: plain.number(
        "Density",
        "Blades in a square metre; 0 takes the preset's",
        0.0,
        limits=(0.0, 1e6),
        soft_max=5000.0,
        precision=0,
    )
    height: plain.number("Height", "In metres; 0 takes the preset's", 0.0, limits=(0.0, 100.0), soft_max=2.0)
    seed: plain.number("Seed", "Gives another field of the same kind", 0, min=0)
    vertex_group: unsaved.text("Vertex Group", "The ground's vertex group that says how thickly grass grows")
    max_slope: plain.number(
        "Max Slope",
        "Steeper ground stays bare",
        math.radians(55.0),
        limits=(0.0, math.radians(75.0)),
        subtype="ANGLE",
    )
    min_altitude: hidden.number("Lowest", "The world height in metres below which nothing grows", -_NO_LIMIT)
    max_altitude: hidden.number("Highest", "The world height in metres above which nothing grows", _NO_LIMIT)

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

    preset: plain.choice("Preset", "The kind of grass", *SPECIES_ITEMS, default="MEADOW")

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


class HEADLAND_OT_grass_palette(BrowsesForFile, _OnActiveField, HeadlandOperator):
    """Take the grass's colours from a photo"""

    bl_idname = "headland.grass_palette"
    bl_label = "Colors from Photo"

    filepath: plain.text("Photo", "A photo that shows grass", subtype="FILE_PATH")
    filter_image: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: bpy.props.BoolProperty(default=True, options={"HIDDEN"})

    def act(self, context: Context) -> None:
        from ..addon.grass import colours

        colours.take_palette(self.subject(context), self.path())
