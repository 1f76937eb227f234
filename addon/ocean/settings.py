"""An ocean's settings that no modifier reads: its land, how that is baked, and its previews."""

import bpy
from bpy.props import BoolProperty, CollectionProperty, IntProperty, PointerProperty, StringProperty
from bpy.types import Context

from ..blender.properties import AttachedSettings
from . import find


def _show_preview(settings: "HeadlandOceanSettings", context: Context) -> None:
    """Switch the mesh off while the preview stands in for it, unless something floats on it."""
    ocean = settings.id_data
    if surface := find.surface_of(ocean):
        surface.show_viewport = not settings.show_preview or bool(find.probes_on(ocean))
        ocean.display_type = "BOUNDS" if settings.show_preview else "TEXTURED"


class HeadlandOceanLand(bpy.types.PropertyGroup):
    object: PointerProperty(name="Land", type=bpy.types.Object, description="An object that waves meet")


class HeadlandOceanSettings(AttachedSettings):
    attached_as = (bpy.types.Object, "headland_ocean")

    land: CollectionProperty(type=HeadlandOceanLand, name="Land")
    land_collection: PointerProperty(
        name="Collection", type=bpy.types.Collection, description="Everything in this collection is land too"
    )
    coast_resolution: IntProperty(
        name="Resolution",
        description="The samples along the longer side of the coast bake",
        default=512,
        min=16,
        soft_max=2048,
        max=16384,
        options=set(),
    )
    coast_on_vertices: BoolProperty(
        name="Store on Vertices",
        description="Keep a copy of the bake on a grid that does not follow the camera: "
        "it plays several times as fast, and makes the file larger",
        default=True,
        options=set(),
    )
    baked_inputs: StringProperty(options={"HIDDEN"})
    show_preview: BoolProperty(
        name="Live Preview",
        description="Draw the water on the graphics card, in place of its mesh. Renders do not change",
        update=_show_preview,
        options=set(),
    )
    show_overlay: BoolProperty(
        name="Rays",
        description="Draw the boxes' margins, their wave rays, and where those meet the bed and land",
        options=set(),
    )
