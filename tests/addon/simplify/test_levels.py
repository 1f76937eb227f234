"""Chains of levels of detail, and Measure Error."""

import functools

import bpy
import numpy as np
import pytest

from headland.addon.blender import meshes, modifiers
from headland.addon.blender.parts import select_only
from headland.addon.nodes import build_shader
from support.rendering import render_without_headland, set_up_render
from support.scenes import add_camera, add_mesh, data_block_counts, evaluated
from support.simplify import shapes
from support.simplify.shapes import simplified

NAMES = ["Ball_LOD0", "Ball_LOD1", "Ball_LOD2"]


@pytest.fixture
def chain():
    add_mesh("Ball", *shapes.sphere(5))
    bpy.ops.headland.simplify_lods(levels=2, level_ratio=0.25, switch_pixels=2)
    return [bpy.data.objects[name] for name in NAMES]


def near(level):
    return modifiers.get_input(level.modifiers[-1], "Near")


def shown(chain):
    return [level.name for level in chain if len(evaluated(level).data.polygons)]


def test_levels_switch_where_their_error_is_that_many_pixels(chain):
    assert [len(level.data.polygons) for level in chain] == [5120, 1280, 320]
    assert bpy.context.active_object == chain[0]
    pixels_per_radian = 1920 * 50 / 36
    for level in chain[1:]:
        error = shapes.hausdorff(meshes.local_surface(chain[0].data), meshes.local_surface(level.data))
        assert error / (near(level) - np.sqrt(3)) * pixels_per_radian == pytest.approx(2, rel=0.1)


def test_exactly_one_level_shows_and_all_follow_the_first(chain):
    assert shown(chain) == NAMES[:1]  # There is no camera yet.
    chain[0].location = (500, 0, 0)
    assert shown(chain) == NAMES[:1]
    camera = add_camera((0, 0, 0))
    first, second = near(chain[1]), near(chain[2])
    for distance, level in ((0, 0), (0.99 * first, 0), (1.01 * first, 1), (0.99 * second, 1), (1e5, 2)):
        camera.location = (500, distance, 0)
        assert shown(chain) == [NAMES[level]]
        assert evaluated(chain[level]).matrix_world.translation.x == 500


def glow(tree, colour):
    tree.node("ShaderNodeOutputMaterial", tree.node("ShaderNodeEmission", colour).out)


def test_levels_switch_in_a_render_without_headland(chain, scene, tmp_path):
    for level, colour in zip(chain, np.eye(3), strict=True):
        material = bpy.data.materials.new(level.name)
        build_shader(material, functools.partial(glow, colour=colour.tolist()))
        level.data.materials.append(material)
    camera = add_camera((0, -3, 0), ortho_scale=1)
    for frame, camera.location.y in ((1, -3), (2, -1.05 * near(chain[1]))):
        camera.keyframe_insert("location", frame=frame)
    set_up_render(size=(8, 8), samples=1)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "chain.blend"))
    assert render_without_headland(tmp_path / "chain.blend", frame=2)[4, 4, :3] == pytest.approx(
        (0, 1, 0), abs=1e-3
    )


@pytest.mark.parametrize("suffix", ["glb", "gltf", "FBX"])
def test_a_chain_is_exported_whole_with_its_distances(chain, tmp_path, suffix):
    add_mesh("Bystander", *shapes.cube())
    select_only(bpy.context, chain[1])
    distances = [near(level) for level in chain]
    path = tmp_path / f"ball.{suffix}"
    bpy.ops.headland.simplify_export(filepath=str(path))
    assert bpy.context.selected_objects == [chain[1]]
    assert shown(chain) == NAMES[:1]
    bpy.ops.wm.read_homefile(use_empty=True)
    (bpy.ops.import_scene.fbx if suffix == "FBX" else bpy.ops.import_scene.gltf)(filepath=str(path))
    found = sorted(bpy.data.objects, key=lambda obj: obj.name)
    assert [(obj.name, len(obj.data.polygons)) for obj in found] == list(
        zip(NAMES, (5120, 1280, 320), strict=True)
    )
    assert [obj["lod_distance"] for obj in found] == pytest.approx(distances)


def test_a_format_without_levels_is_refused(chain, tmp_path):
    with pytest.raises(RuntimeError, match="cannot hold levels"):
        bpy.ops.headland.simplify_export(filepath=str(tmp_path / "ball.stl"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "keywords", [{"levels": 0}, {"levels": 99}, {"level_ratio": 1}, {"switch_pixels": 0}]
)
def test_a_chain_that_cannot_be_made_is_refused(keywords):
    add_mesh("Ball", *shapes.sphere(3))
    before = data_block_counts()
    with pytest.raises(RuntimeError, match="give "):
        bpy.ops.headland.simplify_lods(**keywords)
    assert data_block_counts() == before


def test_a_chain_made_from_a_level_has_only_its_own_switch(chain):
    select_only(bpy.context, chain[1])
    bpy.ops.headland.simplify_lods(levels=1)
    again = [bpy.data.objects[f"Ball_LOD1_LOD{level}"] for level in range(2)]
    assert shown(again) == ["Ball_LOD1_LOD0"]


def test_measuring_two_meshes_gives_metres_and_a_heat_map(scene):
    scene.unit_settings.scale_length = 2
    flat, ramp = (
        add_mesh("Flat", *shapes.grid(21)),
        add_mesh("Ramp", *shapes.grid(3, lambda x, y: 0.01 * (x + 1))),
    )
    select_only(bpy.context, flat, ramp)
    bpy.ops.headland.simplify_measure()
    heat_map = bpy.context.active_object
    assert [heat_map[name] for name in ("hausdorff", "mean", "rms")] == pytest.approx(
        [0.04, 0.02, 0.04 / np.sqrt(3)], rel=0.01
    )
    x = shapes.surface(heat_map).positions[:, 0]
    assert meshes.read_attribute(heat_map.data, "error") == pytest.approx(0.02 * (x + 1), abs=1e-4)
    brightness = meshes.read_attribute(heat_map.data, "Error")[:21, :3] @ (0.2126, 0.7152, 0.0722)
    assert (np.diff(brightness) > 0).all()
    assert heat_map.hide_render


def test_a_result_is_measured_against_its_hidden_source_wherever_it_is_moved():
    original = shapes.surface(add_mesh("Ball", *shapes.sphere(5)))
    result = simplified(ratio=0.05)
    expected = shapes.rms(original, shapes.surface(result))
    for result.location.x in (0, 10):
        select_only(bpy.context, result)
        bpy.ops.headland.simplify_measure()
        assert bpy.context.active_object["rms"] == pytest.approx(expected, rel=0.05)
    assert len(bpy.data.objects) == 3  # The second heat map replaced the first.


def test_a_level_that_is_switched_off_can_be_measured(chain):
    select_only(bpy.context, chain[2])
    bpy.ops.headland.simplify_measure()
    expected = shapes.rms(meshes.local_surface(chain[0].data), meshes.local_surface(chain[2].data))
    assert bpy.context.active_object["rms"] == pytest.approx(expected, rel=0.05)
