"""The ocean against Blender's Ocean modifier, and against itself."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any

import bpy
import harness
import numpy as np

from headland.addon.blender import meshes, modifiers
from headland.addon.blender.console import captured_output
from headland.addon.blender.parts import select_only
from headland.addon.ocean import find

SIZE = 1000.0
_frames = itertools.cycle(range(2, 200))


def add_grid(side: int, height: Callable[[Any, Any], Any] = lambda x, y: 0 * x) -> Any:
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-SIZE / 2, SIZE / 2, side)] * 2))
    mesh = meshes.new_mesh("Grid", np.column_stack([x, y, height(x, y)]), meshes.grid_faces(side, side))
    grid = bpy.data.objects.new("Grid", mesh)
    bpy.context.scene.collection.objects.link(grid)
    return grid


def add_coast() -> None:
    """A shelving, winding shore with an island off it."""
    add_grid(
        256, lambda x, y: 0.04 * (x - 380) + 2 * np.sin(y / 70) + 30 * np.exp(-(x**2 + (y - 90) ** 2) / 70**2)
    )


def frame_seconds(repeats: int = 15) -> float:
    return harness.best_seconds(lambda: bpy.context.scene.frame_set(next(_frames)), repeats)


@functools.cache
def ocean_modifier_seconds() -> float:
    harness.empty_scene()
    modifier = add_grid(1024).modifiers.new("Ocean", "OCEAN")
    modifier.geometry_mode = "DISPLACE"
    modifier.resolution = modifier.viewport_resolution = 32
    modifier.driver_add("time").driver.expression = "frame / 24"
    return frame_seconds()


def papers_scene(side: int) -> Any:
    """Two boxes over most of the water, three trains and refraction; like the peer, no foam."""
    harness.empty_scene()
    add_coast()
    bpy.ops.headland.ocean_add(size=SIZE, resolution=side, trains=1)
    ocean = bpy.context.object
    bpy.ops.headland.wave_box_add(trains=2)
    modifiers.set_inputs(find.surface_of(ocean), {"Shading": False, "Capillary Noise": False})
    for box, heading in zip(find.boxes_of(ocean), (0.2, -0.4), strict=True):
        modifiers.set_inputs(box, {"Height Variation": False})
        obj = modifiers.get_input(box, "Box")
        obj.rotation_euler.z, obj.scale.xy = heading, (SIZE, SIZE)
    select_only(bpy.context, ocean)
    return ocean


def bake() -> None:
    with captured_output():
        bpy.ops.headland.coast_bake()


def against_the_ocean_modifier() -> None:
    peer = ocean_modifier_seconds()
    ocean = papers_scene(1024)
    bake()
    ours = frame_seconds()
    detail = f"{ours * 1e3:.0f} ms against {peer * 1e3:.0f} ms"
    ocean.headland_ocean.coast_on_vertices = False
    bake()
    detail += f"; {frame_seconds(3) * 1e3:.0f} ms with Store on Vertices off, as on a horizon grid"
    harness.report(
        "The paper's first scene, 1024²: speed over the Ocean modifier", peer / ours, ">=", 3, detail
    )


def linear_in_the_points() -> None:
    sides, times = (256, 512, 1024, 2048), []
    for side in sides:
        papers_scene(side)
        bake()
        times.append(frame_seconds(4))
    power = np.polyfit(np.log(np.square(sides)), np.log(times), 1)[0]
    detail = ", ".join(f"{side}²: {time * 1e3:.1f} ms" for side, time in zip(sides, times, strict=True))
    harness.report("Time against points, 256² to 2048²: the exponent", power, "<=", 1.1, detail)


def _default_box_over_calm() -> tuple[Any, float, float]:
    """A default box's object, the time without it, and what it adds when it covers the water."""
    harness.empty_scene()
    bpy.ops.headland.ocean_add(size=SIZE, resolution=1024)
    ocean = bpy.context.object
    (box,) = find.boxes_of(ocean)
    modifiers.set_inputs(find.surface_of(ocean), {"Shading": False, "Capillary Noise": False})
    obj = modifiers.get_input(box, "Box")
    obj.scale.xy = (SIZE, SIZE)
    box.show_viewport = False
    calm = frame_seconds()
    box.show_viewport = True
    return obj, calm, frame_seconds() - calm


def culled_box() -> None:
    _, calm, visible = _default_box_over_calm()
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    bpy.context.scene.collection.objects.link(camera)
    camera.location, camera.rotation_euler.x = (0, SIZE, 20), math.pi / 2  # With its back to the box.
    bpy.context.scene.camera = camera
    bpy.ops.headland.ocean_cull()
    culled = frame_seconds() - calm
    detail = f"{culled * 1e3:.1f} ms against {visible * 1e3:.0f} ms"
    harness.report("A culled box's cost, as a share of a visible one's", culled / visible, "<=", 0.05, detail)


def small_box() -> None:
    box, calm, whole = _default_box_over_calm()
    box.scale.xy = (1, 1)
    fixed = frame_seconds() - calm
    for parts in (4, 16):
        box.scale.xy = [SIZE / math.sqrt(parts)] * 2
        small = frame_seconds() - calm
        name = f"A box of 1/{parts} the area: its share of the cost over its share of the area"
        growth = (small - fixed) / (whole - fixed) * parts
        harness.report(
            f"{name}, less a 1 m box's cost", growth, "<=", 1.5, f"a 1 m box takes {fixed * 1e3:.1f} ms"
        )
        harness.report(
            name, small / whole * parts, "<=", 1.5, f"{small * 1e3:.1f} ms against {whole * 1e3:.0f} ms"
        )


def coast_bake() -> None:
    peer = ocean_modifier_seconds()
    papers_scene(1024).headland_ocean.coast_resolution = 1024
    ours = harness.best_seconds(bake, 2)
    name = "The coast bake at 1024², in frames of the Ocean modifier"
    harness.report(f"{name}: the paper's scene", ours / peer, "<=", 20, f"{ours:.2f} s")
    harness.empty_scene()
    add_coast()
    bpy.ops.headland.ocean_add(size=SIZE, resolution=1024)
    bpy.context.object.headland_ocean.coast_resolution = 1024
    ours = harness.best_seconds(bake, 1, warm_up=False)
    harness.report(f"{name}: a default box of 16 trains", ours / peer, "<=", 20, f"{ours:.2f} s")


if __name__ == "__main__":
    harness.main([against_the_ocean_modifier, linear_in_the_points, culled_box, small_box, coast_bake])
