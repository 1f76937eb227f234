"""An ocean's settings that no modifier reads: its land, how that is baked, and its previews."""

import bpy
from bpy.props import CollectionProperty, StringProperty
from bpy.types import Context

from ..blender.properties import AttachedSettings, plain, still
from . import find


def _show_preview(settings: "HeadlandOceanSettings", context: Context) -> None:
    """Switch the mesh off while the preview stands in for it, unless something floats on it."""
    ocean = settings.id_data
    if surface := find.surface_of(ocean):
        surface.show_viewport = not settings.show_preview or bool(find.probes_on(ocean))
        ocean.display_type = "BOUNDS" if settings.show_preview else "TEXTURED"


class HeadlandOceanLand(bpy.types.PropertyGroup):
    object: plain.pointer("Land", "An object that waves meet", bpy.types.Object)


class HeadlandOceanSettings(AttachedSettings):
    attached_as = (bpy.types.Object, "headland_ocean")

    land: CollectionProperty(type=HeadlandOceanLand, name="Land")
    land_collection: plain.pointer(
        "Collection", "Everything in this collection is land too", bpy.types.Collection
    )
    coast_resolution: still.number(
        "Resolution",
        "The samples along the longer side of the coast bake",
        512,
        limits=(16, 16384),
        soft_max=2048,
    )
    coast_on_vertices: still.toggle(
        "Store on Vertices",
        "Keep a copy of the bake on a grid that does not follow the camera: "
        "it plays several times as fast, and makes the file larger",
        True,
    )
    baked_inputs: StringProperty(options={"HIDDEN"})
    show_preview: still.toggle(
        "Live Preview",
        "Draw the water on the graphics card, in place of its mesh. Renders do not change",
        update=_show_preview,
    )
    show_overlay: still.toggle(
        "Rays", "Draw the boxes' margins, their wave rays, and where those meet the bed and land"
    )
