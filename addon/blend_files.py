"""Opening and saving .blend files for the commands, with errors as sentences."""

from pathlib import Path

import bpy

from ..core.errors import HeadlandError
from . import fluid_guard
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
        with captured_output(), fluid_guard.opening():
            bpy.ops.wm.open_mainfile(filepath=str(path.absolute()), load_ui=False)
    except RuntimeError:
        raise HeadlandError(
            f"'{path}' is not a .blend file that this Blender reads; save it again."
        ) from None


def save_file(path: Path) -> None:
    """Blender itself writes the file aside and renames it."""
    try:
        with captured_output(), fluid_guard.saving():
            bpy.ops.wm.save_as_mainfile(filepath=str(path.absolute()), compress=True)
    except RuntimeError:
        raise HeadlandError(f"Cannot write '{path}'; check the folder, its rights and free space.") from None
