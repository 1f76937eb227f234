"""What to simplify to, as the operators and the command ask for it. Lengths are in metres."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any

from ...core.errors import HeadlandError
from ...core.simplify.options import LENGTHS, Options

# Each kind of target, and the keywords that imply it.
TARGETS = {
    "RATIO": ("ratio",),
    "TRIANGLES": ("triangles",),
    "ERROR": ("error",),
    "PIXELS": ("pixels", "distance"),
}
MOST_LEVELS = 10
_DEFAULT_FOCAL_LENGTH = 50 / 36  # In sensor widths.


@dataclass(frozen=True)
class Request:
    target: str = "RATIO"
    ratio: float = 0.25
    triangles: int = 5000  # For all the meshes together.
    error: float = 0.01
    pixels: float = 1.0
    distance: float = 20.0
    protect: str = ""  # A vertex group.
    options: Options = field(default_factory=Options)

    def __post_init__(self) -> None:
        if not 0 < self.ratio <= 1:
            raise HeadlandError(f"The ratio is {self.ratio:g}; give one above 0 and at most 1.")
        for name in ("triangles", "error", "pixels", "distance"):
            if not 0 < (value := getattr(self, name)) < math.inf:
                raise HeadlandError(f"The setting '{name}' is {value:g}; give a number above 0.")

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any]) -> "Request":
        """Other keywords are ignored. Without a `target`, it is the one whose value is given."""
        implied = [target for target, names in TARGETS.items() if keywords.keys() & names]
        if len(implied) > 1 and "target" not in keywords:
            both = " and ".join(f"'{TARGETS[target][0]}'" for target in implied)
            raise HeadlandError(f"The targets {both} are given together; give only one.")
        own: dict[str, Any] = {"target": (implied or ["RATIO"])[0]} | _fields_of(cls, keywords)
        return cls(**own, options=Options(**_fields_of(Options, keywords)))

    def allowed_error(self, scene: Any) -> float | None:
        """None if the target is a count."""
        if self.target == "PIXELS":
            return self.pixels * pixel_size(scene, self.distance)
        return self.error if self.target == "ERROR" else None

    def options_in(self, metres_per_unit: float) -> Options:
        lengths: dict[str, Any] = {name: getattr(self.options, name) / metres_per_unit for name in LENGTHS}
        return dataclasses.replace(self.options, **lengths)


def require_chain(levels: int, level_ratio: float, pixels: float) -> None:
    """Refuse settings from which no levels of detail can be made."""
    if not 1 <= levels <= MOST_LEVELS:
        raise HeadlandError(f"The number of levels is {levels}; give one from 1 to {MOST_LEVELS}.")
    if not 0 < level_ratio < 1:
        raise HeadlandError(f"The ratio per level is {level_ratio:g}; give one above 0 and below 1.")
    if not 0 < pixels < math.inf:
        raise HeadlandError(f"Levels cannot switch at {pixels:g} pixels; give a number above 0.")


def _fields_of(cls: Any, keywords: dict[str, Any]) -> dict[str, Any]:
    return {each.name: keywords[each.name] for each in dataclasses.fields(cls) if each.name in keywords}


def pixel_size(scene: Any, distance: float) -> float:
    """A rendered pixel's width at a distance from the scene's camera, or from a 50 mm lens without one."""
    render = scene.render
    width, height = (
        size * render.resolution_percentage / 100 for size in (render.resolution_x, render.resolution_y)
    )
    camera = scene.camera.data if scene.camera and scene.camera.type == "CAMERA" else None
    if camera is None or camera.type != "PERSP":
        return distance / (_DEFAULT_FOCAL_LENGTH * max(width, height))
    if camera.sensor_fit == "VERTICAL":
        return distance * camera.sensor_height / (camera.lens * height)
    across = width if camera.sensor_fit == "HORIZONTAL" else max(width, height)
    return distance * camera.sensor_width / (camera.lens * across)
