"""The live preview: each light's shadow, projected on whatever the viewport has drawn."""

import numpy as np
from bpy.types import Context, Object

from ...core import jobs
from ...core.smoke.layers import Quality
from ...core.smoke.lights import Light, exposure, towards
from ...core.smoke.shadow_map import cast_shadows
from ...core.smoke.voxels import Voxels, coarsened
from ...core.storage.fingerprint import fingerprint
from ...gpu_shaders.smoke.projection import Look, ShadowProjection
from ...gpu_shaders.view import View
from ..blender.sockets import get_values
from ..scene import changes
from .lights import current_light, lights_of
from .nodes.look import look_inputs
from .settings import SmokeShadowSettings
from .sources import current_source
from .vdb_grids import BLOCK
from .volume_material import extinction_of

_MAX_RESOLUTION = 192


class ShadowPreview:
    """Keeps a coarse copy of the voxels, so that dragging a light or the smoke reads no file."""

    def __init__(self) -> None:
        self._projection = ShadowProjection()
        self._voxels: Voxels | None = None
        self._scale = 0.0
        self._read_from = self._cast_from = ""

    def draw(self, obj: Object, context: Context, view: View) -> None:
        settings, depsgraph = SmokeShadowSettings.of(obj), context.evaluated_depsgraph_get()
        extinction = extinction_of(obj, depsgraph)
        source = current_source(settings.smoke, depsgraph, extinction.grid)
        resolution = min(settings.resolution, _MAX_RESOLUTION)
        identity = source.identity or changes.revision(settings.smoke, "geometry")
        read_from = fingerprint(identity, extinction, resolution)
        if read_from != self._read_from:
            self._voxels = voxels = source.read()
            if voxels:
                voxels, self._scale = extinction.applied(voxels)
                self._voxels = _kept(voxels, resolution)
            self._read_from = read_from
        if not self._voxels:
            return

        key = ("smoke lights", obj.session_uid, context.view_layer.name)
        lamps = changes.remembered(key, lambda: lights_of(obj, context.view_layer))
        lights = [current_light(each, depsgraph) for each in lamps]
        quality = Quality(resolution, settings.layers, settings.diffusion * resolution / settings.resolution)
        voxels = self._voxels.moved(source.to_world)
        cast_from = fingerprint(read_from, source.to_world, source.density_scale, lights, quality)
        if cast_from != self._cast_from:
            maps = jobs.run(cast_shadows(voxels, self._scale * source.density_scale, lights, quality))
            self._projection.set_maps(maps)
            self._cast_from = cast_from
        if inputs := look_inputs(obj):
            strength, tint, ambient = get_values(inputs, "Strength", "Tint", "Ambient Light")
            shares = _shares(lights, voxels, ambient)
            looks = [Look(extinction.absorption, tint[:3], strength * share) for share in shares]
            self._projection.draw(view, looks)


def _kept(voxels: Voxels, resolution: int) -> Voxels:
    """The voxels, held in memory and coarsened to what the preview can show."""
    halvings = max(int(np.ceil(np.log2((voxels.high - voxels.low + 1).max() / resolution))), 0)
    voxels = coarsened(voxels, min(2**halvings, BLOCK))
    return voxels._replace(blocks=list(voxels.blocks))


def _shares(lights: list[Light], voxels: Voxels, ambient: float) -> np.ndarray:
    """Each light's part of all that reaches the smoke. Solid view has no lighting to take it from."""
    centre = (voxels.placement @ np.append((voxels.low + voxels.high) / 2, 1.0))[:3]
    brightness = np.empty(len(lights))
    for index, light in enumerate(lights):
        ray = towards(light, centre)
        brightness[index] = light.power.mean() * exposure(light, centre, ray / max(np.linalg.norm(ray), 1e-9))
    return brightness / max(brightness.sum() + np.pi * ambient, 1e-12)
