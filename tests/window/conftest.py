import os
import subprocess

import pytest

from support.environments import clean_variables
from support.window import open_window
from tooling.application import SETTING

_PREFERENCES = """
import bpy
view = bpy.context.preferences.view
view.show_splash = view.show_tooltips = False
view.smooth_view = 0
bpy.context.preferences.system.viewport_aa = "OFF"
bpy.context.preferences.inputs.use_mouse_continuous = False  # It would move the mouse under a drag.
bpy.ops.wm.save_userpref()
"""


@pytest.fixture(scope="session")
def variables(built_zip, tmp_path_factory):
    """The environment of a clean profile in which the zip has been installed."""
    variables = clean_variables(BLENDER_USER_RESOURCES=tmp_path_factory.mktemp("profile"))
    install = ["-c", "extension", "install-file", "-r", "user_default", "--enable", built_zip("linux-x64")]
    for arguments in (install, ["-b", "--python-expr", _PREFERENCES]):
        subprocess.run([os.environ[SETTING], *arguments], env=variables, check=True, capture_output=True)
    return variables


@pytest.fixture(scope="session")
def blender(variables):
    """Runs the application without a window, and returns the finished process."""

    def run(*arguments):
        command = [os.environ[SETTING], *map(str, arguments)]
        return subprocess.run(command, env=variables, capture_output=True, text=True, check=False)

    return run


@pytest.fixture(scope="session")
def application(variables, tmp_path_factory):
    with open_window(os.environ[SETTING], variables, tmp_path_factory.mktemp("window")) as window:
        window.open_tab()
        yield window


@pytest.fixture
def window(application):
    """The window with an empty scene. Anything that raises in a panel, preview or timer fails the test."""
    application.run("""
        bpy.ops.screen.animation_cancel()
        bpy.data.batch_remove([*bpy.data.objects, *bpy.data.materials])
        bpy.context.scene.frame_set(1)
        view = bpy.context.space_data.region_3d
        view.view_location, view.view_distance = (0, 0, 0), 18
    """)
    yield application
    application.settle()
    output = application.new_output()
    assert "Traceback" not in output, output
    assert "Headland:" not in output, output
