"""A shadow object's settings, and finding the shadow that goes with a smoke."""

import bpy
from bpy.props import CollectionProperty, PointerProperty
from bpy.types import Context

from ..blender.fluids import is_smoke
from ..blender.properties import AttachedSettings, Properties, plain
from ..scene import changes
from ..viewport import previews


def _on_change(settings: "SmokeShadowSettings", _context: Context) -> None:
    """Refresh the panel and the preview, as Blender announces no edit when a script sets these."""
    changes.forget()
    previews.retry(settings.id_data)


_refreshing = Properties(options=set(), update=_on_change)


def resolution_property(declared: Properties) -> object:
    return declared.number(
        "Resolution",
        "The width of each light's shadow image",
        256,
        limits=(16, 2048),
        soft=(64, 1024),
        subtype="PIXEL",
    )


def layers_property(declared: Properties) -> object:
    return declared.number(
        "Depth Layers",
        "Steps through the smoke. More shade what stands inside it more smoothly",
        8,
        limits=(1, 28),
    )


def display_property(declared: Properties) -> object:
    cards = "Unseen cards cast the shadow on everything. No material is changed"
    materials = "Nodes in the receivers' materials show the shadow, in colour and with no noise"
    return declared.choice(
        "Show With",
        "How the shadow gets into EEVEE",
        ("CARDS", "Cards", cards, 0),
        ("MATERIALS", "Materials", materials, 1),
    )


class SmokeShadowPart(bpy.types.PropertyGroup):
    data: PointerProperty(type=bpy.types.ID)


class SmokeShadowSettings(AttachedSettings):
    attached_as = (bpy.types.Object, "headland_smoke")

    smoke: _refreshing.pointer(
        "Smoke",
        "The volume or gas domain that casts the shadow",
        bpy.types.Object,
        poll=lambda _, obj: is_smoke(obj),
    )
    lights: _refreshing.pointer(
        "Lights",
        "Bake only the lights in this collection. Leave it empty for all that cast shadows",
        bpy.types.Collection,
    )
    receivers: _refreshing.pointer(
        "Receivers",
        "Shade only the materials of the objects in this collection. Leave it empty for all",
        bpy.types.Collection,
    )
    display: display_property(_refreshing)
    resolution: resolution_property(_refreshing)
    layers: layers_property(_refreshing)
    diffusion: _refreshing.number(
        "Diffusion",
        "Blur in pixels of the shadow image, on top of the softness from the light's size",
        0.5,
        limits=(0.0, 1000.0),
        soft_max=10.0,
    )
    use_material: _refreshing.toggle(
        "From Material",
        "Take the grid and the density from the smoke's material, so the shadow matches Cycles",
        True,
    )
    grid: _refreshing.text("Grid", "The grid that holds the smoke", "density")
    density: plain.number(
        "Density", "Multiplies the grid, as a volume shader does", 1.0, min=0.0, update=_on_change
    )
    show_preview: _refreshing.toggle(
        "Preview", "Show the shadow in Solid view, following the lights as they move"
    )

    # What a bake has made.
    look: PointerProperty(type=bpy.types.NodeTree, options={"HIDDEN"})
    projectors: PointerProperty(type=bpy.types.Image, options={"HIDDEN"})
    parts: CollectionProperty(type=SmokeShadowPart, options={"HIDDEN"})
