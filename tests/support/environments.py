"""Python environments like a user's, made quickly from this one."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path


def environment_without(folder, *prefixes):
    """The Python of a new environment with this one's packages, less Headland and those named."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    packages = next(folder.glob("lib/*/site-packages"))
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if not entry.name.startswith(("headland", "__editable__", "__pycache__", *prefixes)):
            (packages / entry.name).symlink_to(entry)
    return folder / "bin" / "python"


def clean_variables(**added):
    """The environment variables, less those that lead back to this checkout."""
    hidden = {"PYTHONPATH", "HEADLAND_KERNEL_CACHE", "PYTHONDONTWRITEBYTECODE"}
    return {name: value for name, value in os.environ.items() if name not in hidden} | {
        name: str(value) for name, value in added.items()
    }
