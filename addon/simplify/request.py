"""What to simplify to, as the operators and the command ask for it. Lengths are in metres."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from bpy.types import Object, Scene

from ...core.errors import HeadlandError
from ...core.simplify.options import LENGTHS, Goal, Options
from ..scene.camera import camera_of, pixel_size
from ..scene.units import metres_per_unit

# Each kind of target, and the keywords that imply it.
TARGETS = {
    "RATIO": ("ratio",),
    "TRIANGLES": ("triangles",),
    "ERROR": ("error",),
    "PIXELS": ("pixels", "distance"),
}
MOST_LEVELS = 10


@dataclass(frozen=True)
class LodChain:
    levels: int  # Besides the original.
    level_ratio: float  # Each level keeps this share of the one before.
    switch_pixels: float  # A level takes over where its error looks this small.

    def __post_init__(self) -> None:
        levels, ratio, pixels = dataclasses.astuple(self)
        if not 1 <= levels <= MOST_LEVELS:
            raise HeadlandError(f"The number of levels is {levels}; give one from 1 to {MOST_LEVELS}.")
        if not 0 < ratio < 1:
            raise HeadlandError(f"The ratio per level is {ratio:g}; give one above 0 and below 1.")
        if not 0 < pixels < math.inf:
            raise HeadlandError(f"Levels cannot switch at {pixels:g} pixels; give a number above 0.")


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
    lod_chain: LodChain | None = None  # Its levels take the place of the target.

    def __post_init__(self) -> None:
        if not 0 < self.ratio <= 1:
            raise HeadlandError(f"The ratio is {self.ratio:g}; give one above 0 and at most 1.")
        for name in ("triangles", "error", "pixels", "distance"):
            if not 0 < (value := getattr(self, name)) < math.inf:
                raise HeadlandError(f"The setting '{name}' is {value:g}; give a number above 0.")

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any]) -> Self:
        """Ignores unknown keywords. If `target` is not among them, the others imply it."""
        implied = [target for target, names in TARGETS.items() if keywords.keys() & names]
        if len(implied) > 1 and "target" not in keywords:
            both = " and ".join(f"'{TARGETS[target][0]}'" for target in implied)
            raise HeadlandError(f"The targets {both} are given together; give only one.")
        own: dict[str, Any] = {"target": (implied or ["RATIO"])[0]} | _fields_of(cls, keywords)
        return cls(**own, options=Options(**_fields_of(Options, keywords)))

    def triangles_left_of(self, total: int) -> int:
        """How many of `total` triangles a count or a ratio asks for. It may be 0, or more than `total`."""
        return self.triangles if self.target == "TRIANGLES" else round(self.ratio * total)

    def levels(self) -> list[Self]:
        """A request for each mesh to make. Every level starts from the source, so errors do not add up."""
        if not (chain := self.lod_chain):
            return [self]
        ratios = (chain.level_ratio**level for level in range(1, chain.levels + 1))
        return [dataclasses.replace(self, target="RATIO", ratio=ratio, lod_chain=None) for ratio in ratios]


class Plan(NamedTuple):
    """A request as it applies to one scene. Lengths are in Blender units."""

    levels: list[Request]  # For their targets.
    goal: Goal  # With the options and any error target, but no count or subject: those differ by mesh.
    protect: str
    camera: Object | None  # None if the result has to suit any view.
    is_measured: bool

    @property
    def is_by_count(self) -> bool:
        return self.levels[0].target in {"RATIO", "TRIANGLES"}


def plan_for(request: Request, scene: Scene, is_measured: bool = False) -> Plan:
    unit, levels = metres_per_unit(scene), request.levels()
    lengths = {name: getattr(request.options, name) / unit for name in LENGTHS}
    error = request.error if levels[0].target == "ERROR" else math.inf
    if levels[0].target == "PIXELS":
        error = request.pixels * pixel_size(scene, request.distance)
    camera = None if request.lod_chain else camera_of(scene)
    goal = Goal(error=error / unit, options=dataclasses.replace(request.options, **lengths))
    return Plan(levels, goal, request.protect, camera, is_measured or bool(request.lod_chain))


def _fields_of(cls: type, keywords: dict[str, Any]) -> dict[str, Any]:
    return {each.name: keywords[each.name] for each in dataclasses.fields(cls) if each.name in keywords}
