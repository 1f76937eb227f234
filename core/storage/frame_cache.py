"""One bake's folder: `bake.json`, and a file for each frame of each stream, such as `knots_0012.exr`."""

import contextlib
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import HeadlandError
from .files import discard_asides, link_or_copy, written_aside
from .formats import FORMAT_VERSION, require_known_format

if TYPE_CHECKING:
    import numpy as np

    from .exr import Picture

MANIFEST = "bake.json"
_STREAM = re.compile(r"[a-z][a-z0-9-]*")
_FRAME_FILE = re.compile(rf"{_STREAM.pattern}_\d{{4,}}\.(exr|vdb)")
_ABANDONED_AFTER = 3600  # Seconds. No frame takes so long to write.


class FramePart(NamedTuple):
    """One stream's file of a frame."""

    stream: str
    pixels: "np.ndarray"
    notes: dict[str, Any] | None = None
    compress: bool = False


@dataclass(frozen=True)
class FrameCache:
    folder: Path

    @classmethod
    def create(cls, folder: Path, tool: str, inputs: str, details: dict[str, Any]) -> "FrameCache":
        """Start a bake, or join one that has begun. `inputs` is the fingerprint of what it is made from."""
        cls(folder).require_readable()
        folder.mkdir(parents=True, exist_ok=True)
        discard_asides(folder, older_than=_ABANDONED_AFTER)
        manifest = {"format": FORMAT_VERSION, "tool": tool, "inputs": inputs, "details": details}
        with written_aside(folder / MANIFEST) as aside:
            aside.write_text(json.dumps(manifest, indent=1), encoding="utf-8")
        return cls(folder)

    def manifest(self) -> dict[str, Any]:
        if manifest := self._read_manifest():
            return manifest
        if (self.folder / MANIFEST).exists():
            raise HeadlandError(f"The cache file '{self.folder / MANIFEST}' is damaged; bake again.")
        raise HeadlandError(f"The bake in '{self.folder}' is missing; bake again.")

    def is_made_from(self, inputs: str) -> bool:
        """False too for a bake that is missing or damaged. One in a later format is refused."""
        return self._read_manifest().get("inputs") == inputs

    def require_readable(self) -> None:
        """Refuse a bake in a later format, which must be neither misread nor baked over."""
        self._read_manifest()

    def _read_manifest(self) -> dict[str, Any]:
        try:
            manifest = json.loads((self.folder / MANIFEST).read_text(encoding="utf-8-sig"))
            version = manifest["format"]
        except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
            return {}
        require_known_format(version, f"The bake in '{self.folder}'")
        return manifest if "inputs" in manifest else {}

    def path(self, stream: str, frame: int, suffix: str = ".exr") -> Path:
        if not _STREAM.fullmatch(stream) or frame < 0:
            raise ValueError(f"Not a stream and a frame: {stream!r}, {frame}")
        return self.folder / f"{stream}_{frame:04d}{suffix}"

    def missing(self, stream: str, frames: Iterable[int]) -> list[int]:
        return [frame for frame in frames if not self.path(stream, frame).exists()]

    def write(self, stream: str, frame: int, pixels: "np.ndarray", compress: bool = False) -> None:
        self.write_together(frame, [FramePart(stream, pixels, compress=compress)])

    def write_together(self, frame: int, parts: Sequence[FramePart], is_replacing: bool = False) -> None:
        """No file changes until all are written. The last part comes last, and so marks the frame as whole.

        With `is_replacing` that mark goes first, so that a kill cannot leave it on a mix of old and new.
        """
        from . import exr

        with contextlib.ExitStack() as renames:
            for part in reversed(parts):
                aside = renames.enter_context(written_aside(self.path(part.stream, frame)))
                exr.write(aside, part.pixels, part.notes, part.compress)
            if is_replacing:
                self.path(parts[-1].stream, frame).unlink(missing_ok=True)

    def is_whole(self, stream: str, frame: int) -> bool:
        """Whether a file is there and passes its checksum."""
        try:
            self.read(stream, frame)
        except HeadlandError:
            return False
        return True

    def read(self, stream: str, frame: int) -> "Picture":
        from . import exr

        return exr.read(self.path(stream, frame))

    def files(self) -> list[Path]:
        """What Headland wrote here, the manifest last. A folder without a manifest is not ours."""
        try:
            names = sorted(path.name for path in self.folder.iterdir())
        except (FileNotFoundError, NotADirectoryError):
            return []
        ours = [*filter(_FRAME_FILE.fullmatch, names), MANIFEST] if MANIFEST in names else []
        return [self.folder / name for name in ours]

    def size(self) -> int:
        """In bytes."""
        return sum(file.stat().st_size for file in self.files())

    def copy_to(self, folder: Path, keep_existing: bool = False) -> "FrameCache":
        folder.mkdir(parents=True, exist_ok=True)
        for source in self.files():
            if not (keep_existing and (folder / source.name).exists()):
                with written_aside(folder / source.name) as aside:
                    link_or_copy(source, aside)
        return FrameCache(folder)

    def delete(self) -> None:
        """Delete Headland's files, and the folder unless it holds someone else's."""
        for path in self.files():
            path.unlink(missing_ok=True)
        discard_asides(self.folder)
        with contextlib.suppress(OSError):
            self.folder.rmdir()
