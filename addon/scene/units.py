"""The scene's unit of length. Operators take metres, and stored lengths are in Blender units."""

from bpy.types import Scene


def metres_per_unit(scene: Scene) -> float:
    units = scene.unit_settings
    return 1.0 if units.system == "NONE" else units.scale_length
