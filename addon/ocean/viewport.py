"""Setting up an ocean's culling and time budget."""

import time
from typing import Any

from ...core.ocean import economy
from ..blender import modifiers
from ..blender.drivers import ACTIVE_SCENE, drive
from . import find

_VIEW_INPUTS = ("View Slopes", "View Widths")
_CAMERA = {
    "kind": "type",
    "fit": "sensor_fit",
    "lens": "lens",
    "ortho": "ortho_scale",
    "width": "sensor_width",
    "height": "sensor_height",
}
_RENDER = {"x": "resolution_x", "y": "resolution_y", "px": "pixel_aspect_x", "py": "pixel_aspect_y"}
_IS_WIDE = "(fit == 1 or fit == 0 and x * px >= y * py)"
# Half the picture along each axis, as a share of the side that the sensor fits.
_HALVES = (
    f"(abs(shift) + (0.5 if {_IS_WIDE} else 0.5 * x * px / (y * py)))",
    f"(abs(shift) + (0.5 * y * py / (x * px) if {_IS_WIDE} else 0.5))",
)
# A panoramic camera sees everything.
_SIDES = (
    "((height if fit == 2 else width) / lens if kind == 0 else 0)",
    "(0 if kind == 0 else ortho if kind == 1 else 1e9)",
)


def cull_to(ocean: Any, camera: Any) -> None:
    """Skip, in the viewport, the boxes that a camera cannot see. None stops that.

    Blender 4.3 has no node that reads a lens, so drivers do.
    """
    surface = find.surface_of(ocean)
    modifiers.set_inputs(surface, {"Cull Camera": camera})
    for name, side in zip(_VIEW_INPUTS, _SIDES, strict=True):
        path = modifiers.input_path(surface, name)
        ocean.driver_remove(path)
        for axis, half in enumerate(_HALVES if camera else ()):
            variables: dict[str, Any] = {key: (camera.data, each) for key, each in _CAMERA.items()}
            variables |= {key: (ACTIVE_SCENE, f"render.{each}") for key, each in _RENDER.items()}
            drive(
                ocean, path, f"{half} * {side}", axis, shift=(camera.data, f"shift_{'xy'[axis]}"), **variables
            )


def fit_budget(context: Any, ocean: Any, milliseconds: float) -> float:
    """Time this computer, so that the budget holds here. Returns the milliseconds of a whole frame."""
    surface = find.surface_of(ocean)
    modifiers.set_inputs(surface, {"Budget": 0.0})
    was_shown, surface.show_viewport = surface.show_viewport, True
    times = []
    for _ in range(3):
        ocean.update_tag()
        start = time.perf_counter()
        context.view_layer.update()
        times.append(time.perf_counter() - start)
    vertices = len(ocean.evaluated_get(context.evaluated_depsgraph_get()).data.vertices)
    surface.show_viewport = was_shown

    work = economy.BASE_COST
    work += economy.SHADING_COST * modifiers.get_input(surface, "Shading")
    work += economy.NOISE_COST * modifiers.get_input(surface, "Capillary Noise")
    for box in find.wave_boxes_of(ocean):
        work += find.train_count(box) * (
            1 + economy.VARIATION_COST * modifiers.get_input(box, "Height Variation")
        )
    modifiers.set_inputs(
        surface, {"Budget": milliseconds, "Train Cost": min(times) * 1e9 / (work * max(vertices, 1))}
    )
    return min(times) * 1e3
