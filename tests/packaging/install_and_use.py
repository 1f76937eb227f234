"""Run by test_extension.py in a Blender without Headland: `install_and_use.py ZIP REPORT.json`."""

import importlib.util
import json
import sys
from pathlib import Path

import bpy

MODULE = "bl_ext.user_default.headland"


def traces():
    """Every class, property, handler and menu entry of Headland's that Blender holds."""
    found = [name for name in dir(bpy.types) if "headland" in name.lower()]
    for owner in (bpy.types.Object, bpy.types.Scene, bpy.types.WindowManager, bpy.types.Mesh):
        found += [f"{owner.__name__}.{key}" for key in dir(owner) if "headland" in key]
    callbacks = [getattr(bpy.app.handlers, event) for event in dir(bpy.app.handlers)]
    callbacks += [
        getattr(getattr(menu, "draw", None), "_draw_funcs", []) for menu in bpy.types.Menu.__subclasses__()
    ]
    for functions in callbacks:
        if isinstance(functions, list):
            found += [each.__qualname__ for each in functions if each.__module__.startswith(MODULE)]
    return sorted(found)


def simplify_a_sphere():
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=4)
    bpy.ops.headland.simplify(method="CLUSTER", ratio=0.25)
    return len(bpy.context.object.data.polygons)


archive, report = sys.argv[1:]
seen = {"numba_before": bool(importlib.util.find_spec("numba"))}
bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=False)
before = set(sys.modules)
bpy.ops.preferences.addon_enable(module=MODULE)
seen["imported_by_enabling"] = sorted(set(sys.modules) - before)
seen["enabled"] = traces()
seen["triangles"] = [simplify_a_sphere()]
seen["numba_file"] = sys.modules["numba"].__file__
bpy.ops.preferences.addon_disable(module=MODULE)
seen["disabled"] = traces()
bpy.ops.preferences.addon_enable(module=MODULE)
seen["enabled_again"] = traces()
seen["triangles"].append(simplify_a_sphere())
Path(report).write_text(json.dumps(seen))
