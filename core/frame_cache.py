"""One bake's folder: `bake.json`, and a file for each frame of each stream, such as `knots_0012.exr`."""

import contextlib
import json
import os
import re
import shutil
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import HeadlandError
from .files import ASIDE_PREFIX, written_aside
from .formats import FORMAT_VERSION, require_known_format

if TYPE_CHECKING:
    import numpy as np

    from .exr import Picture

MANIFEST = "bake.json"
_STREAM = re.compile(r"[a-z][a-z0-9-]*")
_FRAME_FILE = re.compile(rf"{_STREAM.pattern}_\d{{4,}}\.(exr|vdb)|{re.escape(ASIDE_PREFIX)}\w+\.\w+")


@dataclass(frozen=True)
class FrameCache:
    folder: Path

    @classmethod
    def create(cls, folder: Path, tool: str, inputs: str, details: dict[str, Any]) -> "FrameCache":
        """Start a bake, or join one that has begun. `inputs` is the fingerprint of what it is made from."""
        folder.mkdir(parents=True, exist_ok=True)
        manifest = {"format": FORMAT_VERSION, "tool": tool, "inputs": inputs, "details": details}
        with written_aside(folder / MANIFEST) as aside:
            aside.write_text(json.dumps(manifest, indent=1), encoding="utf-8")
        return cls(folder)

    def manifest(self) -> dict[str, Any]:
        path = self.folder / MANIFEST
        try:
            manifest = json.loads(path.read_text(encoding="utf-8-sig"))
            version = manifest["format"]
        except FileNotFoundError:
            raise HeadlandError(f"The bake in '{self.folder}' is missing; bake again.") from None
        except (ValueError, KeyError, TypeError):
            raise HeadlandError(f"The cache file '{path}' is damaged; bake again.") from None
        require_known_format(version, f"The bake in '{self.folder}'")
        return manifest

    def path(self, stream: str, frame: int, suffix: str = ".exr") -> Path:
        if not _STREAM.fullmatch(stream) or frame < 0:
            raise ValueError(f"Not a stream and a frame: {stream!r}, {frame}")
        return self.folder / f"{stream}_{frame:04d}{suffix}"

    def missing(self, stream: str, frames: Iterable[int]) -> list[int]:
        return [frame for frame in frames if not self.path(stream, frame).exists()]

    def write(
        self,
        stream: str,
        frame: int,
        pixels: "np.ndarray",
        notes: dict[str, Any] | None = None,
        compress: bool = False,
    ) -> None:
        from . import exr

        with written_aside(self.path(stream, frame)) as aside:
            exr.write(aside, pixels, notes, compress)

    def read(self, stream: str, frame: int) -> "Picture":
        from . import exr

        return exr.read(self.path(stream, frame))

    def files(self) -> list[Path]:
        """What Headland wrote here, the manifest last. A folder without a manifest is not ours."""
        if not (self.folder / MANIFEST).exists():
            return []
        frames = sorted(path for path in self.folder.iterdir() if _FRAME_FILE.fullmatch(path.name))
        return [*frames, self.folder / MANIFEST]

    def copy_to(self, folder: Path) -> "FrameCache":
        """Files are replaced, never edited, so hard links serve as copies where the disk has them."""
        folder.mkdir(parents=True, exist_ok=True)
        for source in self.files():
            with written_aside(folder / source.name) as aside:
                try:
                    os.link(source, aside)
                except OSError:
                    shutil.copyfile(source, aside)
        return FrameCache(folder)

    def delete(self) -> None:
        """Delete Headland's files, and the folder unless it holds someone else's."""
        for path in self.files():
            path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            self.folder.rmdir()
