"""Timing and reporting for the benchmarks. Every figure is a ratio to a peer measured in the same run."""

import sys
import time
from collections.abc import Callable, Iterable
from typing import Literal

import bpy

import headland


def empty_scene() -> bpy.types.Scene:
    headland.register()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


def best_seconds(work: Callable[[], object], repeats: int = 5, warm_up: bool = True) -> float:
    """The fastest of several runs, which is the one least disturbed by the rest of the machine."""
    if warm_up:
        work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def report(name: str, value: float, goal: Literal[">=", "<="], target: float, detail: str = "") -> None:
    """One row of a Markdown table: the figure, its target, whether that is met, and the raw numbers."""
    met = value >= target if goal == ">=" else value <= target
    print(
        f"| {name} | {value:.3g} | {goal} {target:g} | {'met' if met else 'missed'} | {detail} |", flush=True
    )


def main(benchmarks: Iterable[Callable[[], None]]) -> None:
    """Run the benchmarks whose function names are on the command line, or all of them."""
    print(
        f"Blender {bpy.app.version_string}\n\n| Measure | Result | Target | | Detail |\n|---|---|---|---|---|"
    )
    for benchmark in benchmarks:
        if len(sys.argv) < 2 or benchmark.__name__ in sys.argv[1:]:
            benchmark()
