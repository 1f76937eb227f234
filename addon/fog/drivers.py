"""Drivers that join the fog to the scene. All are simple expressions, which run with scripts disabled."""

from typing import Any

import bpy
from bpy.types import Object

from ..blender import modifiers
from ..blender.drivers import drive, drive_by_eevee
from ..blender.parts import modifiers_of_kind
from ..scene.clock import drive_by_seconds
from ..scene.units import drive_by_unit_scale
from .find import HULL, inputs_of, material_of


def follow_scene(fog: Object) -> None:
    """Give the material the scene's time, units and engine."""
    inputs = inputs_of(fog)
    drive_by_seconds(inputs["Time"])
    drive_by_unit_scale(inputs["Unit Scale"])
    drive_by_eevee(inputs["In EEVEE"])


def join_material(fog: Object) -> None:
    """Make the hull and Cycles' step follow the material's inputs."""
    material, inputs = material_of(fog), inputs_of(fog)

    def setting(name: str) -> tuple[Any, str]:
        return material, f"node_tree.{inputs[name].path_from_id('default_value')}"

    switches = {"wanted": setting("EEVEE Sheets"), "in_eevee": setting("In EEVEE")}
    for modifier in modifiers_of_kind(fog, HULL):
        drive(fog, modifiers.input_path(modifier, "Height"), "height", height=setting("Height"))
        drive(fog, modifiers.input_path(modifier, "Sheets"), "wanted and in_eevee", -1, **switches)
    # EEVEE would run the whole shader for every texel of its shadow maps, to find that the hull is clear.
    shadow_switches = {"casts": setting("Cast Shadows"), **switches}
    drive(fog, "visible_shadow", "not in_eevee or (wanted and casts)", -1, **shadow_switches)
    if hasattr(material, "cycles"):  # Cycles steps by this rate times a tenth of the bounds' mean side.
        sides: dict[str, Any] = {axis: (fog, f"dimensions[{index}]") for index, axis in enumerate("xyz")}
        rate = "30 * step / max(x + y + z, 0.0001)"
        drive(material, "cycles.volume_step_rate", rate, step=setting("Step Size"), **sides)
        # Fast fog scatters nothing, and distance sampling (0) spares it the search for a light.
        drive(material, "cycles.volume_sampling", "2 if full else 0", full=setting("Full Scattering"))


def is_shared(fog: Object) -> bool:
    """Whether another object, such as a duplicate, has this fog's material."""
    material = material_of(fog)
    others = (obj for obj in bpy.data.objects if obj != fog)
    return any(slot.material == material for obj in others for slot in obj.material_slots)


def make_single_user(fog: Object) -> None:
    """Give a duplicate a material of its own, so that a change to it leaves the others alone."""
    if not is_shared(fog):
        return
    shared = material_of(fog)
    if fog.data.users > 1:
        fog.data = fog.data.copy()
    own = shared.copy()
    for slot in fog.material_slots:
        if slot.material == shared:
            slot.material = own
    for obj in bpy.data.objects:
        if not obj.library and material_of(obj) in (own, shared):
            join_material(obj)


def follow_sun(fog: Object, sun: Object) -> None:
    sockets = inputs_of(fog)
    for axis in range(3):
        factors = {
            "energy": (sun, "data.energy"),
            "colour": (sun, f"data.color[{axis}]"),
            "hidden": (sun, "hide_render"),
        }
        expression = "energy * colour * (1 - hidden)"
        if hasattr(sun.data, "exposure"):
            factors["stops"], expression = (sun, "data.exposure"), f"{expression} * pow(2, stops)"
        drive(sockets["Sun Light"], "default_value", expression, axis, **factors)
        drive(sockets["Sun Direction"], "default_value", "up", axis, up=(sun, f"matrix_world[2][{axis}]"))


def release_sun(fog: Object) -> None:
    """Keep the sun's light as it is now, and stop following the lamp."""
    for name in ("Sun Light", "Sun Direction"):
        inputs_of(fog)[name].driver_remove("default_value")


def followed_sun(fog: Object) -> Object | None:
    socket = inputs_of(fog)["Sun Direction"]
    animation = socket.id_data.animation_data
    curve = animation and animation.drivers.find(socket.path_from_id("default_value"))
    return curve.driver.variables[0].targets[0].id if curve and curve.driver.variables else None
