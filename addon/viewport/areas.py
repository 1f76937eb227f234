"""The 3D Viewports of every window."""

import bpy


def redraw_viewports() -> None:
    for manager in getattr(bpy.data, "window_managers", ()):
        for window in manager.windows:
            for area in window.screen.areas:
                if area.type == "VIEW_3D":
                    area.tag_redraw()
