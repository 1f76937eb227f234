"""Naming an ocean's land, and baking its coast."""

from bpy.types import Context

from ...addon.blender.properties import plain
from ...addon.ocean.settings import HeadlandOceanSettings
from ...core.errors import HeadlandError
from ...core.jobs import Job
from ..base import HeadlandOperator, JobOperator
from .base import OnOcean


class HEADLAND_OT_coast_bake(OnOcean, JobOperator):
    """Work out how land bends and shelters the waves. With none named, what stands in the water is land"""

    bl_idname = "headland.coast_bake"
    bl_label = "Bake Coast"
    bl_options = {"UNDO"}
    tools = ("ocean",)

    def job(self, context: Context) -> Job[str]:
        from ...addon.ocean import bake

        return bake.bake(context, self.subject(context))


class HEADLAND_OT_coast_free(OnOcean, HeadlandOperator):
    """Drop the coast bake, and go back to deep water"""

    bl_idname = "headland.coast_free"
    bl_label = "Free Coast"

    def act(self, context: Context) -> None:
        from ...addon.ocean import coast

        coast.free(self.subject(context))


class HEADLAND_OT_coast_land_add(OnOcean, HeadlandOperator):
    """Make the selected objects part of the ocean's land"""

    bl_idname = "headland.coast_land_add"
    bl_label = "Add Selected as Land"

    def act(self, context: Context) -> None:
        from ...addon.ocean import land

        if not land.add_land(self.subject(context), context.selected_objects):
            raise HeadlandError(
                "Nothing selected can be new land; select a terrain, rocks or a collection instance."
            )


class HEADLAND_OT_coast_land_remove(OnOcean, HeadlandOperator):
    """Take an object off the list of land. The object itself stays"""

    bl_idname = "headland.coast_land_remove"
    bl_label = "Remove from Land"
    bl_options = {"UNDO", "INTERNAL"}

    index: plain.number("Index", "Its place in the list", 0, min=0)

    def act(self, context: Context) -> None:
        ocean = self.subject(context)
        if self.index >= len(HeadlandOceanSettings.of(ocean).land):
            raise HeadlandError(
                f"'{ocean.name}' has no land at place {self.index} in its list; count from 0."
            )
        HeadlandOceanSettings.of(ocean).land.remove(self.index)
