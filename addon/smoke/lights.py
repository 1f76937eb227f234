"""Which lights a shadow is baked for, and what they are on the current frame."""

import math

import numpy as np
from bpy.types import Depsgraph, Object, ViewLayer

from ...core.errors import HeadlandError
from ...core.smoke.lights import Light
from ...core.storage.fingerprint import fingerprint
from ..bakes.inputs import describe_motion, describe_settings
from ..blender import versions
from ..scene.lights import shadow_casting_lights
from .settings import SmokeShadowSettings

MAX_LIGHTS = 8  # Each takes one of the few textures that EEVEE allows a material.
_SIZE = ("angle", "shadow_soft_size", "shape", "size", "size_y")
_BEAM = ("energy", "color", "exposure", "use_temperature", "temperature", "spot_size", "spot_blend")
_WIDEST_SUN = math.radians(120)


def lights_of(shadow: Object, view_layer: ViewLayer) -> list[Object]:
    """The lights that a shadow is baked for, in an order that renaming does not change."""
    chosen = SmokeShadowSettings.of(shadow).lights
    lights = [
        obj for obj in shadow_casting_lights(view_layer) if chosen is None or obj.name in chosen.all_objects
    ]
    if not lights:
        place = f"The collection '{chosen.name}'" if chosen else "The scene"
        raise HeadlandError(f"{place} has no light that casts shadows; add one for '{shadow.name}'.")
    if len(lights) > MAX_LIGHTS:
        raise HeadlandError(
            f"'{shadow.name}' has {len(lights)} lights, and the limit is {MAX_LIGHTS}; "
            "put those that matter in a collection, and choose it under Lights."
        )
    return sorted(lights, key=lambda obj: fingerprint(describe_light(obj, with_look=False)))


def describe_light(obj: Object, with_look: bool) -> list[object]:
    """Whatever a bake takes from a light. For cards, EEVEE itself applies its size and brightness."""
    described = [obj.data.type == "SUN", describe_motion(obj)]
    if with_look:
        names = [name for name in ("type", *_SIZE, *_BEAM) if hasattr(obj.data, name)]
        described += [describe_settings(obj.data, names), describe_settings(obj, ["hide_render"])]
    return described


def current_light(obj: Object, depsgraph: Depsgraph) -> Light:
    evaluated = obj.evaluated_get(depsgraph)
    data, matrix = evaluated.data, np.array(evaluated.matrix_world, float)
    axes, position = matrix[:3, :3].T, matrix[:3, 3]
    if not np.linalg.norm(axes, axis=1).all():
        raise HeadlandError(f"The light '{obj.name}' has a scale of zero, so no direction; give it a scale.")
    units = axes / np.linalg.norm(axes, axis=1, keepdims=True)
    power = np.array(versions.light_power(data)) * (not evaluated.hide_render)
    # A disc's standard deviation is half its radius, and a strip's is its length over the root of 12.
    if data.type == "SUN":
        return Light(
            units[2], 0.0, units[:2] * math.tan(min(data.angle, _WIDEST_SUN) / 2) / 2, power, -units[2]
        )
    if data.type == "AREA":
        sizes = np.array([data.size, data.size_y if data.shape in {"RECTANGLE", "ELLIPSE"} else data.size])
        deviations = sizes / (4 if data.shape in {"DISK", "ELLIPSE"} else math.sqrt(12))
        return Light(position, 1.0, axes[:2] * deviations[:, None], power / math.pi, -units[2], is_flat=1.0)
    light = Light(position, 1.0, np.eye(3) * data.shadow_soft_size / 2, power / (4 * math.pi), -units[2])
    if data.type == "SPOT":
        outer = math.cos(data.spot_size / 2)
        return light._replace(cone_outer=outer, cone_inner=outer + max((1 - outer) * data.spot_blend, 1e-5))
    return light
