"""Grass against Blender's hair and scattering, and against the paper's scaling."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
import grass_scenes as scenes
import numpy as np
from harness import best_seconds, main, report

from headland.addon.grass import layout
from headland.addon.grass.live import LiveFrames
from headland.addon.grass.motion import Motion
from headland.core.geometry import shapes
from headland.core.grass.sizes import TILE_BLADES
from headland.core.grass.solver.sweeps import Bodies

MILLION = 1e6
# Each render has a new process, so that its peak memory is its own.
_RENDER = """
import pathlib, re, sys, time, bpy
bpy.ops.wm.open_mainfile(filepath=sys.argv[1])
start = time.perf_counter()
bpy.ops.render.render()
seconds = time.perf_counter() - start
print("RESULT", seconds, re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""


def papers_scene() -> None:
    """Blender's physics, reading the bodies, and the solver.

    The paper's bodies wake up to 64,000 blades, and leave no trails. These bodies wake about as many at 100
    blades in a square metre. The default meadow is six times as dense, and is measured as well.
    """
    for name, density, trail in (("as in the paper", 100.0, 0.0), ("default meadow with trails", 600.0, 0.9)):
        field = scenes.add_papers_scene(MILLION, density, 128)
        field.headland_grass.trail = trail
        live = LiveFrames()
        _play(field, live)
        times, active = _play(field, live)
        detail = (
            f"{np.mean(active):,.0f} active blades; the slowest second ran at {_slowest_rate(times):.0f} fps"
        )
        report(
            f"A million blades and 128 rigid bodies, {name}, fps", 1 / np.mean(times[1:]), ">=", 24, detail
        )


def scaling() -> None:
    simulations = {size: _simulation(size * MILLION) for size in (1, 10, 100)}
    steppers = [_rolling_balls(simulation, 64) for simulation in simulations.values()]
    # In turns, so that a busy moment of the machine falls on all three.
    best = np.min([[best_seconds(step, 1, warm_up=False) for step in steppers] for _ in range(40)], axis=0)
    detail = " / ".join(f"{seconds * 1e3:.1f}" for seconds in best) + " ms"
    report(
        "A step in fields of 1, 10 and 100 million, slowest / fastest",
        max(best) / min(best),
        "<=",
        1.2,
        detail,
    )

    seconds, blades = np.array([_step_cost(simulations[10], count) for count in (16, 36, 64, 144, 256)]).T
    misfit = np.abs(np.polyval(np.polyfit(blades, seconds, 1, w=1 / seconds), blades) / seconds - 1).max()
    detail = ", ".join(
        f"{count / 1e3:.0f}k in {time * 1e3:.1f} ms" for count, time in zip(blades, seconds, strict=True)
    )
    report("A step's time against active blades, largest departure from a line", misfit, "<=", 0.2, detail)


def solver_against_hair() -> None:
    seconds, blades = _step_cost(_simulation(MILLION), 64)
    strands, scene_side = 2000, 2.0
    system = scenes.add_hair(scenes.add_ground(scene_side), strands)
    system.use_hair_dynamics = True
    bpy.context.scene.frame_set(1)
    frames = iter(range(2, 100))
    hair = best_seconds(lambda: bpy.context.scene.frame_set(next(frames)), repeats=3) / strands
    detail = f"{seconds / blades * 1e6:.3f} µs a blade with collisions, {hair * 1e6:.0f} µs a strand without"
    report("Solver speed per blade / hair dynamics", hair / (seconds / blades), ">=", 1000, detail)


def render_against_scatter() -> None:
    side = scenes.side_for(MILLION)
    scenes.add_scatter(scenes.add_ground(side))
    _compare_render("one instance per blade", _render(side))


def render_against_hair() -> None:
    side = scenes.side_for(MILLION)
    ground = scenes.add_ground(side)
    ground.hide_viewport = True
    scenes.add_hair(ground, int(MILLION))
    _compare_render("hair particles", _render(side))


def hundred_million() -> None:
    scenes.add_field(1000)
    side = scenes.side_for(100 * MILLION)
    scenes.add_ground(side)
    seconds = best_seconds(bpy.ops.headland.grass_add, repeats=1, warm_up=False)
    report(
        "Making 100 million blades, s",
        seconds,
        "<=",
        10,
        f"{layout.blade_count(bpy.context.object):,} blades",
    )
    seconds, gigabytes = _render(side)
    report("Rendering 100 million blades, all in view, GB", gigabytes, "<=", 4, f"{seconds:.1f} s")


def _play(field: Any, live: LiveFrames) -> tuple[list[float], list[int]]:
    """Each frame's seconds and active blades, over the paper's five seconds."""
    bpy.context.scene.frame_set(1)
    bpy.context.scene.rigidbody_world.time_scale = 1.0  # Empties the rigid bodies' cache.
    times, active = [], []
    for frame in range(1, 121):
        start = time.perf_counter()
        bpy.context.scene.frame_set(frame)
        active.append(live.current(bpy.context, field).tile_count * TILE_BLADES)
        times.append(time.perf_counter() - start)
    return times, active


def _slowest_rate(times: list[float]) -> float:
    return 24 / np.convolve(times[1:], np.ones(24), "valid").max()


def _simulation(blades: float) -> Any:
    return Motion(bpy.context, scenes.add_field(blades)).simulation


def _step_cost(simulation: Any, count: int) -> tuple[float, float]:
    """The seconds for a step while `count` balls roll in circles, and how many blades the solver moves."""
    seconds = best_seconds(_rolling_balls(simulation, count), repeats=10)
    return seconds, simulation.solved_tiles * TILE_BLADES


def _rolling_balls(simulation: Any, count: int) -> Callable[[], None]:
    """A function that takes the next step, once the balls have gone round one time."""
    rows = round(count**0.5)
    places = (np.stack(np.divmod(np.arange(count), rows), axis=1) - rows / 2) * 3.0
    balls, upright = [shapes.sphere(0.3)] * count, np.tile((1.0, 0.0, 0.0, 0.0), (count, 1))

    def bodies(frame: int) -> Bodies:
        x, y = (places + 0.5 * np.array([np.cos(frame / 4), np.sin(frame / 4)])).T
        return Bodies(balls, np.column_stack([x, y, 0.3 + 0.3 * np.sin(x / 6) * np.sin(y / 7)]), upright)

    simulation.start(bodies(0))
    for frame in range(26):
        simulation.step(bodies(frame), 1 / 24)
    later = iter([bodies(frame) for frame in range(26, 70)])
    return lambda: simulation.step(next(later), 1 / 24)


def _render(side: float) -> tuple[float, float]:
    """The seconds and the peak gigabytes that the open scene takes, in a Blender without Headland."""
    scenes.set_up_shot(side)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "field.blend"
        bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=False)
        output = subprocess.run(
            [sys.executable, "-c", _RENDER, path], capture_output=True, text=True, check=True
        )
    seconds, kilobytes = output.stdout.rpartition("RESULT")[2].split()[:2]
    return float(seconds), int(kilobytes) / 2**20


def _compare_render(peer: str, peers_cost: tuple[float, float]) -> None:
    scenes.add_field(MILLION)
    (seconds, gigabytes), (peer_seconds, peer_gigabytes) = _render(scenes.side_for(MILLION)), peers_cost
    detail = f"{seconds:.1f} s against {peer_seconds:.1f} s"
    report(f"A million blades in Cycles, speed / {peer}", peer_seconds / seconds, ">=", 8, detail)
    detail = f"{gigabytes:.2f} GB against {peer_gigabytes:.2f} GB, Blender itself included"
    report(f"A million blades in Cycles, memory / {peer}", gigabytes / peer_gigabytes, "<=", 0.25, detail)


if __name__ == "__main__":
    main(
        [
            papers_scene,
            scaling,
            solver_against_hair,
            render_against_scatter,
            render_against_hair,
            hundred_million,
        ]
    )
