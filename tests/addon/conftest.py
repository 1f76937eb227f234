import contextlib
import shutil

import bpy
import pytest

from support.simplify.files import run
from support.studio import models, shots


@pytest.fixture(scope="session")
def unbaked_folder(registered, tmp_path_factory):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return shots.build(tmp_path_factory.mktemp("unbaked")).parent


@pytest.fixture(scope="session")
def baked_folder(unbaked_folder, tmp_path_factory):
    folder = shutil.copytree(unbaked_folder, tmp_path_factory.mktemp("baked") / "shot")
    assert shots.bake(folder / "shot.blend") == 0
    return folder


@pytest.fixture(scope="session")
def local_result(baked_folder):
    """What one plain run gives."""
    result = shots.result_of(baked_folder / "shot.blend")
    blades = {result[frame] for frame in shots.FRAMES}
    shadows = {result["Shadow", f"projectors_{frame:04d}.exr"] for frame in shots.FRAMES}
    assert len(blades) == len(shadows) == len(shots.FRAMES)
    return result


@pytest.fixture
def shot(unbaked_folder, tmp_path):
    return shutil.copytree(unbaked_folder, tmp_path / "shot") / "shot.blend"


@pytest.fixture
def baked_shot(baked_folder, tmp_path):
    return shutil.copytree(baked_folder, tmp_path / "shot") / "shot.blend"


@pytest.fixture(scope="session")
def models_original(registered, tmp_path_factory):
    return models.write_models(tmp_path_factory.mktemp("models"))


@pytest.fixture
def model_folder(models_original, tmp_path):
    return shutil.copytree(models_original, tmp_path / "models")


@pytest.fixture(scope="session")
def local_batch(models_original, tmp_path_factory):
    """What one plain run leaves in a `model_folder`."""
    folder = shutil.copytree(models_original, tmp_path_factory.mktemp("batch") / "models")
    with contextlib.chdir(folder):
        assert run("in", "out", *models.FLAGS) == 1
    assert (folder / "out" / "e.bin").read_bytes() == (models_original / "out" / "e.bin").read_bytes()
    return models.outcome(folder)
