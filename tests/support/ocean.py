"""Small oceans for tests, and reading their waves back from the evaluated mesh."""

import bpy
import numpy as np

from headland.addon.blender import meshes, modifiers
from headland.addon.blender.parts import select_only
from headland.addon.ocean import find
from support.scenes import add_mesh, add_terrain, evaluated_attribute

GRAVITY = 9.81
UNIT_HEIGHT_WIND = np.sqrt(GRAVITY / 0.21)  # Makes a train's amplitude its amplitude in metres.


def add_sea(size=200, resolution=65, trains=1, **keywords):
    """An ocean with no noise, whose box has no height variation. Returns it and the box's modifier."""
    bpy.ops.headland.ocean_add(size=size, resolution=resolution, trains=trains, **keywords)
    ocean = bpy.context.object
    set_surface(ocean, {"Capillary Noise": False})
    (box,) = find.boxes_of(ocean)
    modifiers.set_inputs(box, {"Height Variation": False})
    return ocean, box


def add_box(ocean, trains=1):
    select_only(bpy.context, ocean)
    bpy.ops.headland.wave_box_add(trains=trains)
    box = find.box_modifier(ocean, bpy.context.object)
    modifiers.set_inputs(box, {"Height Variation": False})
    return box


def set_surface(ocean, inputs):
    modifiers.set_inputs(find.surface_of(ocean), inputs)


def set_trains(box, *trains):
    """Each as (amplitude in metres, length, direction, phase)."""
    inputs = {"Wind Speed": UNIT_HEIGHT_WIND}
    for number, train in enumerate(trains, start=1):
        inputs |= {
            find.train_input(number, name): value
            for name, value in zip(find.TRAIN_FIELDS, train, strict=True)
        }
    modifiers.set_inputs(box, inputs)


def place(box, location=None, heading=None, size=None):
    obj = modifiers.get_input(box, "Box")
    if location is not None:
        obj.location.xy = location
    if heading is not None:
        obj.rotation_euler.z = heading
    if size is not None:
        obj.scale.xy = size
    bpy.context.view_layer.update()
    return obj


def bake(ocean, resolution=128):
    ocean.headland_ocean.coast_resolution = resolution
    select_only(bpy.context, ocean)
    bpy.ops.headland.coast_bake()


def add_wall(length=300, thickness=2, x=0):
    """A wall along Y from the deep to 5 m above the water."""
    corners = [
        (x + a * thickness / 2, b * length / 2, z)
        for z in (-60, 5)
        for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    ]
    return add_mesh("Wall", corners, [(4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)])


def go_to(seconds):
    scene = bpy.context.scene
    frame = seconds * scene.render.fps / scene.render.fps_base
    scene.frame_set(int(np.floor(frame + 1e-9)), subframe=max(frame - np.floor(frame + 1e-9), 0))


def rest(ocean):
    bpy.context.view_layer.update()
    return meshes.transformed(meshes.read_attribute(ocean.data, "position"), ocean.matrix_world)


def motion(ocean):
    """How far each vertex is from its rest position, in the world."""
    local = evaluated_attribute(ocean).astype(float) - meshes.read_attribute(ocean.data, "position")
    return local @ np.array(ocean.matrix_world)[:3, :3].T


def phasors(ocean, length, start=0.0):
    """One train's complex amplitude at each vertex, from two moments a quarter of a period apart."""
    period = np.sqrt(2 * np.pi * length / GRAVITY)
    go_to(start)
    first = motion(ocean)[:, 2]
    go_to(start + period / 4)
    return first + 1j * motion(ocean)[:, 2]


def wave_vectors(ocean, phasor):
    """The gradient of the phase at each vertex of a square grid, as (n, 2); zero on its border."""
    side = round(np.sqrt(len(phasor)))
    grid, step = phasor.reshape(side, side), np.linalg.norm(np.subtract(*rest(ocean)[:2]))
    vectors = np.zeros((side, side, 2))
    vectors[:, 1:-1, 0] = np.angle(grid[:, 2:] * grid[:, :-2].conj())
    vectors[1:-1, :, 1] = np.angle(grid[2:] * grid[:-2].conj())
    return vectors.reshape(-1, 2) / (2 * step)


def add_island():
    """A cone 40 m across at the water, on a square shelf 200 m across that ends 10 m down."""
    return add_terrain(
        200, lambda x, y: np.maximum(8 - 0.4 * np.hypot(x, y), -10), vertices=65, name="Island"
    )
