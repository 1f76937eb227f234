"""Runs inside the application, and executes the code that `support.window` leaves in a folder."""

import ast
import importlib
import json
import sys
import traceback
from pathlib import Path

import bpy

FOLDER = Path(sys.argv[-1])


def viewport():
    """The largest 3D Viewport, as a context override."""
    window = bpy.context.window_manager.windows[0]
    areas = (area for area in window.screen.areas if area.type == "VIEW_3D")
    area = max(areas, key=lambda area: area.width * area.height)
    return {"window": window, "area": area, "region": region(area, "WINDOW")}


def region(area, kind):
    return next(each for each in area.regions if each.type == kind)


def rectangle(each):
    return each.x, each.y, each.width, each.height


def hovered():
    """What the mouse is over in the sidebar: an operator as a line of Python, or a property's path."""
    with bpy.context.temp_override(region=region(bpy.context.area, "UI")):
        if bpy.ops.ui.copy_python_command_button.poll():
            bpy.ops.ui.copy_python_command_button()
            return bpy.context.window_manager.clipboard
        if bpy.ops.ui.copy_data_path_button.poll():
            bpy.ops.ui.copy_data_path_button(full_path=True)
            return bpy.context.window_manager.clipboard
    return ""


def headland(module):
    return importlib.import_module(f"bl_ext.user_default.headland.{module}")


def draw_every_panel():
    """Draw each panel that applies, open or not, in a pop-up."""

    def draw(popover, context):
        for panel in headland("panels").CLASSES:
            if issubclass(panel, bpy.types.Panel) and getattr(panel, "poll", bool)(context):
                stand_in = type("StandIn", (), _methods_of(panel))()
                stand_in.layout = popover.layout.column()
                stand_in.draw(context)
                drawn.append(panel.__name__)

    drawn = []
    bpy.context.window_manager.popup_menu(draw)
    return drawn


def _methods_of(panel):
    """Only Blender can make a panel itself."""
    own = [each for each in reversed(panel.__mro__) if "headland" in each.__module__]
    return {name: value for each in own for name, value in vars(each).items() if not name.startswith("__")}


def evaluate(code):
    """The value of the last line, if that is an expression."""
    statements = ast.parse(code).body
    last = statements.pop() if isinstance(statements[-1], ast.Expr) else None
    exec(compile(ast.Module(statements, []), "<test>", "exec"), names)
    return eval(compile(ast.Expression(last.value), "<test>", "eval"), names) if last else None


def serve():
    request = FOLDER / "request.py"
    if request.exists():
        code = request.read_text()
        request.unlink()
        try:
            with bpy.context.temp_override(**viewport()):
                reply = {"value": evaluate(code)}
        except Exception:  # noqa: BLE001 - the test raises it
            reply = {"error": traceback.format_exc()}
        sys.stdout.flush()
        (FOLDER / "reply.part").write_text(json.dumps(reply, default=list))
        (FOLDER / "reply.part").rename(FOLDER / "reply.json")
    return 0.02


names = dict(globals())
bpy.app.timers.register(serve, persistent=True)
