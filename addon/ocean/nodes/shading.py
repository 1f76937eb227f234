"""The attributes that the water's material reads, and spray."""

import math
from typing import NamedTuple

import numpy as np

from ....core.ocean import surf
from ....core.ocean.boxes import Rectangle
from ....core.ocean.surf import Foam
from ....core.ocean.waves import Sums
from ...nodes import VECTOR, Socket, Tree
from ...nodes.functions import captured, grouped
from .trains import Water

FOAM = "ocean_foam"
DEPTH = "ocean_depth"
WAVE_HEIGHT = "ocean_wave_height"
REST = "ocean_rest"
DRIFT = "ocean_drift"

_DRIFT_SPEED = 0.35  # m/s
_DRIFT_SECONDS = 3600.0  # Without a loop, the drift comes round after this long.
_DROPS_A_VERTEX = 12


class Look(NamedTuple):
    crest_foam: Socket
    surf_foam: Socket
    shore_foam: Socket
    spray: Socket
    drop_size: Socket
    spray_material: Socket


class _Shaded(NamedTuple):
    offset: Socket
    depth: Socket
    height: Socket
    foam: Foam


@grouped("Ocean Foam")
def _foam(tree: Tree, sums: Sums, depth: Socket, shore: Socket, look: Look) -> Foam:
    """Foam on crests, in the surf and at the shore."""
    return surf.foam_of(sums, depth, shore, (look.crest_foam, look.surf_foam, look.shore_foam))


@grouped("Ocean Shading")
def moved_and_shaded(
    tree: Tree,
    mesh: Socket,
    offset: Socket,
    sums: Sums,
    shore: Socket,
    heading: Socket,
    look: Look,
    water: Water,
) -> Socket:
    """Moves the water, and stores its foam, depth and ripple coordinates from the same pass."""
    fields = _Shaded(offset, water.depth, np.sqrt(sums.energy), _foam(tree, sums, water.depth, shore, look))
    mesh, (offset, depth, height, foam) = captured(tree, mesh, fields)
    attributes = {
        FOAM: foam.total,
        f"{FOAM}_crest": foam.crest,
        f"{FOAM}_surf": foam.surf,
        f"{FOAM}_shore": foam.shore,
        "ocean_spray": foam.spray,
        DEPTH: depth,
        WAVE_HEIGHT: height,
    }
    downwind, left = Rectangle(0.0, 0.0, heading, 0.0, 0.0).coordinates(water.x, water.y)

    # The ripples' noise is carried round a circle, which a loop then closes.
    period = tree.switch(water.clock.loop, _DRIFT_SECONDS, water.clock.loop)
    angle, radius = water.clock.seconds % period * (math.tau / period), period * (_DRIFT_SPEED / math.tau)
    drift = tree.vector(-np.sin(angle) * 0.7, 0.0, 1.0 - np.cos(angle) + np.sin(angle) * 0.7) * radius
    mesh = tree.store_all(mesh, attributes | {REST: tree.vector(downwind, left, 0.0), DRIFT: drift})

    moved = tree.set_position(mesh, offset=offset)
    drops = _spray(tree, moved, foam, height / water.frame.metres, look)
    return tree.switch(look.spray, moved, tree.join(moved, drops), "GEOMETRY")


@grouped("Ocean Spray")
def _spray(tree: Tree, mesh: Socket, foam: Foam, height: Socket, look: Look) -> Socket:
    """Drops that each breaking crest throws up, and that fall back as it passes."""
    sources = tree.node("GeometryNodeMeshToPoints", mesh, foam.spray > 0.05, radius=look.drop_size).out
    drops, number = tree.duplicate(sources, _DROPS_A_VERTEX)
    # Seeded by the rest position, so that a drop keeps its path as others come and go.
    seed = tree.attribute(REST, VECTOR) + tree.vector(0.0, 0.0, number)
    noise = tree.node("ShaderNodeTexWhiteNoise", seed)
    x, y, z = noise["Color"].xyz
    flight = np.minimum(foam.age / surf.SPRAY_AGE, 1.0)
    reach = height * (0.3 + flight)
    lift = height * z * z * (4.0 * flight * (1.0 - flight) + 0.1)
    thrown = tree.set_position(drops, offset=tree.vector((x - 0.5) * reach, (y - 0.5) * reach, lift))
    kept = tree.node("GeometryNodeDeleteGeometry", thrown, (x * 97.0 + y * 31.0) % 1.0 > foam.spray).out
    return tree.node("GeometryNodeSetMaterial", kept, material=look.spray_material).out
