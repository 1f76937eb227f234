import shutil
import subprocess
import sys

import pytest

from support.data import PROJECT
from support.environments import clean_variables, environment_without

_LIST_FILES = (
    "import headland, pathlib; print(*pathlib.Path(headland.__file__).parent.rglob('*.*'), sep='\\n')"
)


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a repository of its own, so that uncommitted work is tested too."""
    folder = tmp_path_factory.mktemp("any name")
    left_out = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "out")
    shutil.copytree(PROJECT, folder, ignore=left_out, dirs_exist_ok=True)
    for command in ("init -q", "add -A", "-c user.name=Test -c user.email=test@example.org commit -qm Test"):
        subprocess.run(["git", *command.split()], cwd=folder, check=True)
    return folder


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_pip_gives_the_command_and_the_shaders(repository, tmp_path, route):
    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, env=clean_variables(), text=True)

    source = f"git+{repository.as_uri()}"
    if route == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", repository)
        source = next(tmp_path.glob("headland-*.whl"))
    python = environment_without(tmp_path / "python")
    run(python, "-m", "pip", "install", "--quiet", source)

    usage = run(python.with_name("headland"), "--help")
    assert all(command in usage for command in ("demo", "simplify", "bake"))
    package = next(tmp_path.glob("python/lib/*/site-packages/headland"))
    installed = set(package.rglob("*"))
    for pattern in ("gpu_shaders/**/*.glsl", "addon/**/*.py", "core/**/*.py"):
        assert {package / path.relative_to(PROJECT) for path in PROJECT.glob(pattern)} <= installed
    assert not (package / "tests").exists()
