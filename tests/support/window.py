"""The Blender application on a virtual screen, with a real mouse and keyboard."""

import itertools
import json
import os
import struct
import subprocess
import textwrap
import time
from contextlib import ExitStack, contextmanager

import numpy as np

from support.data import PROJECT

WIDTH, HEIGHT = 1100, 1000
MODULE = "bl_ext.user_default.headland"
_PATIENCE = 600  # Seconds: only a hang takes so long.
_ROW = 18  # Pixels, a little under a button's height.


@contextmanager
def open_window(program, variables, folder):
    with ExitStack() as stack:
        reading, writing = os.pipe()
        screen = ["-screen", "0", f"{WIDTH}x{HEIGHT}x24", "-fbdir", folder, "-nolisten", "tcp"]
        _start(stack, ["Xvfb", "-displayfd", str(writing), *screen], pass_fds=[writing])
        os.close(writing)
        with os.fdopen(reading) as pipe:
            variables = variables | {"DISPLAY": f":{pipe.readline().strip()}", "PYTHONUNBUFFERED": "1"}
        geometry = ["--window-geometry", "0", "0", str(WIDTH), str(HEIGHT)]
        command = [program, *geometry, "--python", PROJECT / "tests/window/remote.py", "--", folder]
        log = stack.enter_context((folder / "log.txt").open("w"))
        process = _start(stack, command, env=variables, stdout=log, stderr=log, cwd=folder)
        yield Window(process, variables, folder)


def _start(stack, command, **options):
    process = stack.enter_context(subprocess.Popen(command, **options))
    stack.callback(process.terminate)
    return process


class Window:
    """Positions are Blender's: pixels from the bottom left."""

    def __init__(self, process, variables, folder):
        self._process, self._variables, self.folder = process, variables, folder
        self._log_read = 0

    def run(self, code):
        """Execute Python in the 3D Viewport's context, and return the last line's value."""
        (self.folder / "request.part").write_text(textwrap.dedent(code))
        (self.folder / "request.part").rename(self.folder / "request.py")
        answer = self.folder / "reply.json"
        self._wait(answer.exists, code)
        reply = json.loads(answer.read_text())
        answer.unlink()
        assert "error" not in reply, reply["error"]
        return reply["value"]

    def wait_until(self, expression):
        self._wait(lambda: self.run(expression), expression)

    def wait_for_jobs(self):
        self.settle()
        self.wait_until("not bpy.context.window.modal_operators")
        self.settle()

    def settle(self):
        """Each request takes a turn of the event loop, and a turn handles events, then redraws."""
        for _ in range(3):
            self.run("None")

    def new_output(self):
        """What Blender has printed since the last call."""
        text = (self.folder / "log.txt").read_text(errors="replace")
        text, self._log_read = text[self._log_read :], len(text)
        return text

    def rectangle(self, region):
        return self.run(f"rectangle(region(bpy.context.area, {region!r}))")

    def move(self, x, y):
        self._send("mousemove", x, HEIGHT - 1 - y)

    def click_at(self, x, y):
        self.move(x, y)
        self._send("click", 1)

    def press(self, keys):
        self._send("key", keys)

    def open_tab(self):
        """Click down the sidebar's tabs until Headland's is open."""
        self.run("bpy.context.space_data.show_region_ui = True")
        self.settle()
        x, y, width, height = self.rectangle("UI")
        for row in range(y + height - 30, y, -2 * _ROW):
            if self.run("region(bpy.context.area, 'UI').active_panel_category") == "Headland":
                return
            self.click_at(x + width - 10, row)
        raise AssertionError("The sidebar has no Headland tab")

    def click(self, operator):
        """Click the button of an operator such as "fog_add"."""
        self._hover(f"bpy.ops.headland.{operator}(")
        self._send("click", 1)

    def drag(self, path, pixels):
        """Drag the slider of the property whose full data path holds `path` to the right, or to the left."""
        x, y = self._hover(path)
        self._send("mousedown", 1)
        for step in range(1, 5):
            self.move(x + pixels * step // 4, y)
        self._send("mouseup", 1)

    def _hover(self, wanted):
        """Move down the sidebar until the mouse is over it."""
        self.settle()
        x, y, width, height = self.rectangle("UI")
        for column, row in itertools.product((0.55, 0.35), range(y + height - 30, y, -_ROW)):
            self.move(x + int(width * column), row)
            if wanted in self.run("hovered()"):
                return x + int(width * column), row
        raise AssertionError(f"The sidebar does not show {wanted}")

    def screenshot(self):
        """The screen as (height, width, 3) bytes, bottom row first. Xvfb keeps it as an XWD file."""
        self.settle()
        data = (self.folder / "Xvfb_screen0").read_bytes()
        header = struct.unpack_from(">25I", data)
        pixels = np.frombuffer(data, np.uint8, WIDTH * HEIGHT * 4, header[0] + 12 * header[19])
        return pixels.reshape(HEIGHT, WIDTH, 4)[::-1, :, 2::-1]

    def viewport(self):
        """A screenshot of the 3D view alone, as floats from 0 to 1."""
        self.run("bpy.context.area.tag_redraw()")  # A slider does this itself; a script does not.
        x, y, width, height = self.rectangle("WINDOW")
        sidebar = self.rectangle("UI")[2]
        return self.screenshot()[y + 60 : y + height - 120, x + 60 : x + width - sidebar - 100] / 255.0

    def _send(self, *command):
        subprocess.run(["xdotool", *map(str, command)], env=self._variables, check=True)
        self.run("None")

    def _wait(self, is_done, what):
        deadline = time.monotonic() + _PATIENCE
        while not is_done():
            assert self._process.poll() is None, f"Blender ended:\n{self.new_output()}"
            assert time.monotonic() < deadline, f"Blender hangs at: {what}"
            time.sleep(0.005)
