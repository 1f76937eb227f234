"""Where compiled kernels are kept, and whether a group of them is ready. Never imports Numba.

A group is one tool's package in `core`, or "common" for the kernels directly in `core`. Its `warm_up`
module calls each of its kernels once. Numba only notices edits to a kernel's own file, not to the helpers
that it inlines, so a group's folder is named after all the source that it can use.
"""

import functools
import hashlib
import os
import sys
from pathlib import Path

CORE = Path(__file__).parent
COMMON = "common"
READY_FILE = "ready.json"
ROOT_VARIABLE = "HEADLAND_KERNEL_CACHE"

_installation_root: Path | None = None


def use_root(folder: Path) -> None:
    """Keep kernels in `folder`, unless the environment names another."""
    global _installation_root
    _installation_root = folder


def root() -> Path:
    if chosen := os.environ.get(ROOT_VARIABLE) or _installation_root:
        return Path(chosen)
    user_caches = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(user_caches) / "headland" / "kernels"


def groups() -> list[str]:
    return [COMMON, *sorted(path.parent.name for path in CORE.glob("*/warm_up.py"))]


def group_of(source_file: str) -> str:
    parts = Path(source_file).resolve().relative_to(CORE.resolve()).parts
    return parts[0] if len(parts) > 1 else COMMON


def folder(group: str) -> Path:
    return root() / f"{group}-{_source_digest(group)}"


def is_ready(group: str) -> bool:
    return (folder(group) / READY_FILE).exists()


@functools.cache
def _source_digest(group: str) -> str:
    # Numba's files also hold the module's name and place, which differ between installations.
    digest = hashlib.sha256(f"{__name__} {CORE} {sys.version}".encode())
    for path in sorted([*CORE.glob("*.py"), *(CORE / group).rglob("*.py")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
