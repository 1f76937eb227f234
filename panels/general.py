"""What concerns the whole scene: its panel, and the entries in the Add menu."""

import bpy
from bpy.types import Context, Menu, UILayout

from .base import HeadlandPanel, ToolPanel
from .wind import draw_scene_wind


class HEADLAND_PT_scene(HeadlandPanel):
    bl_label = "Scene"
    bl_order = 100

    def draw_body(self, layout: UILayout, context: Context) -> None:
        layout.operator("headland.bake_all", icon="RENDER_ANIMATION")
        draw_scene_wind(layout, context)
        layout.operator("headland.demo_add", icon="SCENE_DATA")


class HEADLAND_MT_add(bpy.types.Menu):
    bl_label = "Headland"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.operator_context = "INVOKE_REGION_WIN"  # The Add menu's own would skip the progress bar.
        for panel in ToolPanel.__subclasses__():
            panel.draw_add_menu(layout)
        layout.separator()
        layout.operator("headland.wind_add", text="Scene Wind", icon="FORCE_WIND")
        layout.operator("headland.demo_add", text="Demo Scene", icon="SCENE_DATA")

    @classmethod
    def register(cls) -> None:
        bpy.types.VIEW3D_MT_add.append(_draw_in_add_menu)

    @classmethod
    def unregister(cls) -> None:
        bpy.types.VIEW3D_MT_add.remove(_draw_in_add_menu)


def _draw_in_add_menu(menu: Menu, _context: Context) -> None:
    menu.layout.menu(HEADLAND_MT_add.__name__, icon="WORLD")
