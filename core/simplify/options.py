"""What a caller can ask for. Lengths are in the units of the positions."""

import math
from dataclasses import dataclass

from ..errors import HeadlandError
from .methods import METHODS

CHOICES = {
    "method": tuple(METHODS),
    "quality": ("FAST", "BEST"),
    "symmetry": ("NONE", "X", "Y", "Z"),
    "cells": ("GRID", "FLOATING"),
    "placement": ("QUADRIC", "VERTEX"),
}
LENGTHS = ("merge_distance", "prune_size")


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

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise HeadlandError(f"There is no {name} '{value}'; use one of {', '.join(choices)}.")
        for name in LENGTHS:
            if not 0 <= (value := getattr(self, name)) < math.inf:
                raise HeadlandError(f"The {name.replace('_', ' ')} is {value:g}; give a length of 0 or more.")
        if self.keep_topology and self.method == "CLUSTER":
            raise HeadlandError("Vertex clustering cannot keep topology; use QEM, or turn Keep Topology off.")
        if self.keep_topology and self.merge_distance:
            raise HeadlandError("Merging changes topology; turn Keep Topology off, or set the distance to 0.")
