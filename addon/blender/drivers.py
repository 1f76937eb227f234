"""Drivers with simple expressions, which run with scripts disabled and without Headland."""

from typing import Any, TypeAlias

from bpy.types import ID, NodeSocket, bpy_struct

# A data-block, a path in it, and optionally the value to use where that path leads nowhere.
Variable: TypeAlias = tuple[ID | None, str] | tuple[ID | None, str, float]
ACTIVE_SCENE = None  # As a variable's source.


def drive(owner: bpy_struct, path: str, expression: str, index: int = -1, **variables: Variable) -> None:
    """Drive a property, in place of any driver that it has."""
    owner.driver_remove(path, index)
    curve: Any = owner.driver_add(path, index)
    curve.keyframe_points.clear()  # Blender snaps a value near one of these to it.
    for name, (source, source_path, *fallback) in variables.items():
        variable = curve.driver.variables.new()
        variable.name = name
        variable.type = "CONTEXT_PROP" if source is ACTIVE_SCENE else "SINGLE_PROP"
        target = variable.targets[0]
        if source is not ACTIVE_SCENE:
            target.id_type, target.id = source.id_type, source
        target.data_path = source_path
        if fallback:
            target.use_fallback_value, target.fallback_value = True, fallback[0]
    curve.driver.expression = expression


def drive_by_eevee(socket: NodeSocket) -> None:
    """Make a socket 1 while the scene renders with EEVEE, and 0 otherwise."""
    # A driver sees the engine as its place in Blender's list, which EEVEE heads.
    drive(socket, "default_value", "engine == 0", engine=(ACTIVE_SCENE, "render.engine"))
