"""Every difference between the Blender versions that Headland supports (4.3 to 5.3)."""

import atexit
import importlib
import sys
from collections.abc import Iterator
from typing import Any

import bpy
from bpy.types import ID, FCurve, Material, NodesModifier, NodeTree, World

from ...core.errors import HeadlandError

# Blender 4 draws a VDB's voxel from its index to the next. Blender 5 centres it on its index.
VOXEL_SHIFT = 0.0 if bpy.app.version >= (5, 0) else 0.5

HAS_FREE_NORMALS = bpy.app.version >= (4, 5)  # A custom_normal attribute may hold plain vectors.

# In Cycles, a face with no material is diffuse before Blender 5, and Principled from then on.
BARE_SURFACE_SHINES = bpy.app.version >= (5, 0)

# Node properties that became a menu socket of another name.
RENAMED_NODE_OPTIONS = {("GeometryNodeRaycast", "mapping"): "interpolation"}


def modifier_input_property(modifier: NodesModifier, identifier: str) -> tuple[Any, str]:
    """A Geometry Nodes modifier's input as the (data, property) that layouts and keyframes take."""
    if hasattr(modifier, "properties"):
        return getattr(modifier.properties.inputs, identifier), "value"
    return modifier, f'["{identifier}"]'


def set_modifier_input(modifier: NodesModifier, identifier: str, value: Any) -> None:
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, identifier).value = value
        return
    # An ID property takes the type of what it is given, and the modifier ignores a wrong one.
    current = modifier.get(identifier)
    if isinstance(current, bool | int | float):
        modifier[identifier] = type(current)(value)
    elif hasattr(current, "to_list"):
        current[:] = [float(component) for component in value]
    else:
        modifier[identifier] = value


def modifier_input_path(modifier: NodesModifier, identifier: str) -> str:
    """The input's data path from the object, for drivers and F-curves."""
    data, name = modifier_input_property(modifier, identifier)
    return data.path_from_id() + (name if name.startswith("[") else f".{name}")


def node_tree_of(owner: Material | World) -> NodeTree:
    """The node tree of a material or a world, made if it has none."""
    if bpy.app.version < (5, 0):
        owner.use_nodes = True
    return owner.node_tree


def forget_origin(appended: ID) -> None:
    """Clear the path of the file that a data-block came from. Blender 4.3 cannot, and keeps it."""
    origin = appended.library_weak_reference
    if origin and not origin.is_property_readonly("filepath"):
        origin.filepath = ""


def uses_nodes(material: Material) -> bool:
    return bool(material.node_tree and (bpy.app.version >= (5, 0) or material.use_nodes))


def light_power(light: Any) -> tuple[float, ...]:
    """A light's energy in each colour, with the exposure and the temperature that came in 4.5."""
    warmth = light.temperature_color if getattr(light, "use_temperature", False) else (1.0, 1.0, 1.0)
    energy = light.energy * 2.0 ** getattr(light, "exposure", 0.0)
    return tuple(energy * channel * filtered for channel, filtered in zip(light.color, warmth, strict=True))


def fcurves_of(owner: ID) -> Iterator[FCurve]:
    """The F-curves of a data-block's action, then those of its NLA strips."""
    animation = getattr(owner, "animation_data", None)
    if animation is None:
        return
    for user in (animation, *(strip for track in animation.nla_tracks for strip in track.strips)):
        if user.action is None:
            continue
        if bpy.app.version < (4, 4):
            yield from user.action.fcurves
        elif user.action_slot is not None:
            for layer in user.action.layers:
                for strip in layer.strips:
                    if channels := strip.channelbag(user.action_slot):
                        yield from channels.fcurves


def has_denoiser() -> bool:
    """Whether Cycles has a denoiser. Debian's has none, and a render that asks for it fails."""
    return bool(importlib.import_module("_cycles").with_openimagedenoise)


def openvdb() -> Any:
    """Blender's own OpenVDB module."""
    if hasattr(bpy.utils, "expose_bundled_modules"):
        bpy.utils.expose_bundled_modules()
    for name in ("openvdb", "pyopenvdb"):
        try:
            return importlib.import_module(name)
        except ImportError:
            continue
    raise HeadlandError("This Blender has no OpenVDB Python module; install it, or use a blender.org build.")


def is_python_module() -> bool:
    """Whether this is the `bpy` wheel, and not the application."""
    return not bpy.app.binary_path


def prevent_hang_at_exit() -> None:
    """Blender 4's Python module stops its threads only when `bpy` is freed, and otherwise never exits.

    Any function that a cache still holds keeps its module's `bpy` alive. Python empties the modules that
    outlive `sys.modules`, so making them all outlive it lets go of `bpy`.
    """
    if bpy.app.version < (5, 0) and is_python_module():
        atexit.unregister(_keep_modules)
        atexit.register(_keep_modules)


def _keep_modules() -> None:
    vars(sys)["headland_kept_modules"] = [module for module in sys.modules.values() if module is not bpy]
