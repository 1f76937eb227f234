"""A shadow object's settings, and finding the shadow that goes with a smoke."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context

from ..blender.fluids import is_smoke
from ..blender.properties import AttachedSettings
from ..scene import changes
from ..viewport import previews


def _on_change(settings: "SmokeShadowSettings", _context: Context) -> None:
    """Refresh the panel and the preview, as Blender announces no edit when a script sets these."""
    changes.forget()
    previews.retry(settings.id_data)


_STILL: dict[str, Any] = {"options": set(), "update": _on_change}  # For settings that cannot be animated.


def resolution_property(**keywords: Any) -> Any:
    return IntProperty(
        name="Resolution",
        description="The width of each light's shadow image",
        default=256,
        min=16,
        max=2048,
        soft_min=64,
        soft_max=1024,
        subtype="PIXEL",
        **keywords,
    )


def layers_property(**keywords: Any) -> Any:
    return IntProperty(
        name="Depth Layers",
        description="Steps through the smoke. More shade what stands inside it more smoothly",
        default=8,
        min=1,
        max=28,
        **keywords,
    )


def display_property(**keywords: Any) -> Any:
    cards = "Unseen cards cast the shadow on everything. No material is changed"
    materials = "Nodes in the receivers' materials show the shadow, in colour and with no noise"
    return EnumProperty(
        name="Show With",
        description="How the shadow gets into EEVEE",
        items=[("CARDS", "Cards", cards, 0), ("MATERIALS", "Materials", materials, 1)],
        **keywords,
    )


class SmokeShadowPart(bpy.types.PropertyGroup):
    data: PointerProperty(type=bpy.types.ID)


class SmokeShadowSettings(AttachedSettings):
    attached_as = (bpy.types.Object, "headland_smoke")

    smoke: PointerProperty(
        name="Smoke",
        description="The volume or gas domain that casts the shadow",
        type=bpy.types.Object,
        poll=lambda _, obj: is_smoke(obj),
        **_STILL,
    )
    lights: PointerProperty(
        name="Lights",
        description="Bake only the lights in this collection. Leave it empty for all that cast shadows",
        type=bpy.types.Collection,
        **_STILL,
    )
    receivers: PointerProperty(
        name="Receivers",
        description="Shade only the materials of the objects in this collection. Leave it empty for all",
        type=bpy.types.Collection,
        **_STILL,
    )
    display: display_property(**_STILL)
    resolution: resolution_property(**_STILL)
    layers: layers_property(**_STILL)
    diffusion: FloatProperty(
        name="Diffusion",
        description="Blur in pixels of the shadow image, on top of the softness from the light's size",
        default=0.5,
        min=0.0,
        max=1000.0,
        soft_max=10.0,
        **_STILL,
    )
    use_material: BoolProperty(
        name="From Material",
        description="Take the grid and the density from the smoke's material, so the shadow matches Cycles",
        default=True,
        **_STILL,
    )
    grid: StringProperty(
        name="Grid", description="The grid that holds the smoke", default="density", **_STILL
    )
    density: FloatProperty(
        name="Density",
        description="Multiplies the grid, as a volume shader does",
        default=1.0,
        min=0.0,
        update=_on_change,
    )
    show_preview: BoolProperty(
        name="Preview",
        description="Show the shadow in Solid view, following the lights as they move",
        **_STILL,
    )

    # What a bake has made.
    look: PointerProperty(type=bpy.types.NodeTree, options={"HIDDEN"})
    projectors: PointerProperty(type=bpy.types.Image, options={"HIDDEN"})
    parts: CollectionProperty(type=SmokeShadowPart, options={"HIDDEN"})
