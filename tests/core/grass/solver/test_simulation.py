import math
import sys

import bpy
import numba
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from headland.addon.blender import meshes
from headland.core import errors
from headland.core.errors import HeadlandError
from headland.core.geometry import shapes
from headland.core.grass.sizes import TILE_BLADES
from headland.core.grass.solver import frames
from headland.core.grass.solver.simulation import Behaviour, Simulation
from support.grass import MEADOW, bodies_at, growing, lay_tiles, lengths_of, simulated_knots, square

HEIGHT, WIDTH = 0.3, 0.008
BALL, CRATE = shapes.sphere(0.25), shapes.box((0.25, 0.25, 0.25))
AWAY = (0, 0, 50)


class Lawn:
    def __init__(self, side=4.0, slope=0.0, pool_tiles=256, **behaviour):
        self.tiles, soil = lay_tiles(square(side, slope))
        self.simulation = Simulation(
            self.tiles, MEADOW, soil, Behaviour(HEIGHT, WIDTH, **behaviour), pool_tiles
        )
        self.rest = simulated_knots(self.tiles, frames.NO_TILES, HEIGHT)

    def play(self, forms, places_at, seconds, fps=24, start=0.0):
        """Yields the time after each step."""
        for frame in range(round(start * fps), round(seconds * fps) + 1):
            self.simulation.step(bodies_at(forms, places_at(frame / fps)), 1 / fps)
            yield frame / fps

    def run(self, *arguments, **options):
        list(self.play(*arguments, **options))
        return self.knots()

    def knots(self):
        return simulated_knots(self.tiles, self.simulation.frame(), HEIGHT)

    def largest_bend(self):
        return np.linalg.norm(self.knots() - self.rest, axis=2).max()


def roll_through(time):
    """Across the field in a second, then straight up and away."""
    return (-1.0 + 2.0 * min(time, 1.0), 0.0, 0.25 + 40.0 * max(time - 1.0, 0.0))


@settings(max_examples=10, phases=[Phase.generate])
@given(
    places=st.lists(
        st.tuples(st.floats(-1, 1), st.floats(-1, 1), st.floats(-0.1, 0.6)), min_size=3, max_size=6
    ),
    slope=st.floats(-0.8, 0.8),
    form=st.sampled_from([BALL, CRATE, shapes.cone(0.3, 0.2), shapes.capsule(0.05, 0.4)]),
    trail=st.floats(0, 1),
    frequency=st.floats(0.2, 2.5),
    damping=st.floats(0.25, 1),
)
def test_any_motion_keeps_blades_their_length_and_above_the_ground(
    places, slope, form, trail, frequency, damping
):
    lawn = Lawn(2.0, slope, trail=trail, recovery=1.0, frequency=frequency, damping=damping)
    for place in np.repeat(places, 2, axis=0):
        lawn.simulation.step(bodies_at([form], place), 1 / 24)
        knots = lawn.knots()
        np.testing.assert_allclose(lengths_of(knots), lengths_of(lawn.rest), rtol=0.003)
        assert (knots[..., 2] - slope * knots[..., 0]).min() > -0.002


@pytest.mark.parametrize("form", [BALL, CRATE], ids=["ball", "crate"])
@pytest.mark.parametrize("trails", [{}, {"trail": 0.9, "recovery": 2.0}], ids=["springy", "trails"])
def test_a_body_at_rest_causes_no_jitter(form, trails):
    lawn = Lawn(2.0, **trails)

    def stop(time):
        return (min(time, 0.5) - 0.5, 0.0, 0.25)

    lawn.run([form], stop, 1.5)
    shapes_seen = np.array([lawn.knots() for _ in lawn.play([form], stop, 5.5, start=1.55)])
    steps = np.diff(shapes_seen, axis=0)
    # Jitter is motion that turns back on itself frame after frame; a trail that rises does not.
    reversals = -np.einsum("fbkj,fbkj->fbk", steps[1:], steps[:-1])
    assert math.sqrt(max(np.minimum(reversals[1:], reversals[:-1]).max(), 0.0)) < 0.0001
    assert not steps[-10:].any()
    assert lawn.simulation.solved_tiles == 0
    assert lawn.largest_bend() > 0.1


@pytest.mark.parametrize("behaviour", [{}, {"trail": 0.9, "recovery": 3.0}], ids=["springy", "trails"])
def test_recovery_takes_as_long_at_any_frame_rate_and_ends_in_the_patch(behaviour):
    def recovery(fps):
        lawn = Lawn(3.0, **behaviour)
        times, bends = [], []
        for time in lawn.play([BALL], roll_through, 9.0, fps):
            if time > 1.0:
                times.append(time - 1.0)
                bends.append(
                    np.abs(lawn.simulation.frame().packed().knots[:, 1:, :, :3]).max(initial=0.0) * HEIGHT
                )
                if not len(lawn.simulation.active_tiles):
                    break
        assert np.array_equal(lawn.knots(), lawn.rest)
        assert max(bends) > 0.15
        assert bends[-2] < 0.001  # So the return to an instance cannot be seen.
        return np.array(times)[np.array(bends) > 0.01].max(), times[-1]

    slow, fast = recovery(24), recovery(60)
    np.testing.assert_allclose(slow, fast, rtol=0.1)
    if behaviour:
        assert slow[0] == pytest.approx(3.0, abs=0.35)


@pytest.mark.parametrize("slope", [0.0, -0.5])
def test_a_trail_rises_smoothly_without_the_solver(slope):
    lawn = Lawn(2.0, slope, trail=0.9, recovery=5.0)

    def roll(time):
        x, y, z = roll_through(time)
        return x, y, z + slope * x

    lawn.run([BALL], roll, 0.5)
    assert lawn.simulation.solved_tiles > 0
    lawn.run([BALL], roll, 1.5, start=0.55)
    seen, solved = zip(
        *((lawn.knots(), lawn.simulation.solved_tiles) for _ in lawn.play([BALL], roll, 4.6, start=1.55)),
        strict=True,
    )
    seen = np.array(seen)
    assert not any(solved[-30:])
    assert np.linalg.norm(seen[-1] - seen[-30], axis=2).max() > 0.1
    assert np.linalg.norm(np.diff(seen[12:], 2, axis=0), axis=3).max() < 0.03 * HEIGHT
    np.testing.assert_allclose(lengths_of(seen) / lengths_of(lawn.rest), 1.0, atol=0.003)
    assert (seen[..., 2] - slope * seen[..., 0]).min() > -0.002


def test_a_trail_does_not_rise_into_a_body_that_has_come_to_rest_over_it():
    lawn = Lawn(3.0, trail=0.9, recovery=4.0)
    knots = lawn.run(
        [BALL, CRATE], lambda time: [roll_through(time), (0, 0, max(0.5, 4.0 - 2.0 * time))], 6.0
    )

    def depths(points):
        return (0.25 - np.abs(points - (0, 0, 0.5))).min(axis=2)

    assert depths(lawn.rest).max() > 0.1
    assert depths(knots).max() < WIDTH


def test_a_hull_of_many_faces_pushes_as_the_ball_that_it_is():
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=4, radius=0.25)
    positions, triangles = meshes.local_surface(bpy.context.object.data)
    hull = shapes.hull(positions[triangles].astype(float))
    assert (hull.kind, len(hull.planes)) == (shapes.HULL, 1280)
    lawn = Lawn(1.5)
    knots = lawn.run([hull], roll_through, 0.5)
    gaps = np.linalg.norm(knots - (0, 0, 0.25), axis=2)[knots[..., 2] > 0.03] - 0.25
    assert gaps.min() > -WIDTH
    assert (gaps < WIDTH).sum() > 50


def test_a_blade_swings_at_about_the_set_frequency():
    def half_period(frequency):
        lawn = Lawn(2.0, frequency=frequency, damping=0.25)
        sway = []
        for _ in lawn.play(
            [BALL], lambda time: (min(time, 0.5) - 0.5, 0, 0.5 + 40 * max(time - 0.5, 0)), 4.0, 60
        ):
            sway.append(lawn.simulation.frame().packed().knots[:, -1, :, 0].sum())
        return np.diff(np.flatnonzero(np.diff(np.sign(sway[32:])))[:2])[0] / 60

    assert [0.5 / half_period(hertz) for hertz in (0.8, 1.6)] == pytest.approx([0.8, 1.6], rel=0.2)


def test_the_timer_ends_a_tile_two_seconds_after_the_body_and_without_a_jump():
    lawn = Lawn(3.0, use_timer=True, frequency=0.2, damping=1.0)
    bends = {
        time: lawn.largest_bend()
        for time in lawn.play([BALL], roll_through, 3.5)
        if len(lawn.simulation.active_tiles)
    }
    assert max(bends) == pytest.approx(3.0, abs=0.09)
    assert bends[max(bends)] < 0.15 * bends[2.25]


def test_a_trail_that_never_recovers_stays_flat_at_no_cost():
    lawn = Lawn(trail=1.0, recovery=math.inf)
    early = lawn.run([BALL], roll_through, 4.0)
    assert np.array_equal(early, lawn.run([BALL], roll_through, 12.0, start=4.0))
    assert lawn.simulation.solved_tiles == 0
    in_track = (np.abs(lawn.rest[:, 0, :2]) < (0.7, 0.06)).all(axis=1)
    assert early[in_track, :, 2].max(axis=1).mean() < 0.3 * HEIGHT
    assert (early[in_track, -1, 0] - early[in_track, 0, 0]).mean() > 0.3 * HEIGHT  # Combed the way it rolled.


def test_blades_that_lie_flat_twist_onto_their_faces():
    lawn = Lawn(trail=1.0, recovery=math.inf)
    lawn.run([CRATE], roll_through, 3.0)
    frame, knot = lawn.simulation.frame().packed(), 8
    tile_of = {tuple(cell): tile for tile, cell in enumerate(lawn.tiles.cells.tolist())}
    numbers = lawn.tiles.windows[[tile_of[tuple(cell)] for cell in frame.cells.tolist()], :1].astype(
        int
    ) * TILE_BLADES + np.arange(TILE_BLADES)
    tangents = (
        MEADOW.knots[numbers, knot]
        - MEADOW.knots[numbers, knot - 1]
        + (frame.knots[:, knot] - frame.knots[:, knot - 1])[..., :3]
    )
    is_flat = np.abs(tangents[..., 2]) < 0.2 * np.linalg.norm(tangents, axis=2)
    is_flat &= np.linalg.norm(frame.knots[:, knot, :, :3], axis=2) > 0.3
    heading = np.arctan2(tangents[..., 1], tangents[..., 0])
    side = np.arctan2(MEADOW.sides[numbers, 0, 1], MEADOW.sides[numbers, 0, 0])
    untwisted, twisted = (
        np.abs(np.cos(heading - side - turn))[is_flat].mean()
        for turn in (0, 2 * np.arctan(frame.knots[:, knot, :, 3]))
    )
    assert is_flat.sum() > 100
    assert untwisted > 0.45
    assert twisted < 0.25


@pytest.mark.parametrize("speed", [10.0, 300.0, 3000.0])
def test_a_fast_body_skips_no_blades(speed):
    lawn = Lawn(6.0, trail=1.0, recovery=math.inf)
    knots = lawn.run([shapes.sphere(0.1)], lambda time: (-4.0 + speed * time, 0.0, 0.15), 8.0 / speed + 0.1)
    in_the_way = (np.hypot(lawn.rest[..., 1], lawn.rest[..., 2] - 0.15) < 0.07).any(axis=1)
    assert in_the_way.sum() > 300
    assert np.linalg.norm(knots - lawn.rest, axis=2).max(axis=1)[in_the_way].min() > 0.01


def test_adding_a_crate_changes_no_blade_outside_its_tiles():
    alone = Lawn(6.0, trail=0.9, recovery=2.0).run([BALL], roll_through, 1.0)
    lawn = Lawn(6.0, trail=0.9, recovery=2.0)
    both = lawn.run([CRATE, BALL], lambda time: [(0.3 * time, 1.2, 0.25), roll_through(time)], 1.0)
    is_changed = (alone != both).any(axis=(1, 2))
    crate_only = Lawn(6.0, trail=0.9, recovery=2.0)
    its_tiles = np.zeros(len(lawn.tiles.centres), bool)
    for _ in crate_only.play([CRATE], lambda time: (0.3 * time, 1.2, 0.25), 1.0):
        its_tiles[crate_only.simulation.active_tiles] = True
    assert is_changed.sum() > 100
    assert its_tiles[np.nonzero(growing(lawn.tiles))[0][is_changed]].all()
    assert np.abs(lawn.tiles.centres[its_tiles, :2] - (0.15, 1.2)).max() < 1.5


def test_only_tiles_near_a_body_take_memory():
    counts = []
    for side in (6.0, 12.0):
        lawn = Lawn(side)
        lawn.simulation.start(bodies_at([BALL, BALL], [(0, 0, 0.25), (2, 2, 5.0)]))
        counts.append(len(lawn.simulation.active_tiles))
    assert 4 < counts[0] == counts[1] < 40


def test_a_full_pool_grows_and_drops_no_contact():
    small, large = (
        Lawn(pool_tiles=tiles, trail=0.9, recovery=2.0).run([BALL], roll_through, 1.0) for tiles in (2, 256)
    )
    assert np.array_equal(small, large)


def test_a_pool_that_cannot_grow_says_so(monkeypatch):
    lawn = Lawn(pool_tiles=2)
    monkeypatch.setattr(errors, "physical_memory", lambda: 100_000)
    with pytest.raises(HeadlandError, match=r"Bending [\d,]+ blades at once"):
        lawn.run([BALL], roll_through, 1.0)


def test_the_solver_calls_no_function_that_uses_fast_maths():
    """Such a call rounds one way in the process that compiles it, and another in those that load it."""
    modules = [module for name, module in sys.modules.items() if name.startswith("headland.core.grass.")]
    options = [
        each.targetoptions
        for module in modules
        for each in vars(module).values()
        if hasattr(each, "targetoptions")
    ]
    helpers = [each for each in options if each.get("fastmath") and each.get("no_cpython_wrapper")]
    assert len(helpers) > 30
    assert all(each["forceinline"] for each in helpers)


def test_the_result_is_the_same_on_one_thread():
    usual, threads = Lawn().run([BALL], roll_through, 0.8), numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        assert np.array_equal(usual, Lawn().run([BALL], roll_through, 0.8))
    finally:
        numba.set_num_threads(threads)


@given(cells=st.lists(st.tuples(*[st.integers(-(10**6), 10**6)] * 2), max_size=3))
def test_any_cells_survive_a_picture_of_half_floats(cells):
    frame = frames.Frame(
        np.array(cells, np.int64).reshape(-1, 2), np.zeros((len(cells), 16, TILE_BLADES, 4), np.float32)
    )
    back = frames.from_picture(frames.to_picture(frame)).packed()
    assert sorted(map(tuple, back.cells.tolist())) == sorted(cells)
    assert np.array_equal(back.knots, frame.knots)
