"""Finding the setting at which a costly, roughly monotonic measure just meets its goal."""

import math


class Search:
    """A secant search on logarithmic axes, for a measure that falls as the setting rises.

    Try `setting`, or the nearest that is possible, and `record` what was measured there. Until the goal is
    bracketed, the measure is taken to fall as the setting to the power `exponent`.
    """

    def __init__(self, first: float, goal: float, exponent: float) -> None:
        self.setting = first
        self._goal = goal
        self._exponent = exponent
        self._over: tuple[float, float] | None = None
        self._under: tuple[float, float] | None = None
        self._side_repeats = 0
        self._was_over = False

    @property
    def bracket(self) -> float:
        """The ratio between the closest settings on either side of the goal."""
        return math.exp(abs(self._under[0] - self._over[0])) if self._over and self._under else math.inf

    def record(self, tried: float, measured: float) -> None:
        point = math.log(tried), math.log(max(measured / self._goal, 1e-3))
        is_over = measured > self._goal
        self._side_repeats = self._side_repeats + 1 if is_over == self._was_over else 1
        self._was_over = is_over
        self._over, self._under = (point, self._under) if is_over else (self._over, point)
        if self._over and self._under:
            share = self._over[1] / (self._over[1] - self._under[1])
            share = 0.5 if self._side_repeats > 2 else min(max(share, 0.05), 0.95)
            self.setting = math.exp(self._over[0] + share * (self._under[0] - self._over[0]))
        else:  # Steps grow until they cross the goal, so that a plateau is soon left.
            step = point[1] / self._exponent * 1.5 ** (self._side_repeats - 1)
            self.setting = math.exp(point[0] + min(max(step, -3.0), 3.0))
