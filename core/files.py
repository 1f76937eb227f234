"""Writing files so that a failure never leaves half of one."""

import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ASIDE_PREFIX = ".headland-"


@contextmanager
def written_aside(path: Path) -> Iterator[Path]:
    """A path beside `path`, with its suffix, that replaces it when the block succeeds."""
    aside = path.with_name(f"{ASIDE_PREFIX}{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield aside
        aside.replace(path)
    except OSError as error:
        if error.filename is None or Path(error.filename) == aside:
            error.filename = str(path)
        raise
    finally:
        aside.unlink(missing_ok=True)


def safe_name(name: str) -> str:
    """A user's name for something as one short path component, which cannot leave its folder."""
    return re.sub(r"[^\w-]+", "_", name).strip("_")[:40] or "unnamed"
