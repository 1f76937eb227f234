"""Simplify beside the Decimate modifier, meshoptimizer and MeshLab.

Each row is the worst of the three ratios for one mesh, and a table of them all comes last. A peer that stops
more than 5% over the target is left out of the errors. Errors are in 1/10,000 of the diagonal.
"""

import functools
import tracemalloc
from collections.abc import Callable, Iterable
from typing import Any

import bpy
import numpy as np
import simplify_peers as peers
from harness import best_seconds, main, report

from headland.addon.blender.console import captured_output
from headland.addon.blender.meshes import Surface
from headland.addon.blender.parts import select_only
from headland.core.simplify import cluster, qem
from headland.core.simplify.warm_up import warm_up

RATIOS = (0.5, 0.05, 0.01)
LARGE = 50_000  # Triangles.
ROUNDING = 1e-7  # Of the diagonal. Errors this small are single precision's, and count as equal.
# Each figure's goal, and its target.
TARGETS: dict[str, Any] = {
    "Fast time / meshoptimizer's": ("<=", 1),
    "Fast RMS / best peer's": ("<=", 1),
    "Best time / Decimate's": ("<=", 1),
    "Best RMS / best peer's": ("<=", 0.8),
    "Best Hausdorff / that peer's": ("<=", 1),
    "Clustering time / sloppy's": ("<=", 1),
    "Clustering RMS / sloppy's": ("<=", 1),
}


SPEEDUP: Any = (">=", 8)

_worst_ratios: dict[str, list[float]] = {}
_speedups: dict[str, list[float]] = {}


def _ours(method: Callable[..., Any], source: Surface, target: int, **options: str) -> Callable[[], Surface]:
    def work() -> Surface:
        result = method(*source, target, **options)
        return Surface(result.positions, result.triangles)

    return work


def _figures(source: Surface, ratio: float, judge: peers.Judge) -> list[tuple[float, float]]:
    """Ours and the peer's, in the order of `TARGETS`."""
    target = round(ratio * len(source.triangles))
    fast, careful = peers.raced(_ours(qem, source, target), peers.meshoptimizer_work(source, target))
    clustered, sloppy = peers.raced(
        _ours(cluster, source, target), peers.meshoptimizer_work(source, target, sloppy=True)
    )
    (best,) = peers.raced(_ours(qem, source, target, quality="BEST"))
    decimate = peers.run_decimate(source, ratio)
    rivals = (careful.surface, decimate.surface, peers.run_meshlab(source, target))

    def error(surface: Surface) -> tuple[float, float]:
        is_fair = len(surface.triangles) <= 1.05 * target + 2
        rms, hausdorff = judge(surface) if is_fair else (np.inf, np.inf)
        return 1e4 * max(rms, ROUNDING), 1e4 * max(hausdorff, ROUNDING)

    (rival_rms, rival_hausdorff), (best_rms, best_hausdorff) = min(map(error, rivals)), error(best.surface)
    return [
        (1e3 * fast.seconds, 1e3 * careful.seconds),
        (error(fast.surface)[0], rival_rms),
        (1e3 * best.seconds, 1e3 * decimate.seconds),
        (best_rms, rival_rms),
        (best_hausdorff, rival_hausdorff),
        (1e3 * clustered.seconds, 1e3 * sloppy.seconds),
        (error(clustered.surface)[0], error(sloppy.surface)[0]),
    ]


def _compare(name: str, source: Surface, ratios: tuple[float, ...] = RATIOS) -> None:
    judge = peers.Judge(source)
    columns = zip(*(_figures(source, ratio, judge) for ratio in ratios), strict=True)
    worst = _worst_ratios[name] = []
    for (measure, goal), pairs in zip(TARGETS.items(), columns, strict=True):
        worst.append(max(ours / its for ours, its in pairs))
        unit = " ms" if "time" in measure else ""
        details = (
            f"{at:.0%}: {ours:.3g} / {its:.3g}{unit}" for at, (ours, its) in zip(ratios, pairs, strict=True)
        )
        report(f"{name}: {measure}", worst[-1], *goal, "; ".join(details))


def _compare_files(is_wanted: Callable[[int], bool]) -> None:
    for path in peers.real_files():
        if is_wanted(len(peers.load(path).triangles)):
            _compare(path.stem, peers.load(path))


def _million() -> Surface:
    return peers.subdivided(peers.load(peers.DATA / "meshes" / "stanford-bunny.obj"), times=2)


def small_meshes() -> None:
    _compare_files(lambda triangles: triangles < LARGE)


def large_meshes() -> None:
    _compare_files(lambda triangles: LARGE <= triangles < 4 * LARGE)


def igea() -> None:
    _compare_files(lambda triangles: triangles >= 4 * LARGE)


def million() -> None:
    _compare("bunny, 1.1 million", _million())


def operator() -> None:
    """On the objects as Blender imports them, with their attributes."""
    scenes = {
        path.stem: functools.partial(peers.import_objects, path)
        for path in peers.real_files()
        if len(peers.load(path).triangles) >= LARGE
    }
    for name, make_scene in scenes.items():
        speedups = _speedups[name] = []
        details = []
        for ratio in RATIOS:
            objects = make_scene()

            def simplify(objects: list[Any] = objects, ratio: float = ratio) -> None:
                for obj in objects:
                    obj.hide_set(False)
                select_only(bpy.context, *objects)
                bpy.ops.headland.simplify(ratio=ratio)

            with captured_output():
                ours = best_seconds(simplify, repeats=3, warm_up=False)
            theirs = peers.apply_decimate(make_scene(), ratio)
            speedups.append(theirs / ours)
            details.append(f"{ratio:.0%}: {theirs * 1e3:.0f} / {ours * 1e3:.0f} ms")
        report(f"{name}: Decimate's time / the operator's", min(speedups), *SPEEDUP, "; ".join(details))


def _terrain(triangles: int) -> Surface:
    side = round(np.sqrt(triangles / 2)) + 1
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(0, 1, side, dtype=np.float32)] * 2))
    z = sum(
        np.sin(2.1**octave * (x + 0.6 * y)) * np.cos(2.3**octave * y) / 3**octave for octave in range(1, 8)
    )
    quads = peers.meshes.grid_faces(side, side)
    return Surface(np.column_stack([x, y, z]), quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))


def scaling() -> None:
    """To 5%. Memory is the peak of NumPy's arrays; the kernels allocate nothing themselves."""
    sizes = (100_000, 1_000_000, 10_000_000)
    terrains = [_terrain(size) for size in sizes]
    for name, method in (("QEM", qem), ("Clustering", cluster)):
        seconds, megabytes = [], []
        for size, source in zip(sizes, terrains, strict=True):
            work = functools.partial(method, *source, size // 20)
            tracemalloc.start()
            work()
            megabytes.append(tracemalloc.get_traced_memory()[1] / 1e6)
            tracemalloc.stop()
            seconds.append(peers.raced(work)[0].seconds)
        for measure, values, unit in (("time", seconds, "s"), ("memory", megabytes, "MB")):
            detail = "; ".join(
                f"{size:,}: {value:.3g} {unit}" for size, value in zip(sizes, values, strict=True)
            )
            growth = max(values[1] / values[0], values[2] / values[1])
            report(f"{name}: {measure} for ten times the triangles", growth, "<=", 12, detail)


def _print_table(headings: Iterable[str], rows: dict[str, list[float]], goals: list[Any]) -> None:
    """Misses are in italics."""

    def cell(value: float, goal: Any) -> str:
        is_met = value <= goal[1] if goal[0] == "<=" else value >= goal[1]
        return f"{value:.2f}" if is_met else f"*{value:.2f}*"

    if rows:
        print(f"\n| {' | '.join(headings)} |\n|{'---|' * (len(goals) + 1)}")
        print(f"| Target | {' | '.join(f'{target:g}' for _, target in goals)} |")
        for name, values in rows.items():
            print(f"| {name} | {' | '.join(map(cell, values, goals))} |")


if __name__ == "__main__":
    warm_up()
    main([small_meshes, large_meshes, igea, million, operator, scaling])
    _print_table(["Mesh", *TARGETS], _worst_ratios, list(TARGETS.values()))
    headings = ["The whole operator, times as fast as applying Decimate", *(f"{at:.0%}" for at in RATIOS)]
    _print_table(headings, _speedups, [SPEEDUP] * len(RATIOS))
