"""The Blender application, for the tests in a real window: the user's own, or else Debian's."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from . import system
from .project import ROOT, WORK, SetupError, run

SETTING = "HEADLAND_BLENDER"
_OLDEST = (4, 3)
_SUITE = "trixie"  # Debian 13, which has Blender 4.3.
_PACKAGES = (
    *("blender", "python3-numpy", "python3-requests", "python3-openvdb"),
    *("libgl1-mesa-dri", "libglx-mesa0", "libegl1"),
)
_SCREEN_PACKAGES = {"Xvfb": "xvfb", "xdotool": "xdotool"}

# The mounts are private to this process and its children, and go when they end.
_LAUNCHER = """#!/bin/sh
exec unshare --mount sh -ec '
    root=$1 project=$2 temporary=$3; shift 3
    for folder in /proc /dev /tmp "$temporary" "$project"; do
        mkdir -p "$root$folder"
        mount --rbind "$folder" "$root$folder"
    done
    exec chroot "$root" env --chdir="$PWD" PATH=/usr/bin:/bin blender "$@"
' blender {folders} "$@"
"""


def blender_application() -> str:
    """A program that starts Blender 4.3 or later. Also installs the virtual screen to show it on."""
    system.install_packages([name for program, name in _SCREEN_PACKAGES.items() if not shutil.which(program)])
    if chosen := os.environ.get(SETTING):
        if not _is_recent(chosen):
            raise SetupError(
                f"{SETTING} is '{chosen}', which is not Blender 4.3 or later; correct or unset it."
            )
        return chosen
    if (on_path := shutil.which("blender")) and _is_recent(on_path):
        return on_path
    return str(_debian_blender())


def _is_recent(program: str) -> bool:
    if not shutil.which(program):
        return False
    said = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
    version = re.search(r"Blender (\d+)\.(\d+)", said)
    return version is not None and (int(version[1]), int(version[2])) >= _OLDEST


def _debian_blender() -> Path:
    """Debian's Blender in a root of its own, which leaves the system's packages alone."""
    root, launcher = WORK / "debian" / "root", WORK / "debian" / "blender"
    if os.geteuid() != 0:
        raise SetupError(f"Only root can set up Debian's Blender; put yours on the PATH or in {SETTING}.")
    if not launcher.exists():
        system.install_packages([] if shutil.which("debootstrap") else ["debootstrap"])
        print(f"Installing Debian's Blender into {root.relative_to(ROOT)}", flush=True)
        shutil.rmtree(root, ignore_errors=True)
        root.mkdir(parents=True)
        quiet = {"stdout": subprocess.DEVNULL, "env": os.environ | {"DEBIAN_FRONTEND": "noninteractive"}}
        run("unshare", "--mount", "debootstrap", "--variant=minbase", _SUITE, root, _debian_mirror(), **quiet)
        run("chroot", root, "apt-get", "update", **quiet)
        run("chroot", root, "apt-get", "install", "-y", "--no-install-recommends", *_PACKAGES, **quiet)
    folders = shlex.join([str(root), str(ROOT), tempfile.gettempdir()])
    launcher.write_text(_LAUNCHER.format(folders=folders), encoding="utf-8")
    launcher.chmod(0o755)
    return launcher


def _debian_mirror() -> str:
    run("apt-get", "update", stdout=subprocess.DEVNULL)
    query = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]
    mirrors = subprocess.check_output(query, text=True).split()
    if not mirrors:
        raise SetupError(f"apt knows no Debian mirror here; put Blender on the PATH or in {SETTING}.")
    return mirrors[0]
