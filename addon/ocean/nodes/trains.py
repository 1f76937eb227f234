"""What one box adds to the water."""

import math
from typing import NamedTuple

import numpy as np

from ....core.maths import Value
from ....core.ocean import surf, wake, waves
from ....core.ocean.boxes import TINY, Rectangle, Wake, Wind
from ....core.ocean.spectrum import Train, sea_height
from ....core.ocean.waves import Clock, Sums, Wave
from ...nodes import Socket, Tree
from ...nodes.functions import either, grouped, repeat
from . import records
from .coast import Bake, Texel, layer_coordinates, read_layer


class Frame(NamedTuple):
    """From the world in Blender units to metres about the water's origin, where floats are most exact."""

    x: Socket
    y: Socket
    metres: Socket

    def local(self, area: Rectangle) -> Rectangle:
        return area._replace(x=area.x - self.x, y=area.y - self.y).scaled(self.metres)


class Water(NamedTuple):
    """The rest surface, as fields, and the settings that all boxes share."""

    x: Socket
    y: Socket
    depth: Socket
    spacing: Socket
    is_graded: Socket  # Whether there is a spacing.
    has_coast: Socket
    run_up: Socket
    may_vary: Socket
    frame: Frame
    clock: Clock
    bake: Bake


class _SineCosine(NamedTuple):
    sine: Socket
    cosine: Socket


class _TrainSums(NamedTuple):
    x: Value
    y: Value
    z: Value
    steepness: Value
    squeeze: Value
    quadrature: Value
    local_amplitude: Value
    amplitude: Value
    amplitude_squared: Value


class _BoxFields(NamedTuple):
    u: Socket
    v: Socket
    coast_coordinates: Socket
    heading: Socket
    margin: Socket


@grouped("Ocean Sine and Cosine")
def _sine_cosine(tree: Tree, angle: Socket) -> _SineCosine:
    """Polynomials that are good to a millionth, and far quicker than the Math node's own functions."""
    turn = tree.math("FRACT", angle.multiply_add(1.0 / math.tau, 0.5)) - 0.5
    square = turn * turn
    samples = 0.5 * np.cos(np.linspace(0.0, math.pi / 2, 64, endpoint=False))

    def fitted(values: np.ndarray) -> Socket:
        result, *others = np.polyfit(samples**2, values, 5).tolist()
        for coefficient in others:
            result = square.multiply_add(result, coefficient)
        return result

    return _SineCosine(
        turn * fitted(np.sin(math.tau * samples) / samples), fitted(np.cos(math.tau * samples))
    )


@grouped("Ocean Train Now")
def _wave_of(tree: Tree, train: Train, wind: Wind, heading: Socket, clock: Clock) -> Wave:
    """A train's amplitude, wave vector and phase at this moment."""
    return waves.wave_of(train, wind, heading, clock)


@grouped("Ocean Train")
def _add_train(
    tree: Tree, sums: _TrainSums, trains: Socket, index: Socket, wind: Wind, box: _BoxFields, water: Water
) -> _TrainSums:
    """Adds one Gerstner train: the paper's equations 6 and 7."""
    train = records.read(tree, trains, index, "train", Train)
    train = train._replace(length=train.length * water.frame.metres)
    wave = _wave_of(tree, train, wind, box.heading, water.clock)
    layer = records.read(tree, trains, index, "layer") * water.has_coast
    open_sea = Texel(wave.swing_x, wave.swing_y, 0.0, 1.0)  # type: ignore[arg-type]
    swing_x, swing_y, delay, gain = either(
        tree, layer, open_sea, read_layer(tree, water.bake, layer, box.coast_coordinates)
    )

    phase = waves.phase_at(wave, box.u, box.v)
    sine, cosine = _sine_cosine(tree, tree.switch(layer * wind.refraction, phase, phase + delay))
    local = gain * wave.amplitude
    varied = local * waves.height_variation(
        wave, wind.variation, box.u, box.v, lambda angle: _sine_cosine(tree, angle).sine
    )
    local = tree.switch(wind.variation * water.may_vary, local, varied)
    shown = tree.switch(water.is_graded, local, local * waves.resolved(train.length, water.spacing))

    rise, sway = shown * cosine, shown * sine
    return _TrainSums(
        x=sway.multiply_add(swing_x, sums.x),
        y=sway.multiply_add(swing_y, sums.y),
        z=sums.z + rise,
        steepness=shown.multiply_add(waves.steepest_squeeze(wave, box.margin), sums.steepness),
        squeeze=rise.multiply_add(wave.number, sums.squeeze),
        quadrature=sums.quadrature + sway,
        local_amplitude=sums.local_amplitude + local,
        amplitude=sums.amplitude + wave.amplitude,
        amplitude_squared=sums.amplitude_squared + wave.amplitude * wave.amplitude,
    )


@grouped("Ocean Wind Waves")
def wind_waves(
    tree: Tree, boxes: Socket, index: Socket, trains: Socket, area: Rectangle, water: Water
) -> Sums:
    """The sum of one box's trains, faded at its margins and broken in the shallows."""
    wind = records.read(tree, boxes, index, "wind", Wind)
    coast = water.frame.local(records.read(tree, boxes, index, "coast", Rectangle))
    is_own = tree.math("COMPARE", records.field(tree, "box"), records.read(tree, boxes, index, "box"), 0.5)
    own = tree.separate(trains, is_own)[0]
    u, v = area.coordinates(water.x, water.y)
    curved = tree.switch(wind.roundness, u, waves.rounded(area, wind, u, v))
    coast_coordinates = layer_coordinates(tree, coast, water.x, water.y)
    box = _BoxFields(curved, v, coast_coordinates, area.heading, waves.margin_width(area, wind.margin))
    count, nothing = tree.point_count(own), _TrainSums(*[0.0] * len(_TrainSums._fields))
    sums = repeat(
        tree, count, nothing, lambda at, so_far: _add_train(tree, so_far, own, at, wind, box, water)
    )

    fade = waves.smoothed_margin(area, wind.margin, wind.grown, u, v)
    height_an_amplitude = sea_height(sums.amplitude, sums.amplitude_squared) / np.maximum(
        sums.amplitude, TINY
    )
    height = sums.local_amplitude * height_an_amplitude * fade
    scale = tree.switch(water.has_coast, fade, fade * surf.unbroken_share(height, water.depth, water.run_up))
    sideways = scale * -wind.choppiness  # Water moves towards a crest.
    return Sums(
        x=sums.x * sideways,
        y=sums.y * sideways,
        z=sums.z * scale,
        steepness=sums.steepness * sideways * (-1.0 - wind.roundness),
        squeeze=sums.squeeze * scale * wind.whitecaps,
        quadrature=sums.quadrature * scale,
        energy=height * height,
        churn=wind.height * 0.0,
    )


@grouped("Ocean Wake")
def wake_waves(tree: Tree, boxes: Socket, index: Socket, area: Rectangle, water: Water) -> Sums:
    """Kelvin's pattern and a trail of foam, behind the front of a box."""
    boat = records.read(tree, boxes, index, "wake", Wake).scaled(water.frame.metres)
    u, v = area.coordinates(water.x, water.y)
    height, foam = wake.kelvin_wake(boat, 0.5 * area.length - u, v, water.spacing)
    fade = wake.wake_fade(area.length, area.width, u, v)
    afloat = fade * surf.unbroken_share(boat.height, water.depth, water.run_up)
    nothing = boat.speed * 0.0
    return Sums(nothing, nothing, height * afloat, nothing, nothing, nothing, nothing, foam * afloat)
