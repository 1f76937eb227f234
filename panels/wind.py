"""The scene wind's settings, and the switch that each tool's wind has for it."""

from bpy.types import Context, Object, UILayout

from ..addon.scene import changes, wind


def _arrow(context: Context) -> Object | None:
    return changes.remembered(("wind", context.scene.session_uid), lambda: wind.wind_in(context.scene))


def draw_scene_wind(layout: UILayout, context: Context) -> None:
    arrow = _arrow(context)
    if arrow is None:
        layout.operator("headland.wind_add", icon="FORCE_WIND")
        return
    header = layout.row()
    header.label(text=arrow.name, icon="FORCE_WIND")
    header.operator("headland.wind_remove", text="", icon="X", emboss=False)
    layout.prop(arrow, f'["{wind.SPEED}"]', text="Wind Speed")
    layout.prop(arrow, "rotation_euler", index=2, text="Direction")


def draw_follow_switch(layout: UILayout, context: Context, tool: str, follower: wind.Follower) -> None:
    is_following = wind.is_following(follower)
    if is_following or _arrow(context):
        button = layout.operator("headland.wind_follow", icon="FORCE_WIND", depress=is_following)
        button.tool, button.enable = tool, not is_following
