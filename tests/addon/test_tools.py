import re
import subprocess
import sys
from shutil import copy, copytree, ignore_patterns

from support.data import PROJECT

_SAMPLE = re.compile(r"```python\n# (\S+\.py)\n(.*?)```", re.DOTALL)
_USE = """
import bpy, headland, os
assert headland.__file__.startswith(os.getcwd())
headland.register()
from headland.panels.base import ToolPanel

ops, settings = bpy.ops.headland, bpy.context.scene.headland_snow
ops.snow_add()
settings.depth = 1.5
ops.preset_save(tool="SNOW", name="Deep")
settings.depth = 0.1
ops.preset_load(tool="SNOW", name="Deep")
print("Seen:", bpy.context.object["headland_kind"], settings.depth)
print("Seen:", ToolPanel.__subclasses__()[-1].bl_label, bpy.types.HEADLAND_PT_snow_presets.poll(bpy.context))
headland.unregister()
"""


def test_the_manuals_sixth_tool_needs_only_its_own_files_and_its_name(tmp_path, monkeypatch):
    package = tmp_path / "headland"
    for layer in ("addon", "core", "gpu_shaders", "operators", "panels"):
        copytree(PROJECT / layer, package / layer, ignore=ignore_patterns("__pycache__"))
    copy(PROJECT / "__init__.py", package)
    for name, code in _SAMPLE.findall((PROJECT / "docs" / "architecture.md").read_text(encoding="utf-8")):
        (package / name).parent.mkdir(exist_ok=True)
        with (package / name).open("x", encoding="utf-8") as new_file:
            new_file.write(code)
    with (package / "core" / "tools.py").open("a", encoding="utf-8") as names:
        names.write('TOOL_NAMES += ("snow",)\n')
    monkeypatch.setenv("BLENDER_USER_SCRIPTS", str(tmp_path))

    printed = subprocess.check_output([sys.executable, "-c", _USE], cwd=tmp_path, text=True, timeout=120)
    assert re.findall("Seen: (.*)", printed) == ["snow 1.5", "Snow True"]
