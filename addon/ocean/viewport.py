"""Setting up an ocean's culling and time budget."""

import time

from bpy.types import Context, Object

from ...core.ocean import budget
from ..blender import modifiers
from ..scene.camera import HALF_HEIGHT, HALF_WIDTH, drive_by_lens
from . import find

# For half the picture's width or height. A panoramic camera sees everything.
_VIEW_INPUTS = {
    "View Slopes": "{half} if kind == 0 else 0",
    "View Widths": "0 if kind == 0 else {half} if kind == 1 else 1e9",
}


def cull_to(ocean: Object, camera: Object) -> None:
    """Skip, in the viewport, the boxes that a camera cannot see. None stops that."""
    surface = find.surface_of(ocean)
    modifiers.set_inputs(surface, {"Cull Camera": camera})
    for name, expression in _VIEW_INPUTS.items():
        path = modifiers.input_path(surface, name)
        ocean.driver_remove(path)
        for axis, half in enumerate((HALF_WIDTH, HALF_HEIGHT) if camera else ()):
            drive_by_lens(ocean, path, expression.format(half=half), axis, camera)


def fit_budget(context: Context, ocean: Object, milliseconds: float) -> float:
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

    work = budget.BASE_COST
    work += budget.SHADING_COST * modifiers.get_input(surface, "Shading")
    work += budget.NOISE_COST * modifiers.get_input(surface, "Capillary Noise")
    for box in find.wave_boxes_of(ocean):
        variation = budget.VARIATION_COST * modifiers.get_input(box, "Height Variation")
        work += find.train_count(box) * (1 + variation)
    modifiers.set_inputs(
        surface, {"Budget": milliseconds, "Train Cost": min(times) * 1e9 / (work * max(vertices, 1))}
    )
    return min(times) * 1e3
