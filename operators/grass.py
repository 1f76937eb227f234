"""The grass operators."""

import math
from pathlib import Path
from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty, IntProperty, StringProperty

from ..addon.blender.parts import require_readable
from ..addon.grass import find, scene_wind
from ..addon.grass.settings import SPECIES_ITEMS
from ..addon.grass.species import PRESETS
from ..addon.scene import wind
from ..addon.scene.clock import frame_range
from ..addon.scene.units import metres_per_unit
from ..core import estimates
from ..core.jobs import Job
from .base import HeadlandOperator, JobOperator

_NO_LIMIT = 1e6


def _why_no_field(context: Any) -> str | None:
    field = find.active_field(context)
    if field is None:
        return "Select a grass field, or its ground"
    return f"'{field.name}' is linked from another file" if field.library else None


def _field(context: Any) -> Any:
    field = find.active_field(context)
    require_readable(field)
    return field


class FieldJob(JobOperator):
    tools = ("grass",)

    @classmethod
    def why_not(cls, context: Any) -> str | None:
        return _why_no_field(context)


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
    def why_not(cls, context: Any) -> str | None:
        active = context.view_layer.objects.active
        if active is None or active.type != "MESH" or find.is_field(active):
            return "Select the mesh that the grass is to grow on"
        return None

    def job(self, context: Any) -> Job[str | None]:
        from ..addon.grass import create, layout

        metres = metres_per_unit(context.scene)
        settings = {"seed": self.seed, "vertex_group": self.vertex_group, "max_slope": self.max_slope}
        settings["altitude_fade"] = 0.5 / metres
        if self.min_altitude > -_NO_LIMIT or self.max_altitude < _NO_LIMIT:
            limits = {"min_altitude": self.min_altitude / metres, "max_altitude": self.max_altitude / metres}
            settings |= {"use_altitude": True, **limits}
        preset = PRESETS[self.preset]
        preset = preset._replace(density=self.density or preset.density, height=self.height or preset.height)
        made = yield from create.add(
            context, context.view_layer.objects.active, self.preset, preset, settings
        )
        wind.follow_if_windy(context.scene, scene_wind.follower(made))
        return f"Planted {layout.blade_count(made):,} blades"


class HEADLAND_OT_grass_preset(FieldJob):
    """Turn the field into another kind of grass: its blades, density, size and colours"""

    bl_idname = "headland.grass_preset"
    bl_label = "Apply Grass Preset"

    preset: EnumProperty(
        name="Preset", description="The kind of grass", items=SPECIES_ITEMS, default="MEADOW"
    )

    def job(self, context: Any) -> Job[str | None]:
        from ..addon.grass import create

        yield from create.apply_preset(_field(context), context, self.preset, PRESETS[self.preset])
        return None


class HEADLAND_OT_grass_update(FieldJob):
    """Plant the field again, on the ground as it now is"""

    bl_idname = "headland.grass_update"
    bl_label = "Update Grass"

    def job(self, context: Any) -> Job[str | None]:
        from ..addon.grass import layout

        yield from layout.update(_field(context), context)
        return f"Planted {layout.blade_count(_field(context)):,} blades"


class HEADLAND_OT_grass_generate_patch(FieldJob):
    """Make the 16,384 blades that all tiles share, from the chosen kinds or from your own curves"""

    bl_idname = "headland.grass_generate_patch"
    bl_label = "Generate Patch"

    def job(self, context: Any) -> Job[str | None]:
        from ..addon.grass import create

        yield from create.generate_patch(_field(context), context)
        return None


class HEADLAND_OT_grass_bake(FieldJob):
    """Store how the colliders bend the grass on each of the scene's frames, so that it renders"""

    bl_idname = "headland.grass_bake"
    bl_label = "Bake Grass"

    def job(self, context: Any) -> Job[str | None]:
        from ..addon.grass import bake

        frames = frame_range(context.scene)
        cache = yield from bake.bake(_field(context), context, frames)
        return f"Baked {len(frames)} frames, {estimates.size(cache.size())}"


class HEADLAND_OT_grass_free_bake(HeadlandOperator):
    """Go back to live simulation. The bake's files are deleted at the next save"""

    bl_idname = "headland.grass_free_bake"
    bl_label = "Free Bake"

    @classmethod
    def why_not(cls, context: Any) -> str | None:
        return _why_no_field(context) or (
            None if find.setting(find.active_field(context), "Bake") else "The field is not baked"
        )

    def act(self, context: Any) -> None:
        from ..addon.grass import bake

        bake.free(_field(context))


class HEADLAND_OT_grass_palette(HeadlandOperator):
    """Take the grass's colours from a photo"""

    bl_idname = "headland.grass_palette"
    bl_label = "Colors from Photo"

    filepath: StringProperty(name="Photo", description="A photo that shows grass", subtype="FILE_PATH")
    filter_image: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: bpy.props.BoolProperty(default=True, options={"HIDDEN"})

    @classmethod
    def why_not(cls, context: Any) -> str | None:
        return _why_no_field(context)

    def invoke(self, context: Any, event: Any) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Any) -> None:
        from ..addon.grass import colours

        colours.take_palette(_field(context), Path(bpy.path.abspath(self.filepath)))


CLASSES: tuple[type, ...] = (
    HEADLAND_OT_grass_add,
    HEADLAND_OT_grass_preset,
    HEADLAND_OT_grass_update,
    HEADLAND_OT_grass_generate_patch,
    HEADLAND_OT_grass_bake,
    HEADLAND_OT_grass_free_bake,
    HEADLAND_OT_grass_palette,
)
