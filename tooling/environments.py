"""Virtual environments under `.venv`: one for each Blender version, and one for the linters."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from . import system
from .project import ROOT, WORK, SetupError, dependency_group, read_toml, run

PYTHON_OF_BLENDER = {"4.5": "3.11", "5.2": "3.13", "5.3": "3.13"}
LTS_VERSIONS = ("4.5", "5.2")
THIS_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
DEFAULT_BLENDER = next(each for each in LTS_VERSIONS if PYTHON_OF_BLENDER[each] == THIS_PYTHON)


def _find_python(version: str) -> str | None:
    """An interpreter of a version such as "3.13", from the PATH, pyenv or the Windows launcher."""
    if version == THIS_PYTHON:
        return sys.executable
    for command in _python_candidates(version):
        # A pyenv shim is on the PATH even where its version is not selected, and then fails.
        probe = subprocess.run(
            [*command, "-c", "import sys; print(sys.executable)"], capture_output=True, text=True
        )
        if probe.returncode == 0:
            return probe.stdout.strip()
    return None


def blender_python(blender: str, *groups: str) -> Path:
    """The Python of an environment with that Blender, this checkout and some dependency groups."""
    version = PYTHON_OF_BLENDER[blender]
    base = _find_python(version)
    if base is None:
        raise SetupError(f"Blender {blender} needs Python {version}, which was not found; install it.")
    system.require_blender_libraries()
    python = _environment(f"blender-{blender}", base)
    _install(python, "blender", [f"bpy=={blender}.*", "--editable", str(ROOT)])
    for group in groups:
        _install(python, group, dependency_group(group))
    return python


def lint_python() -> Path:
    """Apart from the others, because Blender's type stubs would hide the real `bpy`."""
    python = _environment("lint", sys.executable)
    _install(python, "lint", dependency_group("lint"))
    return python


def _python_candidates(version: str) -> Iterator[list[str]]:
    if on_path := shutil.which(f"python{version}"):
        yield [on_path]
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for installed in sorted(pyenv.glob(f"versions/{version}.*[0-9]/bin/python"), reverse=True):
        yield [str(installed)]
    if sys.platform == "win32" and shutil.which("py"):
        yield ["py", f"-{version}"]


def _environment(name: str, base_python: str) -> Path:
    folder = WORK / name
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if python.exists() and any(python.parent.glob("pip*")):
        return python
    if subprocess.call([base_python, "-c", "import ensurepip"], stderr=subprocess.DEVNULL):
        system.install_packages([f"{Path(base_python).resolve().name}-venv"])  # Debian packs it apart.
    run(base_python, "-m", "venv", "--clear", folder)
    return python


def _install(python: Path, label: str, requirements: list[str]) -> None:
    """Run pip, unless it already has with the same requirements."""
    record = python.parents[1] / f"installed-{label}.txt"
    wanted = repr((requirements, read_toml("pyproject.toml")["project"]))
    if record.exists() and record.read_text(encoding="utf-8") == wanted:
        return
    print(f"Installing the {label} packages into {python.parents[1].relative_to(ROOT)}", flush=True)
    run(python, "-m", "pip", "install", "--quiet", *requirements)
    record.write_text(wanted, encoding="utf-8")
