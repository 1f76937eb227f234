"""What a shadow's bake is made from, and whether it is still that."""

from bpy.types import Context, Object

from ...core import estimates
from ...core.errors import USER_ERRORS, describe
from ...core.smoke.layers import LAYERS_PER_TILE, Quality, tile_count
from ...core.storage.fingerprint import fingerprint
from ..bakes import caches, status
from ..bakes.inputs import describe_motion, describe_settings, describe_shape
from ..bakes.status import BakeStatus
from ..blender.fluids import gas_modifier
from ..scene.clock import frame_range
from ..scene.objects import is_animated, may_move
from . import receivers
from .find import PROJECTORS, STILL_FRAME, is_baked
from .lights import describe_light, lights_of
from .settings import SmokeShadowSettings
from .sources import source_files
from .vdb_grids import file_identity
from .volume_material import extinction_of, material_of

# A frame's cost: to read the smoke, and to project and store each number of its shadow maps.
_SECONDS_PER_FRAME, _SECONDS_PER_SOURCE_BYTE, _SECONDS_PER_VALUE = 0.01, 5e-9, 4e-8
_BYTES_PER_VALUE = 0.5  # Half floats, of which most are 1 and compress well.
_OWN = ("display", "resolution", "layers", "diffusion", "use_material")
_PLAYBACK = ("is_sequence", "frame_start", "frame_duration", "frame_offset", "sequence_mode")
_GAS = (
    *("cache_type", "cache_frame_start", "cache_frame_end", "cache_frame_offset"),
    *("use_noise", "noise_scale", "use_adaptive_domain"),
)


def inputs_of(context: Context, shadow: Object) -> str:
    """A fingerprint that is the same on every frame and every machine."""
    settings, smoke = SmokeShadowSettings.of(shadow), SmokeShadowSettings.of(shadow).smoke
    lights = lights_of(shadow, context.view_layer)
    if smoke.type == "VOLUME":
        source = [describe_settings(smoke.data, _PLAYBACK), smoke.data.render.space, describe_shape(smoke)]
    else:
        source = describe_settings(gas_modifier(smoke).domain_settings, _GAS)
    return fingerprint(
        describe_settings(settings, _OWN),
        _describe_density(context, shadow),
        [describe_light(light, with_look=settings.display == "MATERIALS") for light in lights],
        [source, describe_motion(smoke), describe_settings(smoke, ("hide_render", "visible_shadow"))],
        [file_identity(path) for path in source_files(smoke)],
        is_still(shadow, lights),
    )


def is_still(shadow: Object, lights: list[Object]) -> bool:
    """Whether nothing can change between frames, so that one picture serves for all."""
    smoke = SmokeShadowSettings.of(shadow).smoke
    if smoke.type != "VOLUME" or smoke.data.is_sequence or smoke.modifiers:
        return False
    material = material_of(smoke)
    owners = [shadow, material and material.node_tree, *(obj.data for obj in (smoke, *lights))]
    return not any(map(is_animated, owners)) and not any(map(may_move, (smoke, *lights)))


def shadow_status(context: Context, shadow: Object, frames: range | None = None) -> BakeStatus:
    """The status of a shadow's bake for some frames, by default the scene's."""
    frames = frames or frame_range(context.scene)
    try:
        found = _compared(context, shadow, frames)
    except USER_ERRORS as error:
        found = status.stale(describe(error))
    return found._replace(cost=_cost(context, shadow, frames))


def _compared(context: Context, shadow: Object, frames: range) -> BakeStatus:
    if not is_baked(shadow):
        return status.none("Not baked yet.", needs_bake=True)
    projectors = SmokeShadowSettings.of(shadow).projectors
    wanted = frames if projectors.source == "SEQUENCE" else [STILL_FRAME]
    changed = "The smoke, the lights or the settings have changed since the bake."
    found = status.of_frames(
        caches.cache_of(projectors), inputs_of(context, shadow), changed, PROJECTORS, wanted
    )
    if found.needs_bake:
        return found
    if SmokeShadowSettings.of(shadow).display == "MATERIALS" and receivers.has_unshaded(context, shadow):
        return status.stale("Some materials are newer than the bake, and do not show the shadow.")
    is_cycles = context.scene.render.engine == "CYCLES"
    return status.fresh("Baked for EEVEE. Cycles casts the shadow itself." if is_cycles else "")


def _cost(context: Context, shadow: Object, frames: range) -> str:
    """What a whole bake takes, for the panel. Nothing if it cannot start."""
    try:
        lights = lights_of(shadow, context.view_layer)
        sizes = [path.stat().st_size for path in source_files(SmokeShadowSettings.of(shadow).smoke)] or [0]
    except USER_ERRORS:
        return ""
    count, quality = 1 if is_still(shadow, lights) else len(frames), quality_of(shadow)
    values = len(lights) * LAYERS_PER_TILE * tile_count(quality.stored_layers) * quality.resolution**2
    reading = _SECONDS_PER_FRAME + sum(sizes) / len(sizes) * _SECONDS_PER_SOURCE_BYTE
    return estimates.of_bake(
        count * (reading + values * _SECONDS_PER_VALUE), count * values * _BYTES_PER_VALUE
    )


def quality_of(shadow: Object) -> Quality:
    settings = SmokeShadowSettings.of(shadow)
    is_soft = settings.display != "CARDS"  # EEVEE softens the shadow of a card itself.
    return Quality(settings.resolution, settings.layers, settings.diffusion, is_soft)


def _describe_density(context: Context, shadow: Object) -> object:
    settings = SmokeShadowSettings.of(shadow)
    if not settings.use_material:
        return describe_settings(settings, ("grid", "density"))
    material = material_of(settings.smoke)
    if not is_animated(material and material.node_tree):
        return extinction_of(shadow, context.evaluated_depsgraph_get())
    tree = material.node_tree
    sockets = [socket for node in tree.nodes for socket in (*node.inputs, *node.outputs)]
    return [
        [describe_settings(each, ["default_value"]) for each in sockets if hasattr(each, "default_value")],
        [(link.from_socket.path_from_id(), link.to_socket.path_from_id()) for link in tree.links],
    ]
