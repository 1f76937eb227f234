import bpy
import numpy as np
import pytest

from headland.addon.blender.parts import KIND
from headland.addon.demo import shot
from support.commands import headland_command
from support.rendering import read_picture, render_without_headland
from support.scenes import add_mesh, data_block_counts


@pytest.fixture(scope="module")
def moved_demo(tmp_path_factory):
    """The folder that `headland demo` wrote, since moved."""
    parent = tmp_path_factory.mktemp("demo")
    result = headland_command("demo", "--out", "first place", "--width", 160, "--samples", 2, cwd=parent)
    assert result.returncode == 0, result.stderr
    return (parent / "first place").rename(parent / "moved")


def test_the_moved_demo_renders_the_same_without_headland(moved_demo):
    picture = read_picture(moved_demo / "demo.png")
    assert picture.shape == (90, 160, 4)
    again = render_without_headland(moved_demo / "demo.blend", suffix=".png")
    np.testing.assert_allclose(again, picture, atol=2.5 / 255)


def test_the_picture_has_grass_in_front_and_sea_to_the_right(moved_demo):
    picture = read_picture(moved_demo / "demo.png")[..., :3]
    grass, sea = picture[:15, :30], picture[42:60, 148:]
    assert grass.mean(axis=(0, 1)).argmax() == 1
    assert sea.mean(axis=(0, 1)).argmax() == 2
    assert grass[..., 1].mean() > 0.3  # The bare turf is darker.


def test_the_demo_uses_every_tool_and_nothing_in_it_is_stale(moved_demo):
    bpy.ops.wm.open_mainfile(filepath=str(moved_demo / "demo.blend"))
    scene = bpy.context.scene
    assert {"grass", "ocean", "smoke", "fog"} <= {obj.get(KIND, "").split("_")[0] for obj in scene.objects}
    boulders = [obj for obj in scene.objects if obj.rigid_body and obj.rigid_body.type == "ACTIVE"]
    assert [len(obj.data.polygons) for obj in boulders] == [1024] * 3
    ends = [obj.matrix_world.translation.copy() for obj in boulders]
    scene.frame_set(1)
    for boulder, end in zip(boulders, ends, strict=True):
        assert (boulder.matrix_world.translation - end).length > 2
    assert "up to date" in headland_command("bake", moved_demo / "demo.blend").stdout


def test_cancelling_the_demo_leaves_the_users_scene_as_it_was(scene):
    add_mesh("Mine", [(0, 0, 0)])
    before = data_block_counts()
    job = shot.build(bpy.context)
    while next(job).label != "Grass":
        pass
    job.close()
    assert bpy.context.scene == scene
    assert data_block_counts() == before


@pytest.mark.parametrize("arguments", [("--out", "a file/demo"), ("--width", "0"), ("--samples", "many")])
def test_bad_arguments_give_one_line_and_no_files(tmp_path, arguments):
    (tmp_path / "a file").touch()
    result = headland_command("demo", *arguments, cwd=tmp_path)
    assert result.returncode != 0
    (line,) = result.stderr.splitlines()
    assert arguments[1] in line
    assert [path.name for path in tmp_path.iterdir()] == ["a file"]
