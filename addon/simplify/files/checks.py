"""Checking a mesh file before Blender imports it.

Its importers turn a coordinate that is not a number into 0, and read a file that was cut short without a
word. Each check takes a file's content, and returns it as the importer needs it.
"""

import base64
import itertools
import json
import re
import struct
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from ....core.errors import HeadlandError, require_memory
from ....core.simplify import file_headers
from ....core.simplify.file_headers import STL_FACE, STL_HEADER, Element, damaged, require_finite
from .text import plain_text, unmarked

# A number that single precision holds.
_NUMBER = rb"[ \t]+[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE](?:-\d+|\+?0*(?:[0-2]?\d|3[0-7])))?"
_NOT_A_POINT = rb"(?!(?:" + _NUMBER + rb"){3}\s)[ \t].*"
_GLTF_FLOAT = 5126
_MEMORY_A_TRIANGLE = 600  # Bytes, for Blender's mesh and the simplification together.
_MOST_TEXT_A_TRIANGLE = {".obj": 150, ".ply": 100, ".stl": 300}  # Bytes, with normals and colours.


def require_room(path: Path) -> None:
    """Refuse, from its header or its size, a file that would not fit in memory."""
    suffix, size = path.suffix.lower(), path.stat().st_size
    if suffix not in _MOST_TEXT_A_TRIANGLE:
        return
    with path.open("rb") as file:
        start = file.read(file_headers.LONGEST_HEADER)
    triangles, remedy = size // _MOST_TEXT_A_TRIANGLE[suffix], "save it as binary PLY, and give --out-of-core"
    with suppress(HeadlandError):  # What is wrong with a smaller file is found in all its content.
        if suffix == ".stl":
            triangles, remedy = file_headers.stl_face_count(path, start, size), "give --out-of-core"
        elif suffix == ".ply" and (header := file_headers.ply_header(path, start, size)).encoding != "ascii":
            triangles, remedy = header.face_count, "give --out-of-core"
    require_memory(triangles * _MEMORY_A_TRIANGLE, f"'{path}'", remedy)


def _require_points(path: Path, text: bytes, keyword: bytes) -> None:
    if found := re.search(rb"(?m)^[ \t]*" + keyword + _NOT_A_POINT, text):
        line, shown = text.count(b"\n", 0, found.start()) + 1, found[0].strip()[:60].decode(errors="replace")
        raise HeadlandError(f"Line {line} of '{path}', '{shown}', is not three finite numbers; repair it.")


def check_obj(path: Path, content: bytes) -> bytes:
    text = plain_text(content)
    _require_points(path, text.replace(b"\\\n", b"  "), b"v")
    return text


def obj_libraries(text: bytes) -> list[str]:
    """The material files that an OBJ file names."""
    names = re.findall(rb"(?m)^[ \t]*mtllib[ \t]+(.*\S)", text)
    return [name.decode(errors="replace").strip('"') for name in names]


def check_stl(path: Path, content: bytes) -> bytes:
    if file_headers.is_text_stl(unmarked(content[: file_headers.LONGEST_HEADER]), len(content)):
        text = plain_text(content).lstrip().lower()
        _require_points(path, text, b"vertex")
        if b"endsolid" not in text[text.rindex(b"vertex") :]:
            raise damaged(path, "is cut short")
        return text
    faces = np.frombuffer(
        content, STL_FACE, file_headers.stl_face_count(path, content, len(content)), STL_HEADER
    )
    require_finite(path, faces["points"])
    return content[: STL_HEADER + faces.nbytes]


def check_ply(path: Path, content: bytes) -> bytes:
    content = unmarked(content)
    header = file_headers.ply_header(path, content, len(content))
    body, start = content[header.length :], 0
    if header.encoding == "ascii":
        return header.text + _check_ply_text(path, body, header.elements)
    for element in itertools.takewhile(lambda each: not each.has_lists, header.elements):
        if element.name == "vertex":
            vertices = np.frombuffer(body, element.point_dtype(), element.rows, start)
            require_finite(path, [vertices[axis] for axis in "xyz"])
        start += element.rows * element.shortest_row
    return header.text + body


def _check_ply_text(path: Path, body: bytes, elements: list[Element]) -> bytes:
    rows = [row for line in plain_text(body).replace(b"\t", b" ").splitlines() if (row := line.strip())]
    if len(rows) < sum(element.rows for element in elements):
        raise damaged(path, "is cut short")
    start = 0
    for name, count, properties in elements:
        if name == "vertex" and count:
            columns = [[each.name for each in properties].index(axis) for axis in "xyz"]
            try:
                require_finite(path, np.loadtxt(rows[start : start + count], usecols=columns))
            except ValueError:
                raise damaged(path, "has a vertex that is not three numbers") from None
        elif name == "face" and count and properties[0].length_dtype is not None:
            size, *indices = rows[start + count - 1].split()
            if len(indices) < int(size):
                raise damaged(path, "is cut short")
        start += count
    return b"\n".join(rows) + b"\n"


def gltf_parts(content: bytes) -> tuple[dict[str, Any], bytes]:
    """The document, and a GLB file's own buffer."""
    if not content.startswith(b"glTF"):
        return json.loads(content), b""
    (length,) = struct.unpack_from("<I", content, 12)
    return json.loads(content[20 : 20 + length]), content[28 + length :]


def gltf_file_entries(document: dict[str, Any]) -> list[dict[str, Any]]:
    """The buffers and images that are files of their own."""
    entries = (*document.get("buffers", ()), *document.get("images", ()))
    return [entry for entry in entries if not entry.get("uri", "data:").startswith("data:")]


def check_gltf(path: Path, content: bytes) -> bytes:
    content = unmarked(content)
    document, own_buffer = gltf_parts(content)
    buffers = [_gltf_buffer(path, entry.get("uri"), own_buffer) for entry in document.get("buffers", ())]
    primitives = (each for mesh in document.get("meshes", ()) for each in mesh["primitives"])
    shapes = (shape for each in primitives for shape in (each["attributes"], *each.get("targets", ())))
    for accessor in (document["accessors"][shape["POSITION"]] for shape in shapes if "POSITION" in shape):
        sparse = accessor.get("sparse")
        for part in (accessor, *([sparse | sparse["values"]] if sparse else [])):
            if accessor["componentType"] == _GLTF_FLOAT and "bufferView" in part:
                require_finite(path, _gltf_points(part, document["bufferViews"][part["bufferView"]], buffers))
    return content


def _gltf_points(accessor: dict[str, Any], view: dict[str, Any], buffers: list[bytes]) -> np.ndarray:
    if "extensions" in view:  # It is compressed.
        return np.empty((0, 3))
    offset = view.get("byteOffset", 0) + accessor.get("byteOffset", 0)
    strides = view.get("byteStride", 12), 4
    return np.ndarray((accessor["count"], 3), "<f4", buffers[view["buffer"]], offset, strides)


def _gltf_buffer(path: Path, uri: str | None, own_buffer: bytes) -> bytes:
    if uri is None:
        return own_buffer
    if uri.startswith("data:"):
        return base64.b64decode(uri.partition(",")[2])
    return (path.parent / unquote(uri)).read_bytes()


def check_fbx(path: Path, content: bytes) -> bytes:
    from io_scene_fbx import parse_fbx  # type: ignore[import-not-found]

    if not content.startswith(b"Kaydara FBX Binary"):
        raise HeadlandError(
            f"'{path}' is not a binary FBX file, the only kind that Blender reads; convert it."
        )
    try:
        root, _ = parse_fbx.parse(str(path))
    except OSError:
        raise damaged(path, "is damaged or cut short") from None
    for section in root.elems:
        for array in (each for item in section.elems for each in item.elems if each.id == b"Vertices"):
            require_finite(path, np.asarray(array.props[0]))
    return content
