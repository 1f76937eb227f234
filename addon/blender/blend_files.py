"""Opening and saving .blend files for the commands, with errors as sentences."""

from pathlib import Path
from typing import Any

import bpy

from ...core.errors import HeadlandError
from . import fluids
from .console import captured_output


def require_input_file(path: Path) -> None:
    """Refuse an input that is missing, empty or may not be read."""
    if not path.is_file():
        raise HeadlandError(f"There is no file '{path}'; check the path.")
    with path.open("rb") as file:
        if not file.read(1):
            raise HeadlandError(f"'{path}' is empty; save or export it again.")


def open_file(path: Path) -> None:
    require_input_file(path)
    try:
        with captured_output(), fluids.opening():
            # Without its workspaces, saving the file would replace the artist's.
            bpy.ops.wm.open_mainfile(filepath=str(path.absolute()), load_ui=True)
    except RuntimeError:
        raise HeadlandError(
            f"'{path}' is not a .blend file that this Blender reads; save it again."
        ) from None


def open_empty() -> None:
    with captured_output():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def save_file(path: Path) -> None:
    """Save under a name that nobody else is using."""
    save_as(path, path, compress=True)


def save_as(path: Path, known_as: Path, **options: Any) -> None:
    try:
        with captured_output(), fluids.saving():
            bpy.ops.wm.save_as_mainfile(filepath=str(path.absolute()), **options)
    except RuntimeError:
        raise HeadlandError(
            f"Cannot write '{known_as}'; check the folder, its rights and free space."
        ) from None
