"""The Linux libraries that Blender's Python module loads, with Mesa to draw without a GPU."""

import ctypes.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

from .project import SetupError, run

_LIBRARY_OF_PACKAGE = {
    "libgl1": "GL",
    "libegl1": "EGL",
    "libsm6": "SM",
    "libxi6": "Xi",
    "libxrender1": "Xrender",
    "libxfixes3": "Xfixes",
    "libxkbcommon0": "xkbcommon",
}
_MESA_PACKAGE = "libgl1-mesa-dri"
_MESA_FILES = ("lib*/dri/swrast_dri.so", "lib/*/dri/swrast_dri.so", "lib*/libgallium*.so")


def require_blender_libraries() -> None:
    if sys.platform != "linux":
        return
    missing = [name for name, library in _LIBRARY_OF_PACKAGE.items() if not ctypes.util.find_library(library)]
    if not any(any(Path("/usr").glob(pattern)) for pattern in _MESA_FILES):
        missing.append(_MESA_PACKAGE)
    install_packages(missing)


def install_packages(packages: list[str]) -> None:
    """Install Debian packages, or without the rights, give the one command that does."""
    if not packages:
        return
    names = " ".join(packages)
    if not shutil.which("apt-get"):
        raise SetupError(f"Blender needs your system's equivalents of these Debian packages: {names}")
    script = f"apt-get update && apt-get install -y --no-install-recommends {names}"
    if os.geteuid() == 0:
        prefix = []
    elif shutil.which("sudo") and subprocess.call(["sudo", "-n", "true"], stderr=subprocess.DEVNULL) == 0:
        prefix = ["sudo", "-n"]
    else:
        raise SetupError(f"System libraries are missing. Run this, then try again:\n  sudo sh -c '{script}'")
    print(f"Installing {names}", flush=True)
    run(*prefix, "sh", "-c", f"export DEBIAN_FRONTEND=noninteractive; {script}", stdout=subprocess.DEVNULL)
