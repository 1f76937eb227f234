"""Fields of grass, and reading back the blades that they render."""

import tempfile
from pathlib import Path

import bpy
import numpy as np

from headland.addon.blender import meshes, modifiers
from headland.addon.blender.parts import select_only
from headland.addon.grass import find
from headland.addon.grass.nodes.field import field_group
from headland.addon.grass.nodes.material import shading_group
from headland.core import jobs
from headland.core.grass.placement import ground, patch, planting
from headland.core.grass.placement.cells import EVERYWHERE
from headland.core.grass.placement.tiles import BLADES
from headland.core.grass.placement.variation import height_factor
from headland.core.grass.sizes import CUT_BITS, KNOTS, TILE_BLADES
from headland.core.grass.solver.sweeps import Bodies
from support.scenes import add_terrain, evaluated

_SCRATCH = tempfile.TemporaryDirectory()
EVERY_BLADE = {"Detail Distance": 1e4, "Camera Culling": False, "Render in Viewport": True}


def _append_node_groups():
    """Building them takes a second, and appending them next to nothing."""
    library = Path(_SCRATCH.name) / "grass_nodes.blend"
    if not library.exists():
        bpy.data.libraries.write(str(library), {field_group(), shading_group()})
    elif not bpy.data.node_groups:
        with bpy.data.libraries.load(str(library)) as (stored, appended):
            appended.node_groups = stored.node_groups


def add_field(terrain=None, inputs=None, **options):
    """A field on `terrain`, or on 3 by 3 m of flat ground."""
    _append_node_groups()
    select_only(bpy.context, terrain or add_terrain(3.0, vertices=3))
    assert bpy.ops.headland.grass_add(**{"density": 300, "height": 0.3, **options}) == {"FINISHED"}
    field = bpy.context.object
    set_inputs(field, inputs or {})
    return field


def set_inputs(field, values):
    modifiers.set_inputs(find.modifier_of(field), values)


def own_edges(field):
    """Both edges of every blade in the world, as (blades, KNOTS, 2, 3). Needs `EVERY_BLADE`."""
    result = evaluated(field)
    if not len(result.data.vertices):
        return np.zeros((0, KNOTS, 2, 3))
    return meshes.transformed(meshes.read_attribute(result.data, "position"), result.matrix_world).reshape(
        -1, KNOTS, 2, 3
    )


def own_knots(field):
    return own_edges(field).mean(axis=2)


def rendered_meshes(field):
    """For the field's own mesh and each instance: (world vertices, way up the blade, is it an instance)."""
    found = []
    for each in bpy.context.evaluated_depsgraph_get().object_instances:
        mesh = each.object.data
        if (each.parent or each.object).original == field and len(mesh.vertices):
            vertices = meshes.transformed(meshes.read_attribute(mesh, "position"), each.matrix_world)
            found.append((vertices, meshes.read_attribute(mesh, "headland_blade")[:, 0], each.is_instance))
    return found


def rendered_roots(field):
    return np.vstack(
        [vertices[along == 0].reshape(-1, 2, 3).mean(axis=1) for vertices, along, _ in rendered_meshes(field)]
    )


def lengths_of(knots):
    return np.linalg.norm(np.diff(knots, axis=-2), axis=-1).sum(axis=-1)


def make_rigid(obj, shape, animated=True):
    select_only(bpy.context, obj)
    bpy.ops.rigidbody.object_add()
    obj.rigid_body.collision_shape, obj.rigid_body.kinematic = shape, animated
    return obj


def keyframe_path(obj, places):
    """Places by frame."""
    for frame, place in places.items():
        obj.location = place
        obj.keyframe_insert("location", frame=frame)


def add_ball(places, radius=0.25):
    bpy.ops.mesh.primitive_ico_sphere_add(radius=radius, subdivisions=2)
    keyframe_path(bpy.context.object, places)
    return make_rigid(bpy.context.object, "SPHERE")


def bake(field, last_frame):
    bpy.context.scene.frame_end = last_frame
    select_only(bpy.context, field)
    assert bpy.ops.headland.grass_bake() == {"FINISHED"}


# The rest needs no scene.

MEADOW = patch.generate(patch.SPECIES["MEADOW"], 0.6, 0)
NO_CLEARINGS = np.zeros((0, 3, 3))


def lay_tiles(corners, size=0.4, seed=0, focus=EVERYWHERE, **limits):
    """Tiles and the ground under them, from (n, 3, 3) corners."""
    soil = ground.sort_triangles(corners)
    everywhere = planting.Habitat(
        np.ones((len(corners), 3, 3), np.float32), np.ones((1, 1), np.float32), 1.3, -1e9, 1e9, 1.0, 0.3
    )
    request = planting.Request(
        soil,
        ground.sort_triangles(NO_CLEARINGS),
        everywhere._replace(**limits),
        MEADOW.roots,
        size,
        seed,
        focus,
    )
    return jobs.run(planting.lay_out(request)), soil


def square(side, slope=0.0):
    """The corners of a square of ground that rises along x."""
    x, y = np.array([[(-1, -1), (1, -1), (1, 1)], [(-1, -1), (1, 1), (-1, 1)]]).transpose(2, 0, 1) * side / 2
    return np.stack([x, y, slope * x], axis=-1)


def bodies_at(shapes, places, rotation=(1.0, 0.0, 0.0, 0.0)):
    return Bodies(shapes, np.array(places, float).reshape(-1, 3), np.tile(rotation, (len(shapes), 1)))


def simulated_knots(laid, frame, height):
    """Every growing blade's knots, (blades, KNOTS, 3), on plane ground and with no height variation."""
    numbers = laid.windows[:, :1].astype(int) * TILE_BLADES + np.arange(TILE_BLADES)
    knots = MEADOW.knots[numbers].astype(float) * height
    knots[..., 2] *= height_factor(0.0, laid.growth[:, 1], 0.0)[:, None, None]
    knots[..., :2] += MEADOW.roots[numbers][:, :, None] * laid.size
    knots[..., 2] += np.einsum("tbkj,tj->tbk", knots[..., :2], laid.planes[:, :2])
    frame = frame.packed()
    tile_of = {tuple(cell): tile for tile, cell in enumerate(laid.cells.tolist())}
    bent = [tile_of[tuple(cell)] for cell in frame.cells.tolist()]
    knots[bent, :, 1:] += frame.knots[:, 1:, :, :3].transpose(0, 2, 1, 3) * height
    return (knots + laid.centres[:, None, None])[growing(laid)]


def growing(laid):
    """(n, TILE_BLADES) booleans: which blades of each tile's window are there."""
    blades = np.arange(TILE_BLADES)
    is_cut = laid.cuts.astype(np.int64)[:, blades // CUT_BITS] >> (blades % CUT_BITS) & 1
    return (blades < laid.windows[:, BLADES, None]) & (is_cut == 0)
