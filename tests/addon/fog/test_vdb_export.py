import bpy
import numpy as np
import pytest

from headland.addon.blender import versions
from headland.addon.fog.export import export_vdb
from support.rendering import render
from support.scenes import add_camera


def read_grid(path):
    return versions.openvdb().read(str(path), "density")


def test_the_file_holds_the_fogs_whole_mass(add_fog, tmp_path):
    add_fog({"Falloff": 1}, (10, 5), preset="EVEN", height=2, density=0.3).rotation_euler.z = 0.5
    bpy.ops.headland.fog_export_vdb(filepath=str(tmp_path / "fog"), voxel_size=0.25)
    grid = read_grid(tmp_path / "fog.vdb")
    voxels = np.zeros(grid.evalActiveVoxelDim(), np.float32)
    grid.copyToArray(voxels, ijk=grid.evalActiveVoxelBoundingBox()[0])
    above_base, below_base = 2 / 2, 2 / 4
    assert voxels.sum() * 0.25**3 == pytest.approx(0.3 * 200 * (above_base + below_base), rel=0.01)


def test_the_files_columns_stop_the_light_that_the_rendered_fog_stops(add_fog, scene, tmp_path):
    fog = add_fog({"Step Size": 0.3}, (15, 10), height=3, density=1)
    fog.location = (7, 3, 1)
    add_camera((7, 3, 20), fog.location, ortho_scale=32)
    scene.render.film_transparent, scene.cycles.filter_width = True, 0.01
    rendered = render(size=(32, 32), samples=8)[..., 3]
    bpy.ops.headland.fog_export_vdb(filepath=str(tmp_path / "fog.vdb"), voxel_size=0.2)

    grid = read_grid(tmp_path / "fog.vdb")
    voxels = np.zeros((160, 160, 32), np.float32)
    grid.copyToArray(voxels, ijk=grid.transform.worldToIndexCellCentered((7 - 15.9, 3 - 15.9, -1)))
    opacity = 1 - np.exp(-0.2 * voxels[2::5, 2::5].sum(axis=2).T)
    assert rendered.std() > 0.1
    assert np.abs(opacity - rendered).mean() < 0.005


def test_an_animation_is_a_file_for_each_frame(add_fog, scene, tmp_path):
    add_fog({"Wind Speed": 30})
    scene.frame_start, scene.frame_end = 3, 4
    bpy.ops.headland.fog_export_vdb(filepath=str(tmp_path / "fog.vdb"), voxel_size=2, animation=True)
    files = sorted(tmp_path.iterdir())
    assert [file.name for file in files] == ["fog_0003.vdb", "fog_0004.vdb"]
    assert read_grid(files[0]).evalMinMax() != read_grid(files[1]).evalMinMax()
    assert scene.frame_current == 1


def test_a_cancel_keeps_the_files_that_were_there(add_fog, scene, tmp_path):
    (tmp_path / "fog_0001.vdb").write_text("old")
    job = export_vdb(bpy.context, add_fog(), tmp_path / "fog.vdb", 5, animation=True)
    while scene.frame_current < 3:
        next(job)
    job.close()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    assert scene.frame_current == 1


@pytest.mark.parametrize(
    ("name", "size", "words"),
    [
        ("none/fog.vdb", 1, "no folder"),
        ("", 1, "is a folder"),
        ("fog.vdb", 1e-3, "GB of memory"),
        ("fog.vdb", float("nan"), "does not fit"),
        ("fog.vdb", float("inf"), "does not fit"),
    ],
)
def test_bad_input_is_a_sentence_and_no_file(add_fog, tmp_path, name, size, words):
    add_fog()
    with pytest.raises(RuntimeError, match=words):
        bpy.ops.headland.fog_export_vdb(filepath=str(tmp_path / name), voxel_size=size)
    assert not list(tmp_path.iterdir())
