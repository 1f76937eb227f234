"""Scanline OpenEXR files, the one form of per-frame data that Blender reads without an add-on.

Blender's own image API cannot tell a damaged file from a black one, nor write header attributes, and not
every build has OpenImageIO's Python module. `read` reads only what `write` wrote.
"""

import json
import struct
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import HeadlandError
from .formats import FORMAT_VERSION, require_known_format

_MAGIC = b"\x76\x2f\x31\x01\x02\x00\x00\x00"
_ZIP, _ZIP_LINES = 3, 16
_ATTRIBUTE = "headland"


class Picture(NamedTuple):
    pixels: np.ndarray  # (height, width, 3 or 4), bottom row first as in Blender
    notes: dict[str, Any]


def write(
    path: Path, pixels: np.ndarray, notes: dict[str, Any] | None = None, compress: bool = False
) -> None:
    """Write (height, width, 3 or 4) pixels: float16 as it is, anything else as float32.

    `notes` go into the header as JSON. Compression is lossless, and pays for smooth pictures.
    """
    height, width, channels = pixels.shape
    half = pixels.dtype == np.float16
    # EXR stores the top row first, and each row's channels in alphabetical order: (A,) B, G, R.
    rows = np.ascontiguousarray(pixels[::-1, :, ::-1].transpose(0, 2, 1), "<f2" if half else "<f4")
    record = {
        "format": FORMAT_VERSION,
        "shape": rows.shape,
        "half": half,
        "compressed": compress,
        "crc32": zlib.crc32(rows.data),
        "notes": notes or {},
    }
    header = _header(width, height, "ABGR"[-channels:], record)
    lines = _ZIP_LINES if compress else 1
    starts = range(0, height, lines)
    blocks = [rows[start : start + lines].tobytes() for start in starts]
    if compress:
        blocks = [_deflate(block) for block in blocks]
    offsets = len(header) + 8 * len(blocks) + np.cumsum([0] + [8 + len(block) for block in blocks[:-1]])
    with path.open("wb") as file:
        file.write(header + offsets.astype("<u8").tobytes())
        for start, block in zip(starts, blocks, strict=True):
            file.write(struct.pack("<ii", start, len(block)) + block)


def read(path: Path) -> Picture:
    """The exact pixels that `write` was given, or an error that names a missing or damaged file."""
    try:
        return _parse(path.read_bytes(), path)
    except FileNotFoundError:
        raise HeadlandError(f"The cache file '{path}' is missing; bake again.") from None
    except (ValueError, KeyError, TypeError, struct.error, zlib.error):
        raise HeadlandError(f"The cache file '{path}' is damaged; bake again.") from None


def _header(width: int, height: int, channels: str, record: dict[str, Any]) -> bytes:
    channel_layout = struct.pack("<iiii", 1 if record["half"] else 2, 0, 1, 1)
    window = struct.pack("<iiii", 0, 0, width - 1, height - 1)
    attributes = [
        ("channels", "chlist", b"".join(name.encode() + b"\0" + channel_layout for name in channels) + b"\0"),
        ("compression", "compression", bytes([_ZIP if record["compressed"] else 0])),
        ("dataWindow", "box2i", window),
        ("displayWindow", "box2i", window),
        (_ATTRIBUTE, "string", json.dumps(record).encode()),
        ("lineOrder", "lineOrder", b"\0"),
        ("pixelAspectRatio", "float", struct.pack("<f", 1.0)),
        ("screenWindowCenter", "v2f", struct.pack("<ff", 0.0, 0.0)),
        ("screenWindowWidth", "float", struct.pack("<f", 1.0)),
    ]
    packed = (
        f"{name}\0{kind}\0".encode() + struct.pack("<i", len(data)) + data for name, kind, data in attributes
    )
    return _MAGIC + b"".join(packed) + b"\0"


def _parse(data: bytes, path: Path) -> Picture:
    if not data.startswith(_MAGIC):
        raise ValueError("not an EXR file")
    attributes, cursor = {}, len(_MAGIC)
    while (name_end := data.index(0, cursor)) > cursor:
        value_start = data.index(0, name_end + 1) + 5
        (size,) = struct.unpack_from("<I", data, value_start - 4)
        attributes[data[cursor:name_end].decode()] = data[value_start : value_start + size]
        cursor = value_start + size
    record = json.loads(attributes[_ATTRIBUTE])
    require_known_format(record["format"], f"The cache file '{path}'")

    height, channels, width = record["shape"]
    dtype = np.dtype("<f2" if record["half"] else "<f4")
    lines = _ZIP_LINES if record["compressed"] else 1
    offsets = np.frombuffer(data, "<u8", -(-height // lines), cursor + 1).tolist()
    blocks = []
    for start, offset in zip(range(0, height, lines), offsets, strict=True):
        stated_start, size = struct.unpack_from("<iI", data, min(offset, len(data)))
        if stated_start != start:
            raise ValueError("misplaced block")
        block = data[offset + 8 : offset + 8 + size]
        is_raw = size == min(lines, height - start) * channels * width * dtype.itemsize
        blocks.append(block if is_raw else _inflate(block))
    payload = b"".join(blocks)
    if zlib.crc32(payload) != record["crc32"]:
        raise ValueError("wrong checksum")
    rows = np.frombuffer(payload, dtype).reshape(height, channels, width)
    return Picture(rows.transpose(0, 2, 1)[::-1, :, ::-1].copy(), record["notes"])


def _deflate(block: bytes) -> bytes:
    """EXR's ZIP: even bytes before odd ones, then differences, then zlib; raw where that is smaller."""
    split = np.frombuffer(block, np.uint8).reshape(-1, 2).T.ravel()
    packed = zlib.compress((np.diff(split, prepend=np.uint8(128)) + np.uint8(128)).data, 1)
    return packed if len(packed) < len(block) else block


def _inflate(block: bytes) -> bytes:
    differences = np.frombuffer(zlib.decompress(block), np.uint8) + np.uint8(128)
    return (np.cumsum(differences, dtype=np.uint8) + np.uint8(128)).reshape(2, -1).T.tobytes()
