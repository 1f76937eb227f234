"""Floating and wakes."""

from bpy.types import Context, Object

from ...addon.blender.parts import select_only
from ...addon.blender.properties import plain
from ...addon.ocean import find
from ..base import HeadlandOperator
from .base import OnOcean


def _new_floaters(context: Context) -> list[Object]:
    """The selected objects that do not float yet, less the children of others, which ride along."""
    chosen = [
        obj
        for obj in context.selected_objects
        if not find.is_part_of_ocean(obj) and not find.floater_for(obj)
    ]
    return [obj for obj in chosen if not any(obj in other.children_recursive for other in chosen)]


class HEADLAND_OT_ocean_float(OnOcean, HeadlandOperator):
    """Make the selected objects ride the waves. Each gets a course: move or keyframe that from then on"""

    bl_idname = "headland.ocean_float"
    bl_label = "Float on Ocean"

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        return super().why_not(context) or (None if _new_floaters(context) else "Select the objects to float")

    def act(self, context: Context) -> None:
        from ...addon.ocean import floats

        select_only(context, *floats.make_float(context, self.subject(context), _new_floaters(context)))


class HEADLAND_OT_ocean_float_remove(HeadlandOperator):
    """Stop the active object from floating"""

    bl_idname = "headland.ocean_float_remove"
    bl_label = "Stop Floating"

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        return (
            None if find.floater_for(context.active_object) else "Select an object that floats, or its course"
        )

    def act(self, context: Context) -> None:
        from ...addon.ocean import floats

        floater = find.floater_for(context.active_object)
        floats.stop_floating(floater)
        select_only(context, floater)


class HEADLAND_OT_wake_add(OnOcean, HeadlandOperator):
    """Give the active object a box that follows it and makes a wake"""

    bl_idname = "headland.wake_add"
    bl_label = "Add Wake"

    speed: plain.number(
        "Boat Speed", "In metres a second; 0 takes it from the animation", 0.0, limits=(0.0, 100.0)
    )

    @staticmethod
    def boat(context: Context) -> Object | None:
        active = find.floater_for(context.active_object) or context.active_object
        return None if active is None or find.is_part_of_ocean(active) else active

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        return super().why_not(context) or (None if cls.boat(context) else "Select the boat")

    def act(self, context: Context) -> None:
        from ...addon.ocean import wakes

        select_only(context, wakes.add_wake(context, self.subject(context), self.boat(context), self.speed))
