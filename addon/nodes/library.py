"""Large node groups, kept on disk once built.

Blender checks a whole tree after each edit, so a group of a thousand nodes takes seconds to build and a
twentieth of one to append. The files lie with the compiled kernels, and like them can be deleted at any time.
"""

import functools
import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy
from bpy.types import NodeTree

from ...core.kernels import cache
from ...core.storage.files import safe_name, written_aside
from ..blender import versions

_PACKAGE = Path(__file__).parents[2]


def load(title: str, is_wanted: Callable[[Any], bool]) -> Any:
    """Append the group that `save` kept, or return None."""
    path = _path(title)
    if not path.exists():
        return None
    libraries: Any = bpy.data.libraries
    known = set(libraries)
    try:
        with libraries.load(str(path)) as (stored, appended):
            appended.node_groups = stored.node_groups
    except OSError:
        return None
    finally:
        bpy.data.batch_remove(set(libraries) - known)
    for group in filter(None, appended.node_groups):
        versions.forget_origin(group)  # Tools that gather a shot's files would look for it.
    return next((group for group in appended.node_groups if group and is_wanted(group)), None)


def save(title: str, group: NodeTree) -> None:
    path = _path(title)
    with suppress(OSError, RuntimeError):  # It is then built each time.
        path.parent.mkdir(parents=True, exist_ok=True)
        with written_aside(path) as aside:
            bpy.data.libraries.write(str(aside), {group}, compress=True)


def _path(title: str) -> Path:
    return cache.root() / f"nodes-{_source_digest()}" / f"{safe_name(title)}.blend"


@functools.cache
def _source_digest() -> str:
    digest = hashlib.sha256(bpy.app.version_string.encode())
    for path in sorted(path for layer in ("addon", "core") for path in (_PACKAGE / layer).rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
