"""An ocean's coast bake as it is stored. Imports no Numba, as panels use it."""

from typing import Any

from bpy.types import Object

from ...core.ocean.boxes import Rectangle
from ..bakes import caches
from ..blender import modifiers
from . import find
from .settings import HeadlandOceanSettings

STREAM = "coast"
_NOWHERE = Rectangle(0.0, 0.0, 0.0, 0.0, 0.0)


def baked_area(inputs_by_name: dict[str, Any]) -> Rectangle:
    """Where a modifier's layers lie, in Blender units."""
    return Rectangle(*inputs_by_name["Coast Place"], *inputs_by_name["Coast Size"][:2])


def area_inputs(area: Rectangle) -> dict[str, Any]:
    return {"Coast Place": area[:3], "Coast Size": (area.length, area.width, 0.0)}


def free(ocean: Object) -> None:
    """Drop the coast bake, which makes the water deep again. The list of land stays."""
    surface = find.surface_of(ocean)
    image = modifiers.get_input(surface, "Coast")
    modifiers.set_inputs(surface, {"Coast": None, **area_inputs(_NOWHERE)})
    for box in find.wave_boxes_of(ocean):
        modifiers.set_inputs(box, {"Coast Layer": 0, **area_inputs(_NOWHERE)})
    stored = [each.name for each in ocean.data.attributes if each.name.startswith(find.LAYER_PREFIX)]
    if stored and ocean.data.users > 1:
        ocean.data = ocean.data.copy()  # A linked duplicate keeps its own bake.
    for name in stored:
        ocean.data.attributes.remove(ocean.data.attributes[name])
    HeadlandOceanSettings.of(ocean).baked_inputs = ""
    if image:
        caches.release(image)


def is_stored_on_vertices(ocean: Object) -> bool:
    """Whether the bake is copied to the mesh, which must be unshared and changed by boxes alone."""
    before = ocean.modifiers[: ocean.modifiers.find(find.surface_of(ocean).name)]
    is_plain = set(before) <= set(find.boxes_of(ocean)) and not ocean.data.shape_keys
    is_own = ocean.data.users == 1 and not ocean.data.library
    return HeadlandOceanSettings.of(ocean).coast_on_vertices and is_plain and is_own
