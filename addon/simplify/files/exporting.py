"""Writing the scene to a mesh file, all or nothing."""

import filecmp
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Context

from ....core.errors import HeadlandError
from ....core.storage.files import discard, safe_name, staging
from ...bakes import saving
from ...blender.console import captured_output
from ...blender.parts import select_only
from ..find import all_levels_shown, chain_of
from . import LEVEL_SUFFIXES


def stage(path: Path, batch: str = "", only_selected: bool = False) -> Path:
    """Write beside `path`, under a hidden name: a file, or a folder with the file and its companions."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with staging(path, batch) as aside:
        if path.suffix.lower() == ".blend":
            saving.save_copy(aside, path)
            return aside
        aside.mkdir()
        try:
            with captured_output(), all_levels_shown(bpy.context.scene, bpy.context.scene.objects):
                _run_exporter(aside.absolute() / _exported_name(path), only_selected)
        except RuntimeError as error:
            cause = str(error).strip().splitlines()[-1]
            raise HeadlandError(f"Blender could not export '{path}' ({cause}); try another format.") from None
        return aside


def publish(staged: Path, path: Path, require_free: Callable[[Path], None] | None = None) -> list[Path]:
    """Move what `stage` wrote into place, and return the files. `require_free` may refuse any of them."""
    try:
        main = staged / _exported_name(path) if staged.is_dir() else staged
        others = (each for each in staged.rglob("*") if each.is_file() and each != main)
        companions = {each: path.parent / each.relative_to(staged) for each in others}
        if require_free:
            require_free(path)
            for new, destination in companions.items():
                if destination.exists() and not filecmp.cmp(new, destination, shallow=False):
                    require_free(destination)
        for new, destination in (*companions.items(), (main, path)):
            destination.parent.mkdir(exist_ok=True)
            new.replace(destination)
    finally:
        discard(staged)
    return [path, *companions.values()]


def _exported_name(path: Path) -> str:
    return path.stem + path.suffix.lower()


def _run_exporter(path: Path, only_selected: bool) -> None:
    operators: Any = bpy.ops
    textures, suffix, filepath = f"{path.stem}_textures", path.suffix, str(path)
    if suffix in {".glb", ".gltf"}:
        operators.export_scene.gltf(
            filepath=filepath,
            export_format="GLB" if suffix == ".glb" else "GLTF_SEPARATE",
            export_texture_dir=textures,
            export_extras=True,
            export_cameras=True,
            export_lights=True,
            use_selection=only_selected,
        )
    elif suffix == ".fbx":
        operators.export_scene.fbx(
            filepath=filepath,
            path_mode="COPY",
            embed_textures=True,
            add_leaf_bones=False,
            use_custom_props=True,
            use_selection=only_selected,
        )
    elif suffix == ".obj":
        _move_images(path.parent / textures)
        operators.wm.obj_export(
            filepath=filepath,
            export_colors=True,
            export_materials=bool(bpy.data.materials),
            path_mode="RELATIVE",
        )
    else:
        getattr(operators.wm, f"{suffix[1:]}_export")(filepath=filepath)
    if not path.is_file():
        raise RuntimeError("it wrote nothing")


def _move_images(folder: Path) -> None:
    """Write every image into `folder`, packed ones included: an OBJ file cannot embed textures."""
    for number, image in enumerate(bpy.data.images):
        old = Path(bpy.path.abspath(image.filepath))
        if image.packed_file or old.is_file():
            content = image.packed_file.data if image.packed_file else old.read_bytes()
            suffix = old.suffix or (".jpg" if content.startswith(b"\xff\xd8") else ".png")
            folder.mkdir(exist_ok=True)
            new = folder / f"{number}_{safe_name(Path(image.name).stem)}{suffix}"
            new.write_bytes(content)
            if image.packed_file:
                image.unpack(method="REMOVE")
            image.filepath_raw = str(new)


def export_chains(context: Context, path: Path) -> int:
    """Write every level of the selected chains, with their armatures. Returns how many levels."""
    if path.suffix.lower() not in LEVEL_SUFFIXES:
        raise HeadlandError(f"'{path}' cannot hold levels; end its name with {', '.join(LEVEL_SUFFIXES)}.")
    selected, active = list(context.selected_objects), context.view_layer.objects.active
    levels = {level for obj in selected for level in chain_of(context.scene, obj)}
    rigs = {rig for level in levels if (rig := level.find_armature())}
    hidden = [obj for obj in levels | rigs if obj.hide_get()]
    try:
        for obj in hidden:
            obj.hide_set(False)
        select_only(context, *levels, *rigs)
        publish(stage(path, only_selected=True), path)
    finally:
        select_only(context, *selected)
        context.view_layer.objects.active = active
        for obj in hidden:
            obj.hide_set(True)
    return len(levels)
