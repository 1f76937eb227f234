import bpy
import numpy as np
import pytest

from headland.addon.blender import vdb, versions


def test_blender_places_a_written_grid_by_its_matrix(tmp_path):
    density = np.zeros((4, 5, 6))
    density[1, 2, 3] = 0.5
    matrix = np.array([(0, -2, 0, 7), (1, 0, 0, 8), (0, 0, 3, 9), (0, 0, 0, 1)])
    vdb.write_density(tmp_path / "a.vdb", density, matrix)

    volume = bpy.data.volumes.new("Volume")
    volume.filepath = str(tmp_path / "a.vdb")
    assert volume.grids.load()
    np.testing.assert_allclose(volume.grids["density"].matrix_object, matrix)
    grid = versions.openvdb().read(volume.filepath, "density")
    assert (grid.activeVoxelCount(), grid.getAccessor().getValue((1, 2, 3))) == (1, 0.5)


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"a\.vdb"):
        vdb.write_density(tmp_path / "none" / "a.vdb", np.ones((2, 2, 2)), np.eye(4))
