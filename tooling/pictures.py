"""Rendering the manual's pictures."""

import shutil
from pathlib import Path

from .project import ROOT, SetupError, run

_SCRIPTS: dict[str, list[object]] = {
    **{path.stem: [path] for path in sorted(ROOT.glob("examples/[a-z]*.py"))},
    "methods": [ROOT / "benchmarks" / "methods.py", "--width", 1600],
}
NAMES = ("demo", *_SCRIPTS)
_TO_JPEG = """
import sys, bpy
picture = bpy.data.images.load(sys.argv[1])
picture.pixels[0]  # Loads it.
picture.file_format = "JPEG"
picture.save(filepath=sys.argv[2], quality=85)
"""


def render(python: Path, name: str) -> None:
    """Replace docs/images/NAME.jpg. The scene stays in out/pictures."""
    if name not in NAMES:
        raise SetupError(f"'{name}' is not one of {', '.join(NAMES)}.")
    folder = ROOT / "out" / "pictures"
    if name == "demo":
        run(python, "-m", "headland", "demo", "--out", folder)
        run(python, "-c", _TO_JPEG, folder / "demo.png", folder / "demo.jpg")
    else:
        run(python, *_SCRIPTS[name], "--out", folder)
    shutil.copyfile(folder / f"{name}.jpg", ROOT / "docs" / "images" / f"{name}.jpg")
