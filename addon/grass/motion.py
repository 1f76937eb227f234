"""A field's simulation, fed from the scene. The bake and the live preview both step one of these."""

import math
from typing import Any

from ...core.grass.placement.tiles import Tiles
from ...core.grass.solver.simulation import Behaviour, Simulation
from ..scene import changes
from . import find, habitat, layout, patches
from .colliders import ColliderReader, collider_objects


def behaviour_of(field: Any) -> Behaviour:
    settings = field.headland_grass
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


def known_colliders(field: Any, scene: Any) -> list[tuple[Any, str]]:
    key = "grass colliders", field.session_uid, scene.session_uid
    return changes.remembered(key, lambda: collider_objects(field, scene))


class Motion:
    """Holds no Blender data."""

    def __init__(self, field: Any, context: Any, tiles: Tiles | None = None) -> None:
        """With the field's own tiles, unless newer ones are given."""
        self.simulation = Simulation(
            tiles or layout.read(field),
            patches.read(field),
            habitat.soil(field, context),
            behaviour_of(field),
        )
        self._reader = ColliderReader()

    def start(self, field: Any, context: Any) -> None:
        """Begin anew, from the scene as it now stands."""
        self._reader = ColliderReader()
        self.simulation.start(self._bodies(field, context))

    def step(self, field: Any, context: Any, seconds: float) -> None:
        """Catch up with the scene, which has moved on by `seconds`."""
        self.simulation.step(self._bodies(field, context), seconds)

    def _bodies(self, field: Any, context: Any) -> Any:
        return self._reader.read(
            field, known_colliders(field, context.scene), context.evaluated_depsgraph_get()
        )
