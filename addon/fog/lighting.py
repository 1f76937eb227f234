"""The light on Fast fog: the sky's is measured once, and the sun's follows the lamp through drivers."""

from typing import Any

from ...core.jobs import Job, Step
from ...core.storage.fingerprint import fingerprint
from ..bakes.inputs import describe_nodes
from ..scene.lights import brightest_sun
from ..scene.sky import sky_radiance
from .drivers import drive
from .find import inputs_of, material_of

_MATCHED_TO = "headland_fog_light"


def is_stale(scene: Any, fog: Any) -> bool:
    """Whether the world or the choice of sun has changed since the light was matched."""
    if not fog.headland_fog.match_light or inputs_of(fog)["Full Scattering"].default_value:
        return False
    is_same_sky = material_of(fog).get(_MATCHED_TO) == _fingerprint(scene)
    return not is_same_sky or _followed_sun(fog) != brightest_sun(scene)


def match(context: Any, fog: Any) -> Job[None]:
    """Light the fog by the scene's world and its strongest sun. With neither, its sky stays."""
    yield Step(0.0, "Measuring the sky")
    scene, sockets = context.scene, inputs_of(fog)
    sun = brightest_sun(scene)
    if scene.world or sun:
        sockets["Sky Light"].default_value = (*sky_radiance(context, scene.world), 1.0)
    release_sun(fog)
    sockets["Sun Light"].default_value = (0.0, 0.0, 0.0, 1.0)
    for axis in range(3) if sun else ():
        energy, colour = (sun, "data.energy"), (sun, f"data.color[{axis}]")
        factors: dict[str, Any] = {"energy": energy, "colour": colour, "hidden": (sun, "hide_render")}
        expression = "energy * colour * (1 - hidden)"
        if hasattr(sun.data, "exposure"):
            factors["stops"], expression = (sun, "data.exposure"), f"{expression} * pow(2, stops)"
        drive(sockets["Sun Light"], "default_value", expression, axis, **factors)
        drive(sockets["Sun Direction"], "default_value", "up", axis, up=(sun, f"matrix_world[2][{axis}]"))
    material_of(fog)[_MATCHED_TO] = _fingerprint(scene)


def release_sun(fog: Any) -> None:
    """Keep the sun's light as it is now, and stop following the lamp."""
    for name in ("Sun Light", "Sun Direction"):
        inputs_of(fog)[name].driver_remove("default_value")


def _followed_sun(fog: Any) -> Any:
    socket = inputs_of(fog)["Sun Direction"]
    animation = socket.id_data.animation_data
    curve = animation and animation.drivers.find(socket.path_from_id("default_value"))
    return curve.driver.variables[0].targets[0].id if curve and curve.driver.variables else None


def _fingerprint(scene: Any) -> str:
    world = scene.world
    sky = world and (list(describe_nodes(world.node_tree)) if world.node_tree else tuple(world.color))
    return fingerprint(sky, brightest_sun(scene) is None)
