"""The scene wind's operators."""

from bpy.types import Context, Scene

from ..addon.blender.parts import select_only
from ..addon.blender.properties import plain, unsaved
from ..addon.scene import wind
from ..addon.tools import all_tools
from ..core.errors import HeadlandError
from .base import HeadlandOperator, why_linked

_TOOLS = {name.upper(): tool.wind for name, tool in all_tools().items() if tool.wind}


def _followers(scene: Scene) -> list[wind.Follower]:
    return [follower for tool in _TOOLS.values() for follower in tool.in_scene(scene)]


class HEADLAND_OT_wind_add(HeadlandOperator):
    """Add one wind that drives the scene's grass, waves and fog. Turn its arrow to aim it"""

    bl_idname = "headland.wind_add"
    bl_label = "Add Scene Wind"

    speed: unsaved.number(
        "Speed", "In metres a second; by default the sea's, or else a breeze", 8.0, limits=(0.0, 60.0)
    )
    direction: unsaved.number(
        "Direction", "Where it blows to, from +X towards +Y; by default the sea's", 0.0, subtype="ANGLE"
    )

    def act(self, context: Context) -> None:
        arrow, warnings = wind.add_wind(
            context, _followers(context.scene), self.given("speed"), self.given("direction")
        )
        select_only(context, arrow)
        self.speed, self.direction = arrow[wind.SPEED], arrow.rotation_euler.z  # For redo.
        for warning in warnings:
            self.warn(warning)


class HEADLAND_OT_wind_remove(HeadlandOperator):
    """Remove the scene's wind. Grass, waves and fog keep the wind that they have now"""

    bl_idname = "headland.wind_remove"
    bl_label = "Remove Scene Wind"

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        arrow = wind.wind_in(context.scene)
        return why_linked(arrow) if arrow else "The scene has no wind"

    def act(self, context: Context) -> None:
        wind.remove_wind(context, _followers(context.scene))


class HEADLAND_OT_wind_follow(HeadlandOperator):
    """Follow the scene's wind, or go back to a wind of its own"""

    bl_idname = "headland.wind_follow"
    bl_label = "Follow Scene Wind"
    bl_options = {"UNDO"}

    tool: plain.choice(
        "Tool", "Whose active field, box or fog is to follow", *[(tool, tool.title(), "") for tool in _TOOLS]
    )
    enable: plain.toggle("Follow", "Off keeps the wind as it is now", True)

    def act(self, context: Context) -> None:
        follower, arrow = _TOOLS[self.tool].active(context), wind.wind_in(context.scene)
        if follower is None:
            raise HeadlandError(f"No {self.tool.lower()} with a wind is active; select it first.")
        if not self.enable:
            wind.release(context, follower)
        elif arrow is None:
            raise HeadlandError(f"'{context.scene.name}' has no wind to follow; add a scene wind first.")
        else:
            wind.follow(follower, arrow)
