"""The progressive mesh's slider, against simplifying again to the same count."""

import itertools
from pathlib import Path
from typing import Any

import bpy
import harness

from headland.addon.blender.console import captured_output
from headland.addon.blender.modifiers import set_inputs
from headland.addon.blender.parts import select_only

MESH = Path(__file__).resolve().parents[2] / "shared" / "data" / "meshes" / "armadillo.obj"
RATIOS = (0.01, 0.05, 0.25, 0.5, 0.9)


def _triangles_shown(obj: Any) -> int:
    return len(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.polygons)


def _simplified(source: Any, **keywords: Any) -> Any:
    source.hide_set(False)
    select_only(bpy.context, source)
    with captured_output():
        bpy.ops.headland.simplify(**keywords)
    _triangles_shown(bpy.context.object)
    return bpy.context.object


def _seconds_to_slide(obj: Any, ratio: float) -> float:
    nudges = itertools.cycle((1.0, 1.001))

    def slide() -> None:
        set_inputs(obj.modifiers[0], {"Detail": ratio * next(nudges)})
        _triangles_shown(obj)

    return harness.best_seconds(slide, repeats=15)


def _seconds_to_decimate(source: Any, ratio: float) -> float:
    modifier = source.modifiers.new("Decimate", "DECIMATE")
    modifier.ratio = ratio
    source.hide_set(False)
    seconds = harness.best_seconds(lambda: _triangles_shown(source), repeats=1, warm_up=False)
    source.modifiers.remove(modifier)
    return seconds


def slider() -> None:
    """Each is timed until Blender has the evaluated mesh."""
    harness.empty_scene()
    with captured_output():
        bpy.ops.wm.obj_import(filepath=str(MESH))
    source = bpy.context.object
    progressive = _simplified(source, method="PROGRESSIVE")
    # Recording the splits takes as long whatever the target.
    again = harness.best_seconds(lambda: _simplified(source, method="PROGRESSIVE"), repeats=1, warm_up=False)
    for ratio in RATIOS:
        slid = _seconds_to_slide(progressive, ratio)
        peers = {
            "the same method": again,
            "QEM": harness.best_seconds(lambda ratio=ratio: _simplified(source, ratio=ratio), repeats=3),
            "Decimate": _seconds_to_decimate(source, ratio),
        }
        for peer, seconds in peers.items():
            detail = f"{1000 * slid:.2f} ms against {1000 * seconds:.0f} ms"
            harness.report(
                f"Slider to {ratio:.0%}, times as fast as {peer}", seconds / slid, ">=", 20, detail
            )


if __name__ == "__main__":
    harness.main([slider])
