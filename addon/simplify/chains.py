"""Finding the levels of a chain in the scene, and readying them for export."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ..blender.modifiers import get_input, modifiers_of_kind
from ..blender.parts import is_kind
from ..scene.units import metres_per_unit
from . import LEVEL_KIND, SWITCH_KIND

EXPORTED_DISTANCE = "lod_distance"  # In metres.


def chain_of(scene: Any, obj: Any) -> list[Any]:
    """All the levels of the chain that an object is in, nearest first."""
    first = _first_level(obj)
    levels = (each for each in scene.objects if _first_level(each) == first and switch_of(each))
    return sorted(levels, key=lambda each: get_input(switch_of(each), "Near"))


def switch_of(obj: Any) -> Any:
    return next(iter(modifiers_of_kind(obj, SWITCH_KIND)), None)


def link_of(obj: Any) -> Any:
    """The constraint by which a later level follows the first."""
    links = (each for each in obj.constraints if each.type == "COPY_TRANSFORMS")
    return next((each for each in links if is_kind(each.target, LEVEL_KIND)), None)


def _first_level(obj: Any) -> Any:
    return link.target if (link := link_of(obj)) else obj


@contextmanager
def all_levels_shown(scene: Any, objects: Iterable[Any]) -> Iterator[None]:
    """For exporting: no level is switched off, and each carries its distance as a custom property."""
    switches = [switch for obj in objects if (switch := switch_of(obj))]
    states = [(switch.show_viewport, switch.show_render) for switch in switches]
    try:
        for switch in switches:
            switch.show_viewport = switch.show_render = False
            switch.id_data[EXPORTED_DISTANCE] = get_input(switch, "Near") * metres_per_unit(scene)
        yield
    finally:
        for switch, state in zip(switches, states, strict=True):
            switch.show_viewport, switch.show_render = state
            switch.id_data.pop(EXPORTED_DISTANCE, None)
