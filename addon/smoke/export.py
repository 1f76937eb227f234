"""A bake's projectors as JSON, for game engines."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from bpy.types import Object, Scene

from ...core.errors import HeadlandError
from ...core.smoke import record
from ...core.smoke.layers import Spacing
from ...core.smoke.projector import Projector
from ...core.storage.files import written_aside
from ...core.storage.formats import FORMAT_VERSION
from ...core.storage.frame_cache import FrameCache
from ..bakes import caches
from ..scene.clock import frame_range, frames_per_second
from ..scene.units import metres_per_unit
from .find import PROJECTORS, STILL_FRAME, light_stream
from .settings import SmokeShadowSettings


def export_projectors(scene: Scene, shadow: Object, path: Path) -> None:
    """Write each frame's and light's projection, with its image's path from the JSON file."""
    if path.suffix.lower() != ".json":
        raise HeadlandError(f"'{path}' is not the name of a .json file; choose one.")
    projectors = SmokeShadowSettings.of(shadow).projectors
    cache = caches.cache_of(projectors)
    names = cache.manifest()["details"]["lights"]
    frames = frame_range(scene) if projectors.source == "SEQUENCE" else [STILL_FRAME]
    document = {
        "format": FORMAT_VERSION,
        "frames_per_second": frames_per_second(scene),
        "metres_per_unit": metres_per_unit(scene),
        "frames": {
            frame: [
                {"light": name, "image": _image_path(cache, index, frame, path), **_described(row)}
                for index, (name, row) in enumerate(
                    zip(names, cache.read(PROJECTORS, frame).pixels, strict=True)
                )
            ]
            for frame in frames
        },
    }
    with written_aside(path) as aside:
        aside.write_text(json.dumps(document), encoding="utf-8")


def _described(row: np.ndarray) -> dict[str, Any]:
    projector, spacing = record.from_row(row, Projector), record.from_row(row, Spacing)
    layers = {
        "inner_layers": int(spacing.inner),
        "outer_layers": int(spacing.outer),
        "widening": spacing.widening,
    }
    if projector.is_surround:
        return {"surround": {"origin": projector.origin.tolist(), "rows": projector.rows.tolist()}, **layers}
    return {"matrix": projector.matrix().tolist(), **layers}


def _image_path(cache: FrameCache, index: int, frame: int, document: Path) -> str:
    image = cache.path(light_stream(index), frame)
    with suppress(ValueError):  # Another drive on Windows.
        image = Path(os.path.relpath(image, document.absolute().parent))
    return image.as_posix()
