"""Where bakes live, and how they follow the .blend file.

The bakes of `shot.blend` are folders in `headland_cache/shot/` beside it; an unsaved file's are in Blender's
temporary folder until it is saved. A bake is found through the image or volume that reads it, because
Blender keeps those paths right across saving, linking and appending.
"""

import itertools
import os
import sys
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Image, Volume

from ...core.errors import describe
from ...core.storage.files import safe_name
from ...core.storage.frame_cache import FrameCache
from ..blender.parts import is_kind, is_unused, stamp

CACHE_FOLDER = "headland_cache"
_READER = "cache_reader"

_released: set[Path] = set()
_paths_before_save: dict[int, str] = {}
_true_names: dict[Path, Path] = {}


def cache_root(blend_file: str) -> Path:
    if not blend_file:
        return Path(bpy.app.tempdir) / CACHE_FOLDER
    blend = _normalised(blend_file)
    blend = _true_names.get(blend, blend)
    return blend.parent / CACHE_FOLDER / blend.stem


@contextmanager
def standing_in(aside: Path, blend_file: Path) -> Iterator[None]:
    """Have a file with a temporary name share the bakes of the one that it stands for."""
    _true_names[_normalised(aside)] = _normalised(blend_file)
    try:
        yield
    finally:
        del _true_names[_normalised(aside)]


def can_continue(current: FrameCache | None, inputs: str, taken: Container[Path] = ()) -> bool:
    """Whether a resumed bake would add to the cache that is in use."""
    if current is None or current.folder in taken:
        return False
    return current.is_made_from(inputs) and current.folder.parent == cache_root(bpy.data.filepath)


@contextmanager
def baking(
    tool: str,
    owner_name: str,
    inputs: str,
    details: dict[str, Any] | None = None,
    resume: bool = False,
    current: FrameCache | None = None,
    taken: Container[Path] = (),
) -> Iterator[FrameCache]:
    """Give a cache to bake into. The cache that is in use stays whole until the new one is finished.

    Without `resume` the folder is new, and goes again on a failure or a cancel. With it, the same `inputs`
    fingerprint gives every machine the same folder, and the frames of an earlier or a parallel run are
    kept, as are those of the owner's `current` cache. It is never one of the folders that are `taken`.
    """
    names = _numbered(cache_root(bpy.data.filepath) / f"{tool}-{safe_name(owner_name)}-{inputs}")
    if not resume:
        folder = next(each for each in names if not each.exists())
    elif current and can_continue(current, inputs, taken):
        folder = current.folder
    else:
        folder = next(each for each in names if each not in taken)
    cache = FrameCache.create(folder, tool, inputs, details or {})
    try:
        if resume and current and current != cache and current.is_made_from(inputs):
            current.copy_to(folder, keep_existing=True)
        yield cache
    except BaseException:
        if not resume:
            cache.delete()
        raise


def load_image(cache: FrameCache, stream: str, frame: int, sequence: bool = True) -> Image:
    """An image that reads a stream as plain numbers. `frame` is any that has been written."""
    image: Any = bpy.data.images.load(str(cache.path(stream, frame)))
    image.source = "SEQUENCE" if sequence else "FILE"
    image.colorspace_settings.is_data = True
    image.alpha_mode = "CHANNEL_PACKED"
    image.use_half_precision = False
    attach(image, cache.path(stream, frame))
    return image


def attach(reader: Image | Volume, path: Path) -> None:
    """Point an image or a volume at a file in a cache, which then follows the .blend file."""
    stamp(reader, _READER)
    _set_path(reader, path)


def cache_of(reader: Image | Volume) -> FrameCache:
    return FrameCache(_path_of(reader).parent)


def require_all_readable() -> None:
    """Refuse a file that reads a bake in a later format."""
    for reader in _readers():
        cache_of(reader).require_readable()


def release(reader: Image | Volume) -> None:
    """Drop an image or a volume that its owner no longer uses, unless a duplicate still does.

    The files go at the next save: until then, undo and the file on disk still need them.
    """
    if is_kind(reader, _READER) and is_unused(reader):
        _released.add(cache_of(reader).folder)
        bpy.data.batch_remove([reader])


@persistent
def before_save(blend_file: str) -> None:
    """Give the file being written its own copy of each bake."""
    _paths_before_save.clear()
    readers, root = _readers(), cache_root(blend_file)
    folders = sorted({cache_of(reader).folder for reader in readers})
    targets = {folder: folder for folder in folders if folder.parent == root}
    for folder in folders:
        if folder not in targets and FrameCache(folder).files():
            # A bake that was appended may have the name of one of the file's own.
            target = next(each for each in _numbered(root / folder.name) if each not in targets.values())
            try:
                targets[folder] = FrameCache(folder).copy_to(target).folder
            except OSError as error:
                print(f"Headland: the bake stays in '{folder}'. {describe(error)}", file=sys.stderr)
    for reader in readers:
        if (source := _path_of(reader)).parent in targets:
            _paths_before_save[reader.session_uid] = reader.filepath
            _set_path(reader, targets[source.parent] / source.name, blend_file)


@persistent
def after_save(blend_file: str) -> None:
    if Path(blend_file).absolute() != Path(bpy.data.filepath):  # Save Copy
        restore_paths()
    else:
        delete_released(blend_file)


def delete_released(blend_file: str) -> None:
    """Delete the bakes that the file, as it has just been saved, no longer reads."""
    in_use = {cache_of(reader).folder for reader in _readers()}
    for folder in _released - in_use:
        if folder.parent in {cache_root(blend_file), cache_root("")}:
            with suppress(OSError):  # The save has succeeded, and what stays does no harm.
                FrameCache(folder).delete()
    _released.intersection_update(in_use)  # Undo brought these back, and redo may release them again.


@persistent
def restore_paths(*_: object) -> None:
    for reader in _readers():
        if reader.session_uid in _paths_before_save:
            _store_path(reader, _paths_before_save[reader.session_uid])


@persistent
def on_load(*_: object) -> None:
    _released.clear()


def _numbered(folder: Path) -> Iterator[Path]:
    yield folder
    yield from (folder.with_name(f"{folder.name}-{number}") for number in itertools.count(2))


def _normalised(path: str | Path) -> Path:
    return Path(os.path.normpath(Path(path).absolute()))


def _readers() -> list[Image | Volume]:
    candidates: list[Image | Volume] = [*bpy.data.images, *bpy.data.volumes]
    return [each for each in candidates if is_kind(each, _READER) and not each.library and each.users]


def _path_of(reader: Image | Volume) -> Path:
    return Path(os.path.normpath(bpy.path.abspath(reader.filepath, library=reader.library)))


def _set_path(reader: Image | Volume, path: Path, first_save: str = "") -> None:
    """Store a path relative to the open file, as Blender remaps such paths on Save As."""
    stored = str(path)
    if blend_file := bpy.data.filepath or first_save:
        with suppress(ValueError):  # Another drive on Windows.
            stored = "//" + Path(os.path.relpath(path, Path(blend_file).absolute().parent)).as_posix()
    _store_path(reader, stored)


def _store_path(reader: Image | Volume, stored: str) -> None:
    if reader.filepath != stored:  # Setting it reloads the file.
        reader.filepath = stored
