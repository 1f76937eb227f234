"""Drivers with simple expressions, which run with scripts disabled and without Headland."""

from typing import Any

ACTIVE_SCENE = None  # As a variable's source.


def drive(owner: Any, path: str, expression: str, index: int = -1, **variables: tuple[Any, ...]) -> None:
    """Drive a property, in place of any driver that it has.

    A variable is a data-block, a path, and optionally the value to use where that path leads nowhere.
    """
    owner.driver_remove(path, index)
    curve = owner.driver_add(path, index)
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
