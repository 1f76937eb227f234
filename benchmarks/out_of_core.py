"""`headland simplify --out-of-core` on 50 million triangles. It needs 2.6 GB in the temporary folder."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from harness import main, report

from headland.core.simplify.file_headers import STL_FACE

SIDE = 5000  # Quads around each of a torus's two circles.
TRIANGLES, TARGET = 2 * SIDE**2, 1_000_000
_RINGS_AT_ONCE = 25
_PLY_HEADER = f"""ply
format binary_little_endian 1.0
element vertex {SIDE**2}
property float x
property float y
property float z
element face {TRIANGLES}
property list uchar int vertex_indices
end_header
"""


def _positions(numbers: np.ndarray) -> np.ndarray:
    """A torus with bumps."""
    u, v = (part.astype(np.float32) * np.float32(2 * np.pi / SIDE) for part in np.divmod(numbers, SIDE))
    tube = 0.35 + 0.03 * np.sin(40 * u) * np.sin(17 * v)
    radius = 1 + tube * np.cos(v)
    return np.stack([radius * np.cos(u), radius * np.sin(u), tube * np.sin(v)], axis=-1, dtype=np.float32)


def _bands() -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The numbers of each band's vertices, and its triangles by their places in that list."""
    ring, step = np.divmod(np.arange(_RINGS_AT_ONCE * SIDE), SIDE)
    a, b = ring * SIDE + step, ring * SIDE + (step + 1) % SIDE
    triangles = np.column_stack([a, a + SIDE, b, b, a + SIDE, b + SIDE]).reshape(-1, 3)
    for first in range(0, SIDE**2, _RINGS_AT_ONCE * SIDE):
        yield (first + np.arange((_RINGS_AT_ONCE + 1) * SIDE)) % SIDE**2, triangles


def _stl_parts() -> Iterator[bytes]:
    yield bytes(80) + TRIANGLES.to_bytes(4, "little")
    for numbers, triangles in _bands():
        faces = np.zeros(len(triangles), STL_FACE)
        faces["points"] = _positions(numbers)[triangles]
        yield faces.tobytes()


def _ply_parts() -> Iterator[bytes]:
    yield _PLY_HEADER.encode()
    for numbers, _ in _bands():
        yield _positions(numbers[:-SIDE]).tobytes()
    for numbers, triangles in _bands():
        faces = np.empty(len(triangles), [("corners", "u1"), ("vertices", "<i4", 3)])
        faces["corners"], faces["vertices"] = 3, numbers[triangles]
        yield faces.tobytes()


def _measure(suffix: str, parts: Callable[[], Iterator[bytes]], size: int) -> None:
    name = f"Out of core, {TRIANGLES:,} triangles of {suffix.upper()}: peak memory in GB"
    with tempfile.TemporaryDirectory() as temporary:
        source, output, record = (Path(temporary) / each for each in (f"in.{suffix}", "out.ply", "out.json"))
        if shutil.disk_usage(temporary).free < 1.2 * size:
            print(f"| {name} | | | skipped | needs {1.2 * size / 1e9:.1f} GB of disk |")
            return
        with source.open("wb") as file:
            file.writelines(parts())
        flags = ["--out-of-core", "--triangles", str(TARGET), "--report", record]
        start = time.perf_counter()
        command = subprocess.Popen(
            [sys.executable, "-m", "headland", "simplify", source, output, *flags], stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(command.pid, 0)  # Its peak counts mapped pages, and Blender itself.
        seconds, command.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        if command.returncode:
            raise subprocess.CalledProcessError(command.returncode, command.args)
        (mesh,) = json.loads(record.read_text())["files"][0]["meshes"]
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    detail = (
        f"a file of {size / 1e9:.2f} GB to {mesh['triangles_after']:,} triangles in {seconds:.0f} s "
        f"({usage.ru_utime + usage.ru_stime:.0f} s of CPU), RMS error {mesh['rms']:.2g}"
    )
    report(name, peak / 1e9, "<=", 1, detail)


def stl() -> None:
    _measure("stl", _stl_parts, TRIANGLES * STL_FACE.itemsize)


def ply() -> None:
    _measure("ply", _ply_parts, 12 * SIDE**2 + 13 * TRIANGLES)


if __name__ == "__main__":
    main([stl, ply])
