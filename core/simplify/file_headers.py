"""The headers of STL and PLY files, and whether a file is as long as its header says."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import HeadlandError

STL_HEADER = 84
STL_FACE = np.dtype([("normal", "<f4", 3), ("points", "<f4", (3, 3)), ("spare", "<u2")])
LONGEST_HEADER = 2**20
_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_PLY_TYPES = {
    name: np.dtype(code)
    for old_name, code in (
        *(("char", "i1"), ("uchar", "u1"), ("short", "i2"), ("ushort", "u2")),
        *(("int", "i4"), ("uint", "u4"), ("float", "f4"), ("double", "f8")),
    )
    for name in (old_name, np.dtype(code).name)
}


class Property(NamedTuple):
    name: str
    dtype: np.dtype  # A list's entries'.
    length_dtype: np.dtype | None  # None unless it is a list.


class Element(NamedTuple):
    name: str
    rows: int
    properties: list[Property]

    @property
    def has_lists(self) -> bool:
        return any(each.length_dtype is not None for each in self.properties)

    @property
    def corner_list(self) -> Property | None:
        """The list of a face's vertices."""
        lists = [each for each in self.properties if each.length_dtype is not None and self.name == "face"]
        named = [each for each in lists if each.name in {"vertex_indices", "vertex_index"}]
        return next(iter(named or lists), None)

    @property
    def shortest_row(self) -> int:
        """The fewest bytes that a row can have: three corners for a face, and other lists empty."""
        sizes = (each.dtype if each.length_dtype is None else each.length_dtype for each in self.properties)
        corners = self.corner_list
        return sum(each.itemsize for each in sizes) + (3 * corners.dtype.itemsize if corners else 0)

    def point_dtype(self) -> np.dtype:
        """The dtype that reads x, y and z from a row without lists."""
        offsets = np.cumsum([0, *(each.dtype.itemsize for each in self.properties)]).tolist()
        columns = [[each.name for each in self.properties].index(axis) for axis in "xyz"]
        layout: Any = {
            "names": list("xyz"),
            "formats": [self.properties[column].dtype for column in columns],
            "offsets": [offsets[column] for column in columns],
            "itemsize": offsets[-1],
        }
        return np.dtype(layout)


class PlyHeader(NamedTuple):
    length: int  # In the file.
    text: bytes  # With single spaces and line feeds.
    encoding: str
    elements: list[Element]

    @property
    def face_count(self) -> int:
        return sum(each.rows for each in self.elements if each.name == "face")


def damaged(path: Path, how: str) -> HeadlandError:
    return HeadlandError(f"'{path}' {how}; export it again.")


def require_finite(path: Path, coordinates: ArrayLike) -> None:
    with np.errstate(invalid="ignore"):
        is_finite = (np.abs(coordinates) <= np.finfo(np.float32).max).all()
    if not is_finite:
        raise HeadlandError(f"'{path}' has a coordinate that is not a finite number; repair or delete it.")


def is_text_stl(start: bytes, size: int) -> bool:
    """Whether an STL file is text, from its first bytes and its size. A binary one may say "solid" too."""
    text = start.lstrip().lower()
    return size != _stl_size(start) and text.startswith(b"solid") and b"vertex" in text


def stl_face_count(path: Path, start: bytes, size: int) -> int:
    """The number of faces in a binary STL file, which may end in less than a face of padding."""
    declared = _stl_size(start)
    if size < declared:
        raise damaged(path, "is cut short, or is not an STL file")
    if size >= declared + STL_FACE.itemsize:
        raise damaged(path, "holds more than its header says, or is not an STL file")
    return (declared - STL_HEADER) // STL_FACE.itemsize


def _stl_size(start: bytes) -> int:
    return STL_HEADER + int.from_bytes(start[STL_HEADER - 4 : STL_HEADER], "little") * STL_FACE.itemsize


def ply_header(path: Path, start: bytes, size: int) -> PlyHeader:
    """Parse a header from a file's first bytes. A binary file too small for its rows is refused."""
    first_line = re.match(rb"\s*ply[ \t]*(\r\n|\r|\n)", start)
    # A binary body may start with any byte, so the header ends as its first line does.
    end = first_line and re.search(rb"(?<=[\r\n])end_header[ \t]*(" + first_line[1] + rb"|\r\n|\n)", start)
    if not end:
        raise damaged(path, "is not a PLY file")
    lines = [line.split() for line in start[: end.end()].splitlines() if line.strip()]
    decoded = [[word.decode(errors="replace") for word in words] for words in lines]
    try:
        encoding, elements = _parse_ply(decoded)
    except (ValueError, LookupError):
        raise damaged(path, "has a damaged PLY header") from None
    if encoding != "ascii" and end.end() + sum(each.rows * each.shortest_row for each in elements) > size:
        raise damaged(path, "is cut short")
    return PlyHeader(end.end(), b"".join(b" ".join(words) + b"\n" for words in lines), encoding, elements)


def _parse_ply(lines: list[list[str]]) -> tuple[str, list[Element]]:
    encoding = {words[0]: words[1] for words in lines if words[0] == "format"}["format"]
    order: Any = _BYTE_ORDERS[encoding]
    types = {name: dtype.newbyteorder(order) for name, dtype in _PLY_TYPES.items()}
    elements: list[Element] = []
    for keyword, *words in lines:
        if keyword == "element":
            name, rows = words
            elements.append(Element(name, int(rows), []))
        elif keyword == "property" and words[0] == "list":
            _, length, entry, name = words
            elements[-1].properties.append(Property(name, types[entry], types[length]))
        elif keyword == "property":
            elements[-1].properties.append(Property(words[1], types[words[0]], None))
    for element in elements:
        lengths = [each.length_dtype for each in element.properties if each.length_dtype is not None]
        if element.rows < 0 or any(each.kind == "f" for each in lengths):
            raise ValueError("not a count")
        if element.name == "vertex":
            element.point_dtype()
    return encoding, elements
