"""From a wind to its sea: the wave height, and trains that share it out as a real sea does."""

import math
from typing import NamedTuple

import numpy as np

from ..maths import GRAVITY, Value

_PEAK_FREQUENCY = 0.855  # Pierson and Moskowitz, in units of gravity over the wind speed at 10 m.
_LONGEST, _SHORTEST = 1.5, 1 / 18  # The trains' range of lengths, in peak lengths.
_LIGHTEST_WIND = 0.5  # A calm still needs trains, for when its wind is raised.
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


class Train(NamedTuple):
    amplitude: Value  # As a share of the wind's wave height.
    length: Value  # In deep water.
    direction: Value  # Anticlockwise from the wind.
    phase: Value


def wave_height(wind_speed: Value) -> Value:
    """The height of a fully developed sea: the paper's equation 1."""
    return wind_speed * wind_speed * (0.21 / GRAVITY)


def sea_height(amplitude_sum: Value, amplitude_squares: Value) -> Value:
    """The significant height of some trains; for one or two, the greatest height that they can reach."""
    return np.minimum(2.0 * amplitude_sum, np.sqrt(8.0 * amplitude_squares))


def beaufort_wind(force: float) -> float:
    return 0.836 * force**1.5


def peak_length(wind_speed: float) -> float:
    """The length of the waves that hold the most energy."""
    return math.tau * (max(wind_speed, _LIGHTEST_WIND) / _PEAK_FREQUENCY) ** 2 / GRAVITY


def generate_trains(wind_speed: float, count: int, seed: int = 0, shortest: float = 0.0) -> list[Train]:
    """Trains whose `sea_height` is 1, the strongest first.

    Lengths stay above `shortest`, which is what a grid can show, unless the wind's own waves are shorter.
    """
    random = np.random.default_rng(seed)
    peak = peak_length(wind_speed)
    if count == 1:
        return [Train(0.5, peak, 0.0, 0.0)]
    # A few trains stay near the peak. Each has a band of its own, so no two lengths are in a simple ratio.
    spread = min(count / 12, 1.0)
    longest, low = _LONGEST**spread, min(max(_SHORTEST**spread, shortest / peak), 0.7)
    bands = (np.arange(count) + random.uniform(0.2, 0.8, count)) / count
    lengths = longest * (low / longest) ** bands
    amplitudes = lengths * np.exp(-0.625 * lengths**2)  # The Pierson-Moskowitz spectrum, per octave.
    amplitudes /= sea_height(amplitudes.sum(), (amplitudes**2).sum())

    # Swell runs with the wind and chop fans out. Golden-ratio steps keep neighbours in length apart.
    fan = np.radians(np.interp(-np.log2(lengths), (0.0, 3.0), (22.0, 65.0)))
    directions = fan * (2 * ((np.arange(count) * _GOLDEN_RATIO + random.random()) % 1) - 1)
    directions -= np.average(directions, weights=amplitudes**2)
    table = np.column_stack([amplitudes, lengths * peak, directions, random.uniform(0, math.tau, count)])
    return [Train(*row) for row in table[np.argsort(-amplitudes)].tolist()]
