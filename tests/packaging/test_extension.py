import json
import subprocess
import tomllib
import zipfile
from pathlib import Path

import pytest

from support.data import PROJECT
from support.environments import clean_variables, environment_without
from tooling.extension import PLATFORMS


@pytest.mark.parametrize(
    ("platform", "tag"), list(zip(PLATFORMS, ["manylinux", "win_amd64", "arm64"], strict=True))
)
def test_each_zip_is_valid_and_holds_numba_for_both_pythons(built_zip, platform, tag):
    with zipfile.ZipFile(built_zip(platform)) as archive:
        names = set(archive.namelist())
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
    wheels = [Path(wheel).name for wheel in manifest["wheels"]]
    assert manifest["platforms"] == [platform]
    assert {f"wheels/{wheel}" for wheel in wheels} <= names
    assert all(tag in wheel for wheel in wheels)
    assert sorted((wheel.split("-")[0], wheel.split("-")[2]) for wheel in wheels) == [
        (package, python) for package in ("llvmlite", "numba") for python in ("cp311", "cp313")
    ]
    assert {path.relative_to(PROJECT).as_posix() for path in PROJECT.glob("gpu_shaders/**/*.glsl")} <= names
    assert not [name for name in names if name.startswith(("tests/", "tooling/")) or "__pycache__" in name]


def test_the_manifest_and_the_package_have_one_version():
    manifest, project = (
        tomllib.loads((PROJECT / name).read_text()) for name in ("blender_manifest.toml", "pyproject.toml")
    )
    assert manifest["version"] == project["project"]["version"]


@pytest.fixture(scope="module")
def installed(built_zip, tmp_path_factory):
    """What `install_and_use.py` saw in a Blender with a clean profile and no Numba."""
    folder = tmp_path_factory.mktemp("installed")
    python = environment_without(folder / "python", "numba", "llvmlite")
    (folder / "profile").mkdir()
    subprocess.run(
        [
            python,
            Path(__file__).with_name("install_and_use.py"),
            built_zip("linux-x64"),
            folder / "seen.json",
        ],
        env=clean_variables(BLENDER_USER_RESOURCES=folder / "profile"),
        cwd=folder,
        check=True,
    )
    return folder / "profile", json.loads((folder / "seen.json").read_text())


def test_an_operator_runs_on_the_zips_own_numba(installed):
    profile, seen = installed
    assert not seen["numba_before"]
    assert Path(seen["numba_file"]).is_relative_to(profile)
    assert seen["triangles"] == [pytest.approx(320, rel=0.1), pytest.approx(320, rel=0.1)]


def test_enabling_imports_no_heavy_module(installed):
    assert not {"numpy", "numba", "llvmlite"} & set(installed[1]["imported_by_enabling"])


def test_disabling_leaves_nothing_and_enabling_brings_it_all_back(installed):
    _, seen = installed
    assert {"HEADLAND_OT_grass_add", "HEADLAND_OT_simplify"} <= set(seen["enabled"])
    assert seen["disabled"] == []
    assert seen["enabled_again"] == seen["enabled"]


def test_kernels_are_kept_outside_the_extensions_own_folder(installed):
    extensions = installed[0] / "extensions"
    assert list((extensions / ".user").rglob("*.nbc"))
    assert not list((extensions / "user_default").rglob("*.nb[ci]"))
