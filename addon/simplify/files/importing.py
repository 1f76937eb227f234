"""Reading a mesh file into an empty Blender."""

import json
import os
import re
import struct
import zlib
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import bpy

from ....core.errors import HeadlandError
from ....core.simplify.file_headers import damaged
from ...blender import blend_files
from ...blender.console import captured_output, flush_output
from . import SUFFIXES, checks
from .text import plain_text

_CHECKS = {
    ".obj": checks.check_obj,
    ".ply": checks.check_ply,
    ".stl": checks.check_stl,
    ".glb": checks.check_gltf,
    ".gltf": checks.check_gltf,
    ".fbx": checks.check_fbx,
}
# What parsing raises when a file is not what its name says.
_MALFORMED = (
    *(ValueError, LookupError, TypeError, AttributeError, StopIteration, AssertionError, RuntimeError),
    *(struct.error, zlib.error),
)
_MATERIALS = "headland-materials.mtl"
_TEXTURE_MAP = re.compile(rb"(?mi)^([ \t]*(?:map_\w+|bump|refl)[ \t]+)(.*\S)")
_SKIPPED_FACE = re.compile(rb"Invalid (PLY )?vertex index")


def load(path: Path, scratch: Path) -> set[Path]:
    """Replace all of Blender's data with the file's. Returns the other files that it needs.

    `scratch` is an empty folder that must last as long as the data is used.
    """
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise HeadlandError(f"'{path}' is not of a known type; use one of {', '.join(SUFFIXES)}.")
    companions: set[Path] = set()
    if suffix == ".blend":
        blend_files.open_file(path)
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
    else:
        try:
            companions = _import(path, suffix, scratch)
        except _MALFORMED:
            raise damaged(path, f"is damaged, or is not {suffix[1:].upper()} that Blender reads") from None
    images = (Path(bpy.path.abspath(image.filepath)) for image in bpy.data.images if image.filepath)
    return {*companions, *images}


def _import(path: Path, suffix: str, scratch: Path) -> set[Path]:
    checks.require_room(path)
    content = path.read_bytes()
    blend_files.open_empty()
    with captured_output() as log:
        clean, companions = _CHECKS[suffix](path, content), set[Path]()
        if suffix == ".obj":
            clean, companions = _with_clean_materials(path, clean, scratch)
        elif suffix in {".gltf", ".glb"}:
            document, _ = checks.gltf_parts(clean)
            companions = {path.parent / unquote(each["uri"]) for each in checks.gltf_file_entries(document)}
            if clean != content:
                clean = _with_absolute_uris(path, document)
        readable = path
        if clean != content:
            readable = scratch / path.name  # The importer may name the object after the file.
            readable.write_bytes(clean)
        _run_importer(suffix, str(readable.absolute()))
        flush_output()
        log.seek(0)
        if _SKIPPED_FACE.search(log.read()):
            raise damaged(path, "has a face with a vertex that does not exist")
    return companions


def _with_clean_materials(path: Path, text: bytes, scratch: Path) -> tuple[bytes, set[Path]]:
    """Merge an OBJ file's material files into one in `scratch`. Returns its new text, and those files."""
    named = [path.parent / name.replace("\\", "/") for name in checks.obj_libraries(text)]
    libraries = [each for each in dict.fromkeys([*named, path.with_suffix(".mtl")]) if each.is_file()]
    if not libraries:
        return text, set()
    materials = (_with_absolute_maps(each) for each in libraries)
    (scratch / _MATERIALS).write_bytes(b"".join(materials))
    return f"mtllib {_MATERIALS}\n".encode() + text, set(libraries)


def _with_absolute_maps(library: Path) -> bytes:
    def absolute(line: re.Match[bytes]) -> bytes:
        # Options come first, and the name may have spaces: it is the longest ending that is a file.
        words = line[2].decode(errors="replace").replace("\\", "/").replace('"', "").split(" ")
        for start in range(len(words)):
            name = " ".join(words[start:])
            for image in (library.parent / name, library.parent / Path(name).name):
                if os.path.isfile(image):  # noqa: PTH113 - this never raises, however odd the name
                    return line[1] + " ".join([*words[:start], str(image.absolute())]).encode()
        return line[0]

    return _TEXTURE_MAP.sub(absolute, plain_text(library.read_bytes()))


def _with_absolute_uris(path: Path, document: dict[str, Any]) -> bytes:
    for entry in checks.gltf_file_entries(document):
        entry["uri"] = quote((path.absolute().parent / unquote(entry["uri"])).as_posix())
    return json.dumps(document).encode()


def _run_importer(suffix: str, filepath: str) -> None:
    operators: Any = bpy.ops
    if suffix in {".glb", ".gltf"}:
        status = operators.import_scene.gltf(filepath=filepath, disable_bone_shape=True)
    elif suffix == ".fbx":
        status = operators.import_scene.fbx(filepath=filepath)
    elif suffix == ".stl":
        status = operators.wm.stl_import(filepath=filepath, use_mesh_validate=True)
    else:
        status = getattr(operators.wm, f"{suffix[1:]}_import")(filepath=filepath)
    if status != {"FINISHED"}:
        raise RuntimeError(status)
