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

from ..blender.parts import is_kind, of_kind
from ..blender.properties import AttachedSettings
from ..scene import changes
from ..viewport import previews

KIND = "smoke_shadow"
CARDS_KIND = "smoke_shadow_cards"
LOOK_KIND = "smoke_shadow_look"
PROJECTION_KIND = "smoke_shadow_projection"


def _on_change(settings: Any, _context: Any) -> None:
    """Blender announces no edit when a script sets one of these."""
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


def gas_modifier(obj: Any) -> Any:
    """The modifier that makes an object a gas domain, or None."""
    for modifier in obj.modifiers:
        is_domain = modifier.type == "FLUID" and modifier.fluid_type == "DOMAIN"
        if is_domain and modifier.domain_settings.domain_type == "GAS":
            return modifier
    return None


def is_smoke(obj: Any) -> bool:
    return obj is not None and (obj.type == "VOLUME" or gas_modifier(obj) is not None)


def smoke_of(shadow: Any, scene: Any) -> Any:
    """The shadow's smoke, or None if it has left the scene."""
    smoke = shadow.headland_smoke.smoke
    return smoke if is_smoke(smoke) and scene in smoke.users_scene else None


def shadow_of(obj: Any, scene: Any) -> Any:
    """The object if it is a shadow, else its shadow, else None."""
    if is_kind(obj, KIND):
        return obj
    if not is_smoke(obj):
        return None
    shadows: list[Any] = of_kind(scene, KIND)
    return next((each for each in shadows if each.headland_smoke.smoke == obj), None)


def is_baked(shadow: Any) -> bool:
    return shadow.headland_smoke.projectors is not None


def parts_in_use() -> set[Any]:
    """What the shadows in any scene have made, and still need."""
    shadows: Any = (obj for obj in bpy.data.objects if is_kind(obj, KIND) and obj.users_scene)
    return {part.data for shadow in shadows for part in shadow.headland_smoke.parts}


def abandoned_projections() -> list[Any]:
    """Node groups that still shade materials, though their shadow was deleted or baked again."""
    groups = [each for each in bpy.data.node_groups if is_kind(each, PROJECTION_KIND) and not each.library]
    in_use = parts_in_use() if groups else set()
    return [group for group in groups if group not in in_use]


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
