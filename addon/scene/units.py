"""The scene's unit of length. Operators take metres, and stored lengths are in Blender units."""

from bpy.types import NodeSocket, Scene

from ..blender.drivers import ACTIVE_SCENE, drive


def metres_per_unit(scene: Scene) -> float:
    units = scene.unit_settings
    return 1.0 if units.system == "NONE" else units.scale_length


def drive_by_unit_scale(socket: NodeSocket) -> None:
    """Keep a socket at `metres_per_unit`."""
    scale, system = (ACTIVE_SCENE, "unit_settings.scale_length"), (ACTIVE_SCENE, "unit_settings.system")
    drive(socket, "default_value", "scale if system else 1", scale=scale, system=system)
