"""What Headland costs before its first click and while it idles, and what the demo costs from cold."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
from harness import best_seconds, empty_scene, main, report

from headland.addon.scene import changes

_TIME_ENABLING = """
import sys, time, bpy, addon_utils
start = time.perf_counter()
assert addon_utils.enable(sys.argv[1], default_set=True)
print("seconds", time.perf_counter() - start)
"""


def enabling() -> None:
    """In a new Blender each time. The peer is an add-on that ships with Blender."""

    def seconds(module: str) -> float:
        command = [sys.executable, "-c", _TIME_ENABLING, module]
        printed = (subprocess.check_output(command, text=True) for _ in range(5))
        return min(float(each.partition("seconds")[2].split()[0]) for each in printed)

    ours, peer = seconds("headland"), seconds("rigify")
    report("Enabling, in seconds", ours, "<=", 0.2, f"{ours / peer:.2f} of Rigify's {peer:.3f} s")


def idling() -> None:
    """Among 1,000 animated objects, just after a preview was turned off. The peer is the whole event.

    Headland's handlers are timed between two others: that is too little to find by subtracting two runs.
    """
    scene = empty_scene()
    bpy.ops.mesh.primitive_grid_add(size=10)
    ground = bpy.context.object
    bpy.ops.headland.grass_add()
    ground.keyframe_insert("location")
    for _ in range(1000):
        scene.collection.objects.link(ground.copy())

    def edit(step: int) -> None:
        ground.scale.x = 1 + step
        bpy.context.view_layer.update()

    handlers = bpy.app.handlers
    for name, event, cause in (
        ("frame change", handlers.frame_change_post, scene.frame_set),
        ("scene update", handlers.depsgraph_update_post, edit),
    ):
        changes.revision(ground)  # As a preview does.
        ours, whole = _milliseconds_in_handlers(event, cause)
        report(f"Added to a {name}, in ms", ours, "<=", 1, f"{ours / whole:.1%} of {whole:.2f} ms")


def _milliseconds_in_handlers(event: list[Any], cause: Callable[[int], None]) -> tuple[float, float]:
    """The mean time in an event's handlers, and in all of what causes it."""
    marks, repeats = [], 250
    event[:] = [lambda *_: marks.append(-time.perf_counter()), *event]
    event.append(lambda *_: marks.append(time.perf_counter()))
    whole = best_seconds(lambda: [cause(step) for step in range(repeats)], repeats=1, warm_up=False)
    event[:] = event[1:-1]
    return 1000 * sum(marks) / repeats, 1000 * whole / repeats


def fog_drivers() -> None:
    """Fog drifts by drivers, with or without Headland. The peer is the scene before the fog was added."""
    scene = empty_scene()
    bpy.ops.mesh.primitive_grid_add(size=50)

    def frame_change() -> float:
        return 20 * best_seconds(lambda: [scene.frame_set(frame) for frame in range(50)])

    before = frame_change()
    bpy.ops.headland.fog_add(lie="FOLLOW")
    report("A fog on a frame change, in ms", frame_change() - before, "<=", 1, f"over {before:.3f} ms")


def demo() -> None:
    """With an empty kernel cache, as after installing. The result is left in out/demo."""
    command = [sys.executable, "-m", "headland", "demo", "--out", Path(__file__).parents[1] / "out" / "demo"]
    with tempfile.TemporaryDirectory() as kernels:
        start = time.perf_counter()
        variables = os.environ | {"HEADLAND_KERNEL_CACHE": kernels}
        subprocess.run(command, env=variables, check=True, stdout=subprocess.DEVNULL)
        report("The demo, in seconds", time.perf_counter() - start, "<=", 180, "compiling included")


if __name__ == "__main__":
    main([enabling, idling, fog_drivers, demo])
