"""What a caller can ask for. Lengths are in the units of the positions."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import HeadlandError
from .catalogue import METHODS

CHOICES = {
    "method": tuple(METHODS),
    "quality": ("FAST", "BEST"),
    "symmetry": ("NONE", "X", "Y", "Z"),
    "cells": ("GRID", "FLOATING"),
    "placement": ("QUADRIC", "VERTEX"),
}
LENGTHS = ("merge_distance", "prune_size", "filter_width")
RANGES = {
    "feature_angle": (0, math.pi),
    "map_size": (16, 8192),
    "voxels": (8, 1024),
    "subdivisions": (1, 8),
    "silhouette_share": (0.01, 1),
}


@dataclass(frozen=True)
class Options:
    method: str = "QEM"
    lock_borders: bool = False
    symmetry: str = "NONE"
    prune_size: float = 0.0  # Loose parts with a smaller diagonal are dropped.
    quality: str = "FAST"
    keep_topology: bool = False
    merge_distance: float = 0.0  # Unconnected vertices this close may merge.
    cells: str = "GRID"
    placement: str = "QUADRIC"
    keep_edges: bool = False
    feature_angle: float = math.radians(30)  # Faces that meet at more than this have a crease between them.
    map_size: int = 1024  # Pixels along a baked map's side.
    filter_width: float = 0.0  # Of the low-pass filter, which is never narrower than its voxels need.
    voxels: int = 128  # Along the longest side.
    subdivisions: int = 4
    silhouette_share: float = 0.25  # Of the error that is allowed elsewhere.

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise HeadlandError(f"There is no {name} '{value}'; use one of {', '.join(choices)}.")
        for name in LENGTHS:
            if not 0 <= (value := getattr(self, name)) < math.inf:
                raise HeadlandError(f"The {name.replace('_', ' ')} is {value:g}; give a length of 0 or more.")
        for name, (least, most) in RANGES.items():
            if not least <= (value := getattr(self, name)) <= most:
                raise HeadlandError(f"The setting '{name}' is {value:g}; give {least:g} to {most:g}.")
        method = METHODS[self.method]
        for name in method.refuses:
            if getattr(self, name) != getattr(Options, name):
                title = name.replace("_", " ").title()
                raise HeadlandError(f"{method.label} cannot be used with {title}; use QEM, or turn that off.")
        if self.keep_topology and self.merge_distance:
            raise HeadlandError("Merging changes topology; turn Keep Topology off, or set the distance to 0.")


class Goal(NamedTuple):
    """All that is asked of one simplification: a triangle count or an error, and the options."""

    triangles: int = 0  # The most that may be left, or 0 if the error decides.
    error: float = math.inf  # The greatest Hausdorff distance allowed. Pruned parts do not count.
    options: Options = Options()
    subject: str = "The mesh"  # What messages call the mesh.
