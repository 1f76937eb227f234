"""Each tool's bake through saving, moving, duplicating, appending and linking."""

import functools
import shutil

import bpy
import numpy as np
import pytest

from headland.addon.bakes import caches
from headland.addon.bakes.baking import bake_all
from headland.addon.blender.parts import select_only
from headland.addon.fog.reading import read_volume
from headland.addon.ocean.land import add_land
from headland.addon.tools import baking_tools
from headland.core import jobs
from headland.core.fog import noise
from support import ocean as seas
from support import smoke_scenes
from support.grass import EVERY_BLADE, add_field, keyframe_path, own_knots
from support.scenes import add_light, add_terrain, evaluated_attribute
from support.studio import shots

FRAMES = range(1, 4)
OURS = ("Field", "Ocean", "Shadow", "Fog")
FOG_POINTS = np.random.default_rng(0).uniform((-20, -20, 0), (20, 20, 9), (50, 3))

fog_tile = functools.cache(noise.tile)


def shown():
    """What each object evaluates to on the last frame."""
    bpy.context.scene.frame_set(FRAMES[-1])
    field, ocean, shadow, fog = (bpy.context.scene.objects[name] for name in OURS)
    volume = read_volume(fog, bpy.context.evaluated_depsgraph_get())
    atlas = next(node.image for node in shadow.active_material.node_tree.nodes if is_atlas(node))
    return [
        own_knots(field),
        evaluated_attribute(ocean),
        evaluated_attribute(shadow),
        caches.cache_of(atlas).read("light1", FRAMES[-1]).pixels,
        volume.extinction(FOG_POINTS, fog_tile(volume.recipe)),
    ]


def is_atlas(node):
    return node.type == "TEX_IMAGE" and "light1" in node.image.filepath


def assert_same(found, expected):
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_array_equal(ours, theirs)


def run_bake_all():
    return jobs.run(bake_all(bpy.context, baking_tools(), FRAMES))


def move_away(folder):
    return shutil.move(folder, folder.with_name(f"{folder.name} moved"))


@pytest.fixture(scope="module")
def original(registered, tmp_path_factory):
    """A file that was baked before its first save, and what it showed then."""
    folder = tmp_path_factory.mktemp("every tool")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.frame_end = FRAMES[-1]
    add_field(add_terrain(2.0, vertices=2), EVERY_BLADE, density=100).name = "Field"
    # It is no rigid body, as Blender crashes on opening a file that overrides one and has no physics.
    bpy.ops.mesh.primitive_ico_sphere_add(radius=0.25, subdivisions=2)
    keyframe_path(bpy.context.object, {1: (-0.5, 0, 0.25), 3: (0.5, 0, 0.25)})
    colliders = bpy.data.objects["Field"].headland_grass.colliders = bpy.data.collections.new("Colliders")
    colliders.objects.link(bpy.context.object)
    island = seas.add_island()
    bpy.ops.headland.fog_add(height=3, lie="FOLLOW")
    ocean, _ = seas.add_sea(resolution=17, trains=2)
    ocean.name, ocean.headland_ocean.coast_resolution = "Ocean", 32
    ocean.headland_ocean.coast_on_vertices = False
    add_land(ocean, [island])
    sun = add_light((0, 0, 5))
    for frame in (1, 3):
        sun.rotation_euler.x = frame / 10
        sun.keyframe_insert("rotation_euler", frame=frame)
    shadow = smoke_scenes.add_unbaked(smoke_scenes.add_cube(folder), resolution=16)
    shadow.name = "Shadow"
    deep = seas.motion(ocean)
    run_bake_all()
    assert not np.array_equal(seas.motion(ocean), deep)
    shadow.modifiers[0].node_group.animation_data.drivers[0].driver.expression = "1"  # Cards in any engine.
    everything = bpy.data.collections.new("Everything")
    for obj in bpy.context.scene.objects:
        everything.objects.link(obj)
    bpy.context.scene.collection.children.link(everything)
    expected = shown()
    assert all(np.ptp(each) > 0 for each in expected)
    shots.save(folder / "asset.blend")
    shutil.rmtree(caches.cache_root(""))
    return folder, expected


@pytest.fixture
def asset(original, tmp_path):
    return shutil.copytree(original[0], tmp_path / "project" / "asset") / "asset.blend"


@pytest.fixture
def expected(original):
    return original[1]


def bring_in(asset, link, objects=OURS):
    bpy.context.scene.frame_end = FRAMES[-1]
    names = [{"name": name} for name in objects or ["Everything"]]
    options = {
        "instance_collections": False,
        "directory": str(asset / ("Object" if objects else "Collection")),
    }
    (bpy.ops.wm.link if link else bpy.ops.wm.append)(files=names, **options)


def test_bakes_follow_a_first_save_a_save_as_and_a_move(asset, expected, tmp_path):
    shots.load(asset)
    assert_same(shown(), expected)
    assert not run_bake_all().labels
    shots.save(tmp_path / "other.blend")
    shutil.rmtree(tmp_path / "project")
    (tmp_path / "moved").mkdir()
    for name in ("other.blend", "headland_cache"):
        shutil.move(tmp_path / name, tmp_path / "moved")
    shots.load(tmp_path / "moved" / "other.blend")
    assert_same(shown(), expected)


def test_baking_duplicates_leaves_their_originals_as_they_were(asset, expected):
    shots.load(asset)
    before = shots.frames_written(asset.parent)
    copies = []
    for name in OURS:
        select_only(bpy.context, bpy.data.objects[name])
        bpy.ops.object.duplicate()
        copies.append(bpy.context.object)
    field, ocean, shadow, fog = copies
    field.headland_grass.stiffness *= 2
    ocean.headland_ocean.coast_resolution = 48
    shadow.headland_smoke.diffusion = 3
    fog.location.x += 5
    assert len(run_bake_all().labels) == 4
    shots.save(asset)
    shots.load(asset)
    assert before.items() < shots.frames_written(asset.parent).items()
    assert_same(shown(), expected)


@pytest.mark.parametrize("name", ["Shadow.001", "Shadow "])
def test_a_duplicate_whose_change_no_fingerprint_sees_gets_its_own_folder(asset, name):
    shots.load(asset)
    shadow, scene = bpy.data.objects["Shadow"], bpy.context.scene
    shadow.headland_smoke.use_material, scene.cycles.film_exposure = False, 1.0
    driver = shadow.driver_add("headland_smoke.density").driver
    target = driver.variables.new().targets[0]
    driver.type, target.id_type, target.id, target.data_path = "SUM", "SCENE", scene, "cycles.film_exposure"
    run_bake_all()
    folder = smoke_scenes.cache_of(shadow).folder
    before = shots.contents(folder)
    select_only(bpy.context, shadow)
    bpy.ops.object.duplicate()
    duplicate = bpy.context.object
    duplicate.name, scene.cycles.film_exposure = name, 2.0
    scene.update_tag()
    bpy.ops.headland.smoke_shadow_bake()
    assert shots.contents(folder) == before
    light, darker = (
        smoke_scenes.stored_map(each, 1).light_at(smoke_scenes.UNDER_THE_CUBE) for each in (shadow, duplicate)
    )
    assert darker == pytest.approx(light**2, abs=0.02)
    assert darker < light - 0.1


@pytest.mark.parametrize("objects", [OURS, None], ids=["objects", "collection"])
def test_appended_objects_bring_their_bakes(asset, expected, objects, tmp_path):
    bring_in(asset, link=False, objects=objects)
    assert_same(shown(), expected)
    before = shots.contents(asset.parent)
    shots.save(tmp_path / "shot" / "shot.blend")
    assert shots.contents(asset.parent) == before
    shutil.rmtree(tmp_path / "project")
    shots.load(move_away(tmp_path / "shot") / "shot.blend")
    assert_same(shown(), expected)
    assert len(bpy.data.scenes) == 1


def test_an_appended_bake_does_not_replace_one_of_the_same_name(asset, expected, tmp_path):
    other = shutil.copytree(asset.parent, tmp_path / "other") / "asset.blend"
    for path in other.parent.rglob("knots_0003.exr"):
        shutil.copyfile(path.with_stem("knots_0001"), path)
    shots.load(asset)
    bring_in(other, link=False, objects=["Field"])
    assert_same(shown(), expected)
    appended = own_knots(bpy.data.objects["Field.001"])
    assert not np.array_equal(appended, expected[0])
    shots.save(asset)
    shutil.rmtree(other.parent)
    shots.load(asset)
    assert_same(shown(), expected)
    np.testing.assert_array_equal(own_knots(bpy.data.objects["Field.001"]), appended)


@pytest.mark.parametrize("is_overridden", [False, True], ids=["linked", "overridden"])
def test_linked_objects_read_their_own_files_bakes_which_bake_all_leaves(asset, expected, is_overridden):
    bring_in(asset, link=True, objects=None)
    if is_overridden:
        linked = bpy.data.collections["Everything"]
        linked.override_hierarchy_create(bpy.context.scene, bpy.context.view_layer, do_fully_editable=True)
        bpy.context.scene.collection.children.unlink(linked)
    assert_same(shown(), expected)
    before = shots.contents(asset.parent)
    bpy.context.scene.frame_end = 5
    baked = jobs.run(bake_all(bpy.context, baking_tools(), range(1, 6)))
    assert not baked.labels
    assert {"grass 'Field'", "Shadow"} <= set(baked.linked)
    assert "make it local" in baked.summary()
    shots.save(asset.parents[1] / "shot" / "shot.blend")
    assert shots.contents(asset.parent) == before
    assert not list((asset.parents[1] / "shot").rglob("*.exr"))
    shots.load(move_away(asset.parents[1]) / "shot" / "shot.blend")
    assert_same(shown(), expected)
