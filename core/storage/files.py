"""Writing files so that a failure never leaves half of one."""

import os
import re
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

ASIDE_PREFIX = ".headland-"


def unique_name() -> str:
    return uuid.uuid4().hex[:12]


def aside_of(path: Path, batch: str = "") -> Path:
    """A hidden path beside `path`, with its suffix, that no other process or machine will choose."""
    return path.with_name(f"{ASIDE_PREFIX}{batch}{unique_name()}{path.suffix.lower()}")


@contextmanager
def staging(path: Path, batch: str = "") -> Iterator[Path]:
    """A path beside `path` that goes again if the block fails. An error names `path` in its place."""
    aside = aside_of(path, batch)
    try:
        yield aside
    except BaseException as error:
        discard(aside)
        if isinstance(error, OSError) and (error.filename is None or Path(error.filename) == aside):
            error.filename = str(path)
        raise


@contextmanager
def written_aside(path: Path) -> Iterator[Path]:
    """A path beside `path` that replaces it when the block succeeds."""
    with staging(path) as aside:
        yield aside
        aside.replace(path)
    discard(aside)  # Renaming one hard link of a file over another leaves both.


def require_writable(path: Path) -> None:
    """Raise what the system has against a new file beside `path`."""
    with staging(path) as aside:
        aside.touch()
        aside.unlink()


def discard(aside: Path) -> None:
    """Remove a file or a folder that was written aside, without hiding the error that led here."""
    with suppress(OSError):
        shutil.rmtree(aside) if aside.is_dir() else aside.unlink()


def discard_asides(folder: Path, batch: str = "", older_than: float | None = None) -> None:
    """Remove what killed processes left. Only age, in seconds, tells that from another machine's work."""
    name = re.compile(rf"{re.escape(ASIDE_PREFIX + batch)}[0-9a-f]{{12,}}(\.\w+@?)?")
    with suppress(OSError):
        for path in [each for each in folder.iterdir() if name.fullmatch(each.name)]:
            with suppress(OSError):
                if older_than is None or time.time() - path.stat().st_mtime > older_than:
                    discard(path)


def link_or_copy(source: Path, target: Path) -> None:
    """For files that are replaced and never edited, a hard link serves as a copy where the disk has them."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def safe_name(name: str) -> str:
    """A user's name for something as one short path component, which cannot leave its folder."""
    return re.sub(r"[^\w-]+", "_", name).strip("_")[:40] or "unnamed"
