"""A field's simulation, fed from the scene. The bake and the live preview both step one of these."""

import math

from bpy.types import Context, Object, Scene

from ...core.grass.placement.tiles import Tiles
from ...core.grass.solver.simulation import Behaviour, Simulation
from ...core.grass.solver.sweeps import Bodies
from ..scene import changes
from . import find, habitat, layout, patches
from .colliders import Collider, ColliderReader, collider_objects
from .settings import GrassSettings


def behaviour_of(field: Object) -> Behaviour:
    settings = GrassSettings.of(field)
    return Behaviour(
        height=max(find.setting(field, "Height"), 1e-6),
        width=find.setting(field, "Width"),
        height_variation=find.setting(field, "Height Variation"),
        frequency=settings.stiffness,
        damping=settings.damping,
        trail=settings.trail,
        recovery=math.inf if settings.keep_trails else settings.recovery,
        use_timer=settings.settling == "TIMER",
    )


def known_colliders(field: Object, scene: Scene) -> list[Collider]:
    key = "grass colliders", field.session_uid, scene.session_uid
    return changes.remembered(key, lambda: collider_objects(field, scene))


class Motion:
    """A simulation and the reader of its colliders. Holds no Blender data."""

    def __init__(self, context: Context, field: Object, tiles: Tiles | None = None) -> None:
        """With the field's own tiles, unless newer ones are given."""
        tiles, patch = tiles or layout.read(field), patches.read(field)
        self.simulation = Simulation(tiles, patch, habitat.soil(context, field), behaviour_of(field))
        self._reader = ColliderReader()

    def start(self, context: Context, field: Object) -> None:
        """Begin anew, from the scene as it now stands."""
        self._reader = ColliderReader()
        self.simulation.start(self._bodies(context, field))

    def step(self, context: Context, field: Object, seconds: float) -> None:
        """Catch up with the scene, which has moved on by `seconds`."""
        self.simulation.step(self._bodies(context, field), seconds)

    def _bodies(self, context: Context, field: Object) -> Bodies:
        colliders = known_colliders(field, context.scene)
        return self._reader.read(field, colliders, context.evaluated_depsgraph_get())
