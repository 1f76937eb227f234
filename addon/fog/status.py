"""Whether a fog still fits its ground, and is still lit by the scene's world and sun."""

from bpy.types import Context, Object, Scene

from ...core.storage.fingerprint import fingerprint
from ..bakes import inputs, status
from ..bakes.status import BakeStatus
from ..scene.lights import brightest_sun
from . import drivers, hull
from .find import inputs_of, material_of
from .settings import FogSettings

# Custom properties that hold the two fingerprints, on the object and on its material.
FITTED_TO, MATCHED_TO = "headland_fog_ground", "headland_fog_light"


def ground_status(_context: Context, fog: Object) -> BakeStatus:
    if fog.get(FITTED_TO, "") != ground_inputs(fog):
        return status.stale("The fog does not fit the ground as it is now.")
    return status.none() if FogSettings.of(fog).lie == "POOL" else status.fresh()


def light_status(context: Context, fog: Object) -> BakeStatus:
    if not FogSettings.of(fog).match_light or inputs_of(fog)["Full Scattering"].default_value:
        return status.none()
    is_same_sky = material_of(fog).get(MATCHED_TO) == light_inputs(context.scene)
    if is_same_sky and drivers.followed_sun(fog) == brightest_sun(context.scene):
        return status.fresh()
    return status.stale("The world or the sun has changed.")


def ground_inputs(fog: Object) -> str:
    settings = FogSettings.of(fog)
    if settings.lie == "POOL":
        return ""
    ground = settings.ground
    terrain = ground and (inputs.describe_shape(ground), inputs.describe_motion(ground))
    width = settings.valley_width if settings.lie == "VALLEYS" else None
    return fingerprint(settings.lie, width, terrain, inputs.describe_motion(fog), hull.local_corners(fog))


def light_inputs(scene: Scene) -> str:
    world = scene.world
    sky = world and (list(inputs.describe_nodes(world.node_tree)) if world.node_tree else world.color[:])
    return fingerprint(sky, brightest_sun(scene) is None)
