"""Tile management (the paper's Algorithm 1): only tiles near a body have blades of their own."""

import math
from typing import NamedTuple

import numpy as np

from ...errors import require_memory
from ...geometry import shapes
from ...kernels.simd import aligned
from ...maths import mix
from ..placement.ground import Ground
from ..placement.patch import Patch
from ..placement.tiles import SPAN, WINDOW, Tiles
from ..placement.variation import height_factor
from ..sizes import KNOTS, TILE_BLADES
from . import stepping, sweeps
from .constraints import COUPLING, Tuning
from .frames import VACANT, Frame
from .state import NEVER_PRESSED, ROW, Field
from .stepping import Pool, Schedule
from .sweeps import Bodies, TileGrid

POOL_TILES = 8192  # Twice the paper's. The system lends the memory only as it is used.
_SUBSTEPS_PER_SWING = 16.0  # At least.
_SLOT_BYTES = 4 * KNOTS * (ROW + 2 * 4 * TILE_BLADES)
_WIND_MARGIN = 1.05  # So that a blade is not taken by surprise when a body comes within its length.
_SETTLING_STEPS, _SETTLING_SECONDS = 6, 0.25


class Behaviour(NamedTuple):
    height: float
    width: float
    height_variation: float = 0.0
    frequency: float = 1.5  # Hertz at which a blade springs back.
    damping: float = 0.5  # 1 is critical.
    trail: float = 0.0  # How much of a pressed shape stays, 0 to 1.
    recovery: float = 0.0  # Seconds until a trail is gone; may be infinite.
    use_timer: bool = False  # End a tile 2 s after the last body, and not when its energy is spent.


class Simulation:
    """A field in motion. Lengths are in any one unit."""

    def __init__(
        self, tiles: Tiles, patch: Patch, ground: Ground, behaviour: Behaviour, pool_tiles: int = POOL_TILES
    ) -> None:
        statures = height_factor(tiles.growth[:, 0], tiles.growth[:, 1], behaviour.height_variation)
        self._field = Field(
            tiles.centres,
            tiles.planes,
            tiles.windows,
            statures.astype(np.float32),
            tiles.size,
            float(behaviour.height),
            patch,
            ground,
        )
        self._behaviour, self._cells = behaviour, tiles.cells
        self._spacing = float(_segments(patch, statures.max(initial=1.0)).max()) * behaviour.height
        self._grid = _make_grid(tiles, _reaches(tiles, patch, statures, behaviour))
        self._slots = np.full(len(tiles.centres), -1, np.int32)
        self._pool = _new_pool(pool_tiles)
        self._bodies: Bodies | None = None
        self._packed: tuple[tuple[shapes.Shape, ...], shapes.ShapeTable] = ((), shapes.pack(()))

    @property
    def active_tiles(self) -> np.ndarray:
        """The tiles that have a place in the pool."""
        return np.sort(self._pool.tiles[self._pool.tiles >= 0])

    @property
    def solved_tiles(self) -> int:
        """How many tiles the solver moved in the last step."""
        return int(np.sum(self._pool.phases[self._pool.tiles >= 0] == stepping.MOVING))

    def start(self, bodies: Bodies) -> None:
        """Forget everything, and let the grass settle round the bodies as they stand."""
        self._release(np.flatnonzero(self._pool.tiles >= 0))
        self._bodies = None
        for _ in range(_SETTLING_STEPS):
            self.step(bodies, _SETTLING_SECONDS / _SETTLING_STEPS)

    def step(self, bodies: Bodies, seconds: float) -> None:
        """Advance while the bodies move to where they now are. They must come in the same order each time."""
        before = self._bodies if self._bodies and len(self._bodies.shapes) == len(bodies.shapes) else bodies
        substeps = max(math.ceil(seconds * self._behaviour.frequency * _SUBSTEPS_PER_SWING - 0.01), 1)
        table = self._table(bodies)
        bodies = sweeps.without_trembling(table, before, bodies, self._spacing)
        poses = sweeps.sweep(table, before, bodies, substeps, self._spacing)
        near_tiles, nearby = sweeps.tile_lists(self._grid, table, poses)
        edges = np.flatnonzero(np.diff(near_tiles, prepend=-1, append=-1))
        reached = near_tiles[edges[:-1]]
        self._activate(reached[self._slots[reached] < 0])

        pool = self._pool
        slots = np.flatnonzero(pool.tiles >= 0)
        slots = slots[np.argsort(pool.phases[slots].astype(np.uint8), kind="stable")]  # Like next to like.
        runs = np.zeros((2, len(pool.tiles)), np.int64)
        runs[0, self._slots[reached]], runs[1, self._slots[reached]] = edges[:-1], edges[1:]
        starts, ends = runs[0, slots], runs[1, slots]
        schedule = Schedule(slots, starts, ends, nearby, substeps, bool(self._behaviour.use_timer))
        tuning = self._tuning(seconds, substeps)
        stepping.step_tiles(pool, schedule, self._field, tuning, table, poses)
        self._release(slots[pool.phases[slots] == stepping.DONE])
        self._bodies = bodies

    def frame(self) -> Frame:
        """The tiles that differ from their instances. A view of the pool, valid until the next step."""
        pool = self._pool
        used = int(np.flatnonzero(pool.tiles >= 0).max(initial=-1)) + 1
        is_shown = (pool.tiles[:used] >= 0) & (pool.phases[:used] > stepping.UNSEEN)
        cells = self._cells.take(pool.tiles[:used], axis=0)
        cells[~is_shown] = VACANT
        return Frame(cells, pool.pixels[:used].reshape(-1, KNOTS, TILE_BLADES, 4))

    def _table(self, bodies: Bodies) -> shapes.ShapeTable:
        known = self._packed[0]
        if len(known) != len(bodies.shapes) or any(
            a is not b for a, b in zip(known, bodies.shapes, strict=True)
        ):
            self._packed = tuple(bodies.shapes), shapes.pack(bodies.shapes)
        return self._packed[1]

    def _tuning(self, seconds: float, substeps: int) -> Tuning:
        behaviour, interval = self._behaviour, seconds / substeps
        angular = 2.0 * math.pi * behaviour.frequency
        momentum = math.exp(-2.0 * behaviour.damping * angular * interval)
        # Neighbours that bend alike leave only 1 - COUPLING of the pull.
        stiffness = (angular * interval) ** 2 * math.sqrt(momentum) / (1.0 - COUPLING)
        tuning = Tuning(
            seconds=seconds,
            momentum=momentum,
            stiffness=stiffness,
            untwisting=1.0 - math.exp(-30.0 * interval),
            skin=behaviour.width / 2.0,
            spacing=self._spacing,
            trail=behaviour.trail if behaviour.recovery > 0.0 else 0.0,
            recovery=min(behaviour.recovery, float(NEVER_PRESSED)),
            height=behaviour.height,
            ringing=(5.0 - 3.0 * behaviour.trail) / (behaviour.damping * angular),  # Weak trails swing far.
        )
        return Tuning(*map(np.float32, tuning))

    def _activate(self, tiles: np.ndarray) -> None:
        free = np.flatnonzero(self._pool.tiles < 0)
        if len(tiles) > len(free):
            self._grow(len(self._pool.tiles) - len(free) + len(tiles))
            free = np.flatnonzero(self._pool.tiles < 0)
        slots = free[: len(tiles)]
        self._pool.tiles[slots], self._pool.phases[slots], self._slots[tiles] = tiles, stepping.NEW, slots

    def _release(self, slots: np.ndarray) -> None:
        self._slots[self._pool.tiles[slots]] = -1
        self._pool.tiles[slots] = -1

    def _grow(self, needed: int) -> None:
        old = self._pool
        require_memory(
            (needed + len(old.tiles)) * _SLOT_BYTES,
            f"Bending {needed * TILE_BLADES:,} blades at once",
            "lower the density, shorten the trails, or leave large objects out of the colliders",
        )
        self._pool = _new_pool(max(needed, len(old.tiles) * 3 // 2))
        for kept, grown in zip(old, self._pool, strict=True):
            grown[: len(kept)] = kept


def _segments(patch: Patch, stature: float) -> np.ndarray:
    """(blades, KNOTS - 1) lengths on level ground, in units of the field's height."""
    return np.linalg.norm(np.diff(patch.knots, axis=1) * np.array([1.0, 1.0, stature], np.float32), axis=2)


def _reaches(tiles: Tiles, patch: Patch, statures: np.ndarray, behaviour: Behaviour) -> np.ndarray:
    """How far each tile's blades can get from its centre, however they bend."""

    def at(stature: float) -> np.ndarray:
        lengths = _segments(patch, stature).sum(axis=1) * (_WIND_MARGIN * behaviour.height)
        blades = np.linalg.norm(patch.roots, axis=1) * tiles.size + lengths
        return blades.reshape(-1, TILE_BLADES).max(axis=1)[tiles.windows[:, WINDOW].astype(int)]

    # A length is convex in the stature, so a line between the extremes bounds it.
    low, high = statures.min(initial=0.99), statures.max(initial=1.0)
    on_level = mix(at(low), at(high), (statures - low) / (high - low))
    slopes = np.hypot(tiles.planes[:, 0], tiles.planes[:, 1])
    stretches = (slopes + np.hypot(slopes, 2.0)) / 2.0  # The most that a shear lengthens anything.
    return on_level * stretches + tiles.planes[:, 2] + behaviour.width


def _make_grid(tiles: Tiles, reaches: np.ndarray) -> TileGrid:
    plain = np.flatnonzero(tiles.windows[:, SPAN] == 1)
    cells = tiles.cells[plain]
    low, high = (cells.min(axis=0), cells.max(axis=0)) if len(cells) else np.zeros((2, 2), np.int64)
    numbers = np.full((high - low + 1)[::-1], -1, np.int32)
    numbers[cells[:, 1] - low[1], cells[:, 0] - low[0]] = plain
    widest = float(reaches[plain].max(initial=0.0))
    return TileGrid(
        numbers, int(low[0]), int(low[1]), tiles.size, tiles.centres, reaches.astype(np.float32), widest
    )


def _new_pool(slots: int) -> Pool:
    return Pool(
        aligned((slots, KNOTS, ROW)),
        aligned((slots, KNOTS, 4 * TILE_BLADES)),
        np.full(slots, -1, np.int64),
        np.zeros(slots, np.int64),
        np.zeros((slots, stepping.CLOCKS)),
    )
