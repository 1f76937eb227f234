"""Saving a .blend file with its bakes, while artists and other machines may save it too."""

import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import bpy

from ...core.errors import HeadlandError
from ...core.storage import files
from ..blender.blend_files import open_file, require_input_file, save_as
from . import caches

_ABANDONED_AFTER = 7 * 24 * 3600  # Seconds. Another run's snapshot lasts as long as its bake.


def save_copy(aside: Path, path: Path, compress: bool = True) -> None:
    """Save the open file as `aside`, with its bakes placed for when it is renamed to `path`."""
    is_moving = not bpy.data.filepath or Path(bpy.data.filepath).parent != path.absolute().parent
    files.require_writable(aside.with_name(path.name))  # Blender's own error would not give the cause.
    try:
        with caches.standing_in(aside, path):
            save_as(aside, path, copy=True, compress=compress, relative_remap=is_moving)
    finally:
        files.discard(aside.with_name(f"{aside.name}@"))  # Blender's name for it while it is written.


@contextmanager
def snapshot() -> Iterator[Path]:
    """The open file as it now is, for other processes to open."""
    path = Path(bpy.data.filepath)
    aside = files.aside_of(path)
    try:
        save_copy(aside, path)
        yield aside
    finally:
        files.discard(aside)


class SharedFile:
    """A file that is opened to be saved again, while artists and other machines may save it too."""

    def __init__(self, path: Path) -> None:
        require_input_file(path)
        self._path = path
        self._version = _version_of(path)
        open_file(path)
        self._saved_by = bpy.data.version[:2]

    def save_unless_changed(self) -> bool:
        """Replace the file atomically. Returns False if someone else has saved it since it was opened."""
        if self._saved_by > bpy.app.version[:2]:
            version = ".".join(map(str, self._saved_by))
            raise HeadlandError(
                f"'{self._path}' is from Blender {version}, and saving it in this older one could lose "
                f"data; bake it with {version}."
            )
        target = self._path.resolve()  # A symbolic link stays one.
        with target.open("r+b") as old:  # Renaming would get round a file that is read-only.
            is_compressed = not old.read(7).startswith(b"BLENDER")
        files.discard_asides(target.parent, older_than=_ABANDONED_AFTER)
        with files.staging(target) as new, files.staging(target) as backup:
            save_copy(new, self._path, is_compressed)
            with new.open("r+b") as written:
                os.fsync(written.fileno())
            with suppress(OSError):  # Not every network disk has modes.
                shutil.copymode(target, new)
            has_backup = _try_backup(target, backup)
            if is_unchanged := _version_of(target) == self._version:
                new.replace(target)
                with suppress(OSError):
                    if has_backup:
                        backup.replace(target.with_name(f"{target.name}1"))
                caches.delete_released(bpy.data.filepath)
            files.discard(new)
            files.discard(backup)
        return is_unchanged


def _try_backup(path: Path, backup: Path) -> bool:
    if not bpy.context.preferences.filepaths.save_version:
        return False
    try:
        files.link_or_copy(path, backup)
    except OSError:
        return False
    return True


def _version_of(path: Path) -> tuple[bytes, int, int]:
    """A file's digest, size and time. Times can be coarse, so the content counts too."""
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").digest()
    # Last, so that it is the freshest. Opening makes a network disk ask its server.
    with path.open("rb") as file:
        status = os.fstat(file.fileno())
    return digest, status.st_size, status.st_mtime_ns
