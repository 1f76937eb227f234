"""A box's wind or wake, from its modifier's inputs. Runs on floats and on node sockets."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..maths import Value, clamp, mix
from .spectrum import wave_height

TINY = 1e-4  # Keeps a divisor from zero, where nodes and arrays would disagree.


class Rectangle(NamedTuple):
    """On the world's ground plane, about its centre. `length` runs along the heading."""

    x: Value
    y: Value
    heading: Value
    length: Value
    width: Value

    def scaled(self, factor: Value) -> "Rectangle":
        return Rectangle(
            self.x * factor, self.y * factor, self.heading, self.length * factor, self.width * factor
        )

    def coordinates(self, x: Value, y: Value) -> tuple[Value, Value]:
        """How far a point is from the centre: ahead, and to the left."""
        cos, sin = np.cos(self.heading), np.sin(self.heading)
        return (x - self.x) * cos + (y - self.y) * sin, (y - self.y) * cos - (x - self.x) * sin

    def point(self, ahead: Value, left: Value) -> tuple[Value, Value]:
        cos, sin = np.cos(self.heading), np.sin(self.heading)
        return self.x + ahead * cos - left * sin, self.y + ahead * sin + left * cos

    def corners(self) -> np.ndarray:
        """As (4, 2), anticlockwise. Not for sockets."""
        ahead, left = np.array([(-0.5, 0.5, 0.5, -0.5), (-0.5, -0.5, 0.5, 0.5)])
        return np.column_stack(self.point(ahead * self.length, left * self.width))


class Wind(NamedTuple):
    """A wave box at one moment. An effect that is switched off is zero."""

    height: Value
    direction: Value  # From the box's heading.
    grown: Value  # The share of the fetch that the waves have reached.
    margin: Value  # As a share of the box's shorter side.
    choppiness: Value
    whitecaps: Value
    refraction: Value
    variation: Value
    roundness: Value


class Wake(NamedTuple):
    speed: Value
    height: Value
    beam: Value
    foam: Value

    def scaled(self, factor: Value) -> "Wake":
        return self._replace(height=self.height * factor, beam=self.beam * factor)


def wind_of(inputs: Mapping[str, Value], seconds: Value) -> Wind:
    age = seconds - inputs["Start"]
    life = inputs["Build-up"] + inputs["Sustain"] + inputs["Decay"]
    built = clamp(age / np.maximum(inputs["Build-up"], TINY), 0.0, 1.0)
    left = clamp((life - age) / np.maximum(inputs["Decay"], TINY), 0.0, 1.0)
    speed = np.maximum(inputs["Wind Speed"], 0.0)
    return Wind(
        height=wave_height(speed) * inputs["Height Scale"] * mix(1.0, built * left, inputs["Life"]),
        direction=inputs["Wind Direction"],
        grown=mix(1.0, built, inputs["Life"]),
        margin=inputs["Margin"],
        choppiness=inputs["Choppiness"],
        whitecaps=(speed / 10.0) ** 0.85,  # Gives about the cover that Monahan measured: 1% at 10 m/s.
        refraction=inputs["Refraction"] * 1.0,
        variation=inputs["Variation"] * inputs["Height Variation"],
        roundness=inputs["Roundness"] * inputs["Round Waves"],
    )


def wake_of(inputs: Mapping[str, Value]) -> Wake:
    """The wake of a modifier's inputs, with its height and beam still in Blender units."""
    speed = np.maximum(inputs["Boat Speed"], 0.0)
    under_way = np.minimum(speed, 1.0)  # A boat at rest leaves nothing.
    return Wake(speed, inputs["Height"] * under_way, inputs["Beam"], inputs["Foam"] * under_way)
