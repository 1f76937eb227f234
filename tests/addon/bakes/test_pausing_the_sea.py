"""A bake evaluates an ocean on each frame only if what it reads depends on that ocean."""

import contextlib

import bpy
import numpy as np
import pytest

from headland.addon.blender.parts import select_only
from headland.addon.grass import bake as grass_bake
from headland.addon.ocean import find
from headland.addon.smoke import bake as smoke_bake
from headland.core import jobs
from support import ocean as seas
from support.scenes import evaluated_attribute
from support.studio import shots

FRAMES = range(1, 5)


@pytest.fixture(scope="module")
def coast_file(unbaked_folder, tmp_path_factory):
    """The shot beside an ocean, on which a boat floats."""
    shots.load(unbaked_folder / "shot.blend")
    ocean, _ = seas.add_sea(size=40, resolution=17)
    ocean.name = "Ocean"
    bpy.ops.mesh.primitive_cube_add(size=0.4, location=(0.5, -0.5, 0))
    bpy.context.object.name = "Boat"
    bpy.ops.headland.ocean_float()
    path = tmp_path_factory.mktemp("coast") / "coast.blend"
    shots.save(path)
    return path


@pytest.fixture
def objects(coast_file):
    shots.load(coast_file)
    return bpy.data.objects


def frames_with_waves(job):
    """Drives the job, and returns the frames on which the ocean's surface was displaced."""
    ocean, found = bpy.data.objects["Ocean"], set()
    for step in job:
        if step.label.startswith("Frame") and np.ptp(evaluated_attribute(ocean)[:, 2]) > 0:
            found.add(bpy.context.scene.frame_current)
    assert all(modifier.show_viewport for modifier in ocean.modifiers)
    return found


def use_as_collider(obj):
    colliders = bpy.data.objects["Near"].headland_grass.colliders = bpy.data.collections.new("Colliders")
    colliders.objects.link(obj)


def drive_ball_through_the_scene(objects):
    driver = objects["Icosphere"].driver_add("scale", 2).driver
    target = driver.variables.new().targets[0]
    driver.expression, target.id_type, target.id = "1 + var", "SCENE", bpy.context.scene
    target.data_path = 'objects["Ocean"].dimensions[2]'


def make_the_ocean_a_force(objects):
    select_only(bpy.context, objects["Ocean"])
    bpy.ops.object.forcefield_toggle()


def test_neither_grass_nor_smoke_waits_for_an_ocean_that_it_does_not_touch(objects):
    assert not frames_with_waves(grass_bake.bake(bpy.context, objects["Near"], FRAMES))
    assert not frames_with_waves(smoke_bake.bake_shadow(bpy.context, objects["Shadow"], FRAMES))


@pytest.mark.parametrize(
    "tie",
    [
        lambda objects: use_as_collider(objects["Boat"]),
        lambda objects: setattr(objects["Icosphere"], "parent", objects["Boat"]),
        drive_ball_through_the_scene,
        make_the_ocean_a_force,
    ],
    ids=["a boat collides", "a collider is on a boat", "a driver", "physics"],
)
def test_an_ocean_that_moves_a_collider_keeps_running(objects, tie):
    tie(objects)
    bpy.context.view_layer.update()
    assert frames_with_waves(grass_bake.bake(bpy.context, objects["Near"], FRAMES)) == set(FRAMES)


def test_a_cancel_brings_back_what_was_on_and_no_more(objects):
    surface, (box,) = find.surface_of(objects["Ocean"]), find.boxes_of(objects["Ocean"])
    box.show_viewport = False
    with contextlib.closing(grass_bake.bake(bpy.context, objects["Near"], FRAMES)) as job:
        assert "Frame 2" in (step.label for step in job)
        assert not surface.show_viewport
    assert (surface.show_viewport, box.show_viewport) == (True, False)
    assert jobs.run(grass_bake.bake(bpy.context, objects["Near"], FRAMES)).missing("knots", FRAMES) == []
