"""Where bakes live, and how they follow the .blend file.

The bakes of `shot.blend` are folders in `headland_cache/shot/` beside it; an unsaved file's are in Blender's
temporary folder until it is saved. A bake is found through the image or volume that reads it, because
Blender keeps those paths right across saving, linking and appending.
"""

import itertools
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import bpy
from bpy.app.handlers import persistent

from ..core.errors import describe
from ..core.files import safe_name
from ..core.frame_cache import FrameCache
from ..core.jobs import Job
from .objects import is_kind, stamp

CACHE_FOLDER = "headland_cache"
_READER = "cache_reader"

_released: set[Path] = set()
_paths_before_save: dict[int, str] = {}


class PendingBake(NamedTuple):
    """A missing or stale bake, as a tool offers it to `headland bake`."""

    label: str
    start: Callable[[], Job[Any]]


def cache_root(blend_file: str) -> Path:
    if not blend_file:
        return Path(bpy.app.tempdir) / CACHE_FOLDER
    blend = Path(blend_file).absolute()
    return blend.parent / CACHE_FOLDER / blend.stem


@contextmanager
def baking(
    tool: str, owner_name: str, inputs: str, details: dict[str, Any] | None = None, resume: bool = False
) -> Iterator[FrameCache]:
    """A cache to bake into, apart from the one in use, which so stays whole until the new one is.

    Without `resume` the folder is new, and goes again on a failure or a cancel. With it, the same `inputs`
    fingerprint always gives the same folder, and frames from an earlier or a parallel run are kept.
    """
    folder = cache_root(bpy.data.filepath) / f"{tool}-{safe_name(owner_name)}-{inputs}"
    if not resume:
        numbered = (folder.with_name(f"{folder.name}-{number}") for number in itertools.count(2))
        folder = next(each for each in itertools.chain([folder], numbered) if not each.exists())
    cache = FrameCache.create(folder, tool, inputs, details or {})
    try:
        yield cache
    except BaseException:
        if not resume:
            cache.delete()
        raise


def load_image(cache: FrameCache, stream: str, frame: int, sequence: bool = True) -> Any:
    """An image that reads a stream as plain numbers. `frame` is any that has been written."""
    image: Any = bpy.data.images.load(str(cache.path(stream, frame)))
    image.source = "SEQUENCE" if sequence else "FILE"
    image.colorspace_settings.is_data = True
    image.alpha_mode = "CHANNEL_PACKED"
    image.use_half_precision = False
    attach(image, cache.path(stream, frame))
    return image


def attach(reader: Any, path: Path) -> None:
    """Point an image or a volume at a file in a cache, which then follows the .blend file."""
    stamp(reader, _READER)
    _set_path(reader, path)


def cache_of(reader: Any) -> FrameCache:
    return FrameCache(_path_of(reader).parent)


def release(reader: Any) -> None:
    """Drop an image or a volume that its owner no longer uses, unless a duplicate still does.

    The files go at the next save: until then, undo and the file on disk still need them.
    """
    # Saving in Blender 5.2 adds one to `users` for each modifier input, so the count cannot be trusted.
    if is_kind(reader, _READER) and not bpy.data.user_map(subset=[reader])[reader]:
        _released.add(cache_of(reader).folder)
        bpy.data.batch_remove([reader])


@persistent
def before_save(blend_file: str) -> None:
    """Give the file being written its own copy of each bake."""
    _paths_before_save.clear()
    copied: set[Path] = set()
    for reader in _readers():
        source = _path_of(reader)
        target = cache_root(blend_file) / source.parent.name
        if target != source.parent and target not in copied:
            if not cache_of(reader).files():
                continue
            try:
                cache_of(reader).copy_to(target)
            except OSError as error:
                print(f"Headland: the bake stays in '{source.parent}'. {describe(error)}", file=sys.stderr)
                continue
            copied.add(target)
        _paths_before_save[reader.session_uid] = reader.filepath
        _set_path(reader, target / source.name, blend_file)


@persistent
def after_save(blend_file: str) -> None:
    if Path(blend_file).absolute() != Path(bpy.data.filepath):  # Save Copy
        restore_paths()
        return
    in_use = {cache_of(reader).folder for reader in _readers()}
    for folder in _released - in_use:
        if folder.parent in {cache_root(blend_file), cache_root("")}:
            FrameCache(folder).delete()
    _released.intersection_update(in_use)  # Undo brought these back, and redo may release them again.


@persistent
def restore_paths(*_: Any) -> None:
    for reader in _readers():
        if reader.session_uid in _paths_before_save:
            _store_path(reader, _paths_before_save[reader.session_uid])


@persistent
def on_load(*_: Any) -> None:
    _released.clear()


def _readers() -> list[Any]:
    candidates = itertools.chain(bpy.data.images, bpy.data.volumes)
    return [each for each in candidates if is_kind(each, _READER) and not each.library and each.users]


def _path_of(reader: Any) -> Path:
    return Path(os.path.normpath(bpy.path.abspath(reader.filepath, library=reader.library)))


def _set_path(reader: Any, path: Path, first_save: str = "") -> None:
    """Relative to the open file, from which Blender remaps paths when it saves under another name."""
    stored = str(path)
    if blend_file := bpy.data.filepath or first_save:
        with suppress(ValueError):  # Another drive on Windows.
            stored = "//" + Path(os.path.relpath(path, Path(blend_file).absolute().parent)).as_posix()
    _store_path(reader, stored)


def _store_path(reader: Any, stored: str) -> None:
    if reader.filepath != stored:  # Setting it reloads the file.
        reader.filepath = stored
