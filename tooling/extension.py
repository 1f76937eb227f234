"""The extension's zips: one for each platform, with Numba's wheels for both of Blender's Pythons."""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path

from .environments import PYTHON_OF_BLENDER
from .project import ROOT, WORK, dependency_group, read_toml, run

# Blender's name for a platform, and the wheel tags to accept. Numba has no wheel for Intel Macs.
PLATFORMS = {
    "linux-x64": ("manylinux_2_28_x86_64", "manylinux2014_x86_64"),
    "windows-x64": ("win_amd64",),
    "macos-arm64": ("macosx_12_0_arm64",),
}
_SHIPPED_FILES = ("__init__.py", "LICENSE")
_SHIPPED_LAYERS = ("panels", "operators", "addon", "gpu_shaders", "core")
_MANIFEST = "blender_manifest.toml"


def build(python: Path, platform: str, folder: Path) -> Path:
    """Build a zip with the builder of the Blender in `python`, and check it with its validator."""
    archive = folder / f"headland-{read_toml(_MANIFEST)['version']}-{platform}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    builder = _blender_builder(python)
    with tempfile.TemporaryDirectory() as staging:
        _stage(Path(staging), platform, _wheels(python, platform))
        run(python, builder, "build", "--source-dir", staging, "--output-filepath", archive)
    run(python, builder, "validate", archive)
    return archive


def _blender_builder(python: Path) -> Path:
    locate = "import importlib.util; print(importlib.util.find_spec('bpy').origin)"
    module = Path(subprocess.check_output([python, "-c", locate], text=True).strip())
    return next(module.parent.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))


def _wheels(python: Path, platform: str) -> list[Path]:
    """Without their dependencies: NumPy must be Blender's own."""
    requirements = dependency_group("bundled")
    tags = [f"--platform={tag}" for tag in PLATFORMS[platform]]
    wheels: list[Path] = []
    for version in sorted(set(PYTHON_OF_BLENDER.values())):
        folder = WORK / "wheels" / "-".join([platform, version, *requirements]).replace("==", "-")
        if len(list(folder.glob("*.whl"))) != len(requirements):
            options = ["--quiet", "--no-deps", "--only-binary=:all:", f"--python-version={version}", *tags]
            folder.mkdir(parents=True, exist_ok=True)
            # Downloaded aside, so that a build running beside this one never finds half a wheel.
            with tempfile.TemporaryDirectory(dir=folder) as aside:
                run(python, "-m", "pip", "download", *options, "--dest", aside, *requirements)
                for wheel in Path(aside).iterdir():
                    wheel.replace(folder / wheel.name)
        wheels += sorted(folder.glob("*.whl"))
    return wheels


def _stage(staging: Path, platform: str, wheels: list[Path]) -> None:
    for name in _SHIPPED_FILES:
        shutil.copy(ROOT / name, staging)
    for layer in _SHIPPED_LAYERS:
        shutil.copytree(ROOT / layer, staging / layer, ignore=shutil.ignore_patterns("__pycache__"))
    (staging / "wheels").mkdir()
    for wheel in wheels:
        shutil.copy(wheel, staging / "wheels")
    # These keys go first, because after a table's header they would belong to that table.
    listed = json.dumps([f"./wheels/{wheel.name}" for wheel in wheels])
    manifest = (ROOT / _MANIFEST).read_text(encoding="utf-8")
    (staging / _MANIFEST).write_text(
        f'platforms = ["{platform}"]\nwheels = {listed}\n{manifest}', encoding="utf-8"
    )
