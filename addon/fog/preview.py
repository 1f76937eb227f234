"""The fog in Solid view."""

from bpy.types import Context, Object

from ...core.fog.field import Settings
from ...gpu_shaders.fog.marcher import FogMarcher
from ...gpu_shaders.view import View
from ..scene import changes
from . import images
from .find import material_of
from .reading import Shape, read_shape, read_volume
from .settings import FogSettings

_SOLID_VIEW_LIGHT = 1.2
_SUN_SHARE = 0.15  # Of a sun's strength, about this much comes back from fog.


def _lit_at_least(fog: Settings, least: float) -> Settings:
    """The settings with enough white sky light added to reach a brightness."""
    lacking = least - fog.sky_light.mean() - _SUN_SHARE * fog.sun_light.mean()
    return fog._replace(sky_light=fog.sky_light + max(lacking, 0.0))


class FogPreview:
    def __init__(self) -> None:
        self._marcher = FogMarcher()
        self._shape: Shape | None = None
        self._shape_source: object = None

    def draw(self, obj: Object, context: Context, view: View) -> None:
        ground_map = images.ground_map(material_of(obj))
        source = (obj.data.session_uid, changes.revision(obj.data), ground_map and ground_map.session_uid)
        if source != self._shape_source:
            self._shape, self._shape_source = read_shape(obj), source
        if 0.0 in obj.matrix_world.to_scale()[:2]:  # As it may be for a moment while it is being scaled.
            return
        volume = read_volume(obj, context.evaluated_depsgraph_get(), self._shape)
        if context.space_data:  # Beside Solid view's own light, a dark sky's fog would look like soot.
            volume = volume._replace(settings=_lit_at_least(volume.settings, _SOLID_VIEW_LIGHT))
        self._marcher.draw(volume, view, FogSettings.of(obj).preview_step)
