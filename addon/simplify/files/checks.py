"""Looking at a file before Blender does.

Its importers turn a coordinate that is not a number into 0, and read a file that was cut short without a
word. Each check takes a file's content, and returns it as the importer needs it.
"""

import base64
import json
import re
import struct
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from ....core.errors import HeadlandError
from .text import plain_text, unmarked

# A number that single precision holds.
_NUMBER = rb"[ \t]+[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE](?:-\d+|\+?0*(?:[0-2]?\d|3[0-7])))?"
_NOT_A_POINT = rb"(?!(?:" + _NUMBER + rb"){3}\s)[ \t].*"
_PLY_TYPES = {
    "char": "i1",
    "uchar": "u1",
    "short": "i2",
    "ushort": "u2",
    "int": "i4",
    "uint": "u4",
    "float": "f4",
    "double": "f8",
}
_STL_HEADER, _STL_FACE = 84, np.dtype([("normal", "<f4", 3), ("points", "<f4", 9), ("spare", "<u2")])
_GLTF_FLOAT = 5126


def damaged(path: Path, how: str) -> HeadlandError:
    return HeadlandError(f"'{path}' {how}; export it again.")


def _require_finite(path: Path, coordinates: Any) -> None:
    if not (np.abs(coordinates) <= np.finfo(np.float32).max).all():
        raise HeadlandError(f"'{path}' has a coordinate that is not a finite number; repair or delete it.")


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
    declared = int.from_bytes(content[_STL_HEADER - 4 : _STL_HEADER], "little")
    size = _STL_HEADER + declared * _STL_FACE.itemsize
    text = b"" if len(content) == size else plain_text(content).lstrip().lower()
    if text.startswith(b"solid") and b"vertex" in text:
        _require_points(path, text, b"vertex")
        if b"endsolid" not in text[text.rindex(b"vertex") :]:
            raise damaged(path, "is cut short")
        return text
    if len(content) < size:
        raise damaged(path, "is cut short, or is not an STL file")
    _require_finite(path, np.frombuffer(content, _STL_FACE, declared, _STL_HEADER)["points"])
    return content[:size]


def check_ply(path: Path, content: bytes) -> bytes:
    content = unmarked(content).lstrip()
    first_line = re.match(rb"ply[ \t]*(\r\n|\r|\n)", content)
    # A binary body may start with any byte, so the header ends as its first line does.
    end = first_line and re.search(rb"(?<=[\r\n])end_header[ \t]*(" + first_line[1] + rb"|\r\n|\n)", content)
    if not end:
        raise damaged(path, "is not a PLY file")
    lines = [line.split() for line in content[: end.end()].splitlines() if line.strip()]
    header = [[word.decode(errors="replace") for word in words] for words in lines]
    encoding = next(words[1] for words in header if words[0] == "format")
    elements: list[tuple[str, int, list[list[str]]]] = []
    for words in header:
        if words[0] == "element":
            elements.append((words[1], int(words[2]), []))
        elif words[0] == "property":
            elements[-1][2].append(words[1:])
    body = content[end.end() :]
    if encoding == "ascii":
        body = _check_ply_text(path, body, elements)
    else:
        _check_ply_binary(path, body, elements, ">" if "big" in encoding else "<")
    return b"".join(b" ".join(words) + b"\n" for words in lines) + body


def _check_ply_text(path: Path, body: bytes, elements: list[tuple[str, int, list[list[str]]]]) -> bytes:
    rows = [row for line in plain_text(body).replace(b"\t", b" ").splitlines() if (row := line.strip())]
    if len(rows) < sum(count for _, count, _ in elements):
        raise damaged(path, "is cut short")
    start = 0
    for name, count, properties in elements:
        if name == "vertex" and count:
            columns = [[words[-1] for words in properties].index(axis) for axis in "xyz"]
            try:
                _require_finite(path, np.loadtxt(rows[start : start + count], usecols=columns))
            except ValueError:
                raise damaged(path, "has a vertex that is not three numbers") from None
        elif name == "face" and count and properties[0][0] == "list":
            size, *indices = rows[start + count - 1].split()
            if len(indices) < int(size):
                raise damaged(path, "is cut short")
        start += count
    return b"\n".join(rows) + b"\n"


def _check_ply_binary(
    path: Path, body: bytes, elements: list[tuple[str, int, list[list[str]]]], order: Any
) -> None:
    def dtype(name: str) -> np.dtype:
        return np.dtype(_PLY_TYPES.get(name, name)).newbyteorder(order)

    start = 0
    for name, count, properties in elements:
        # The least that it can take: a face's first list has three entries, and others may be empty.
        lists = [words for words in properties if words[0] == "list"]
        row = sum(dtype(words[words[0] == "list"]).itemsize for words in properties)
        row += 3 * dtype(lists[0][2]).itemsize if lists and name == "face" else 0
        if start + count * row > len(body):
            raise damaged(path, "is cut short")
        if name == "vertex" and not lists:
            vertices = np.frombuffer(
                body, [(words[1], dtype(words[0])) for words in properties], count, start
            )
            _require_finite(path, [vertices[axis] for axis in "xyz"])
        start += count * row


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
                _require_finite(
                    path, _gltf_points(part, document["bufferViews"][part["bufferView"]], buffers)
                )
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
            _require_finite(path, np.asarray(array.props[0]))
    return content
